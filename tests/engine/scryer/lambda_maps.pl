:- use_module(library(lambda)).
:- use_module(library(lists)).
:- use_module(library(clpz)).

doubled(Xs, Ys) :- maplist(\X^Y^(Y #= 2*X), Xs, Ys).
total(Xs, S) :- foldl(\X^A^B^(B #= A + X), Xs, 0, S).

%?- doubled([1, 2, 3], Ys).
%= Ys = [2,4,6].
%?- doubled(Xs, [4, 10]).
%= Xs = [2,5].
%?- total([1, 2, 3, 4], S).
%= S = 10.
