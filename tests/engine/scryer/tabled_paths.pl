% plint: dialect=scryer
:- use_module(library(tabling)).
:- use_module(library(lists)).

:- table path/2.
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
edge(a, b).
edge(b, c).
edge(c, a).

% Trealla differs: it has no tabling.
%?- setof(Y, path(a, Y), Ys).
%= Ys = "abc".
