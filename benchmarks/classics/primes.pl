% The primes below 1,000, by sifting a list.
answer(Count) :- upto(2, 1000, Numbers), sift(Numbers, Primes), length(Primes, Count).

upto(High, High, [High]) :- !.
upto(Low, High, [Low|Rest]) :- Next is Low + 1, upto(Next, High, Rest).

sift([], []).
sift([Prime|Numbers], [Prime|Primes]) :- without_multiples(Numbers, Prime, Left), sift(Left, Primes).

without_multiples([], _, []).
without_multiples([N|Ns], Prime, Left) :-
    (   N mod Prime =:= 0
    ->  Left = More
    ;   Left = [N|More]
    ),
    without_multiples(Ns, Prime, More).
