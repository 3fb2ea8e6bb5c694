% plint: dialect=scryer
:- use_module(library(reif)).
:- use_module(library(lists)).

nub([], []).
nub([X|Xs], [X|Ys]) :- tfilter(dif(X), Xs, Rest), nub(Rest, Ys).

%?- nub("mississippi", Cs).
%= Cs = "misp".
%?- nub([A, B], [1]).
%= A = 1, B = 1.
%?- list_to_set("banana", Cs).
%= Cs = "ban".
