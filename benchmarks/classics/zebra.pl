% Who owns the zebra? Unification and backtracking over partly known terms.
answer(Owners) :- findall(Owner, ( street(Houses), among(house(_, Owner, zebra, _, _), Houses) ), Owners).

street(Houses) :-
    Houses = [house(_, norwegian, _, _, _), _, house(_, _, _, milk, _), _, _],
    among(house(red, english, _, _, _), Houses),
    among(house(_, spanish, dog, _, _), Houses),
    among(house(green, _, _, coffee, _), Houses),
    among(house(_, ukrainian, _, tea, _), Houses),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Houses),
    among(house(_, _, snails, _, chess), Houses),
    among(house(yellow, _, _, _, tennis), Houses),
    beside(house(_, _, _, _, rowing), house(_, _, fox, _, _), Houses),
    beside(house(_, _, _, _, tennis), house(_, _, horse, _, _), Houses),
    among(house(_, _, _, juice, judo), Houses),
    among(house(_, japanese, _, _, golf), Houses),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Houses).

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

left_of(Left, Right, [Left, Right|_]).
left_of(Left, Right, [_|Houses]) :- left_of(Left, Right, Houses).

beside(A, B, Houses) :- left_of(A, B, Houses).
beside(A, B, Houses) :- left_of(B, A, Houses).
