% plint: dialect=scryer
:- use_module(library(lambda)).
:- use_module(library(lists)).

shared(Xs, Y) :- maplist(Y+\X^(X = Y), Xs).
unshared(Xs, Y) :- maplist(\X^(X = Y), Xs).

%?- shared([a, a], Y).
%= Y = a.
%?- shared([a, b], Y).
%= false.
%?- unshared([a, b], Y), var(Y), Y = free.
%= Y = free.
%?- call(\X^Y^Z^(Z = X-Y), 1, 2, R).
%= R = 1-2.
