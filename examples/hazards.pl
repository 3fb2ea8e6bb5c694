% Each of these loads without a word from Prolog, and each is wrong.

% Right at first, and then it runs past zero.
power(_, 0, 1).
power(Base, Exponent, Power) :-
    Smaller is Exponent - 1,
    power(Base, Smaller, Part),
    Power is Part * Base.

% It asks whether no room at all is booked.
room(attic).
room(study).
booked(attic).

free(Room) :-
    \+ booked(Room),
    room(Room).

% On backtracking, everyone fails.
grade(Score, pass) :-
    Score >= 50.
grade(_, fail).

% The sum is needed before it is known.
total([], 0).
total([X|Xs], Sum) :-
    Sum is X + Rest,
    total(Xs, Rest).
