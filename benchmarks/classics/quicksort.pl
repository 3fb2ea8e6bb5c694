% Quicksort of 300 scrambled numbers, with a difference list.
answer(Least) :- scrambled(300, 7, Numbers), quicksort(Numbers, [Least|_], []).

scrambled(0, _, []) :- !.
scrambled(Count, Seed, [Next|Numbers]) :-
    Next is (Seed * 75 + 74) mod 65537,
    Fewer is Count - 1,
    scrambled(Fewer, Next, Numbers).

quicksort([], Rest, Rest).
quicksort([Pivot|Numbers], Sorted, Rest) :-
    split(Numbers, Pivot, Small, Large),
    quicksort(Small, Sorted, [Pivot|Middle]),
    quicksort(Large, Middle, Rest).

split([], _, [], []).
split([X|Xs], Pivot, [X|Small], Large) :- X =< Pivot, !, split(Xs, Pivot, Small, Large).
split([X|Xs], Pivot, Small, [X|Large]) :- split(Xs, Pivot, Small, Large).
