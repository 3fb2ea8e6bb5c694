:- use_module(library(assoc)).
:- use_module(library(clpz)).

eval(n(N), _, N).
eval(v(X), Env, V) :- get_assoc(X, Env, V).
eval(A + B, Env, V) :- eval(A, Env, X), eval(B, Env, Y), V #= X + Y.
eval(let(X, E, Body), Env0, V) :- eval(E, Env0, W), put_assoc(X, Env0, W, Env), eval(Body, Env, V).
run(E, V) :- empty_assoc(Env), eval(E, Env, V).

%?- run(let(x, n(2), v(x) + let(x, n(5), v(x))), V).
%= V = 7.
%?- run(n(N) + n(1), 10).
%= N = 9.
