:- use_module(library(clpz)).
:- use_module(library(reif)).
:- use_module(library(dcgs)).

orbit(N) --> [N], { if_(N = 1, Next = stop, (R #= N mod 2, if_(R = 0, Next #= N // 2, Next #= 3*N + 1))) }, rest(Next).
rest(stop) --> [].
rest(N) --> { integer(N) }, orbit(N).

%?- phrase(orbit(6), Ns).
%= Ns = [6,3,10,5,16,8,4,2,1].
