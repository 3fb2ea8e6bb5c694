:- use_module(library(dcgs)).
:- use_module(library(reif)).
:- use_module(library(clpz)).

runs([], []).
runs([X|Xs], Rs) :- runs(Xs, X, 1, Rs).
runs([], X, N, [X-N]).
runs([Y|Ys], X, N, Rs) :- if_(X = Y, (M #= N + 1, runs(Ys, X, M, Rs)), (Rs = [X-N|Rest], runs(Ys, Y, 1, Rest))).

%?- runs("aaabccdd", Rs).
%= Rs = [a-3,b-1,c-2,d-2].
%?- runs("", Rs).
%= Rs = [].
