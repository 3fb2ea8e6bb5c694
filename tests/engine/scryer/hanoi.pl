:- use_module(library(dcgs)).
:- use_module(library(clpz)).
:- use_module(library(lists)).

moves(0, _, _, _) --> [].
moves(N, A, B, C) --> { N #> 0, M #= N - 1 }, moves(M, A, C, B), [A-B], moves(M, C, B, A).

%?- phrase(moves(2, l, r, m), Ms).
%= Ms = [l-m,l-r,m-r].
%?- phrase(moves(6, l, r, m), _Ms), length(_Ms, N).
%= N = 63.
