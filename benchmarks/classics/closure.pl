% The tabled, left-recursive closure of a graph of 100 vertices and 200 edges.
:- table path/2.

answer(Count) :- abolish_all_tables, findall(X-Y, path(X, Y), Pairs), length(Pairs, Count).

path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).

% The benchmark appends the facts of edge/2.
