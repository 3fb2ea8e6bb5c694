% Whether a lambda sees the clause's variables depends on what had been imported when the clause was read.
add(X, Y, Z) :- Z is X + Y.
before_import(N, M) :- maplist([X, Y]>>(Y is X * N), [1], M).
:- use_module(library(yall)).
unknown_meta(N, M) :- maplist([X, Y]>>(Y is X * N), [1], M).
called(N, M) :- findall(Y, call([X]>>(Y is X * N), 1), M).
:- use_module(library(apply_macros)).
in_maplist(N, M) :- maplist([X, Y]>>(Y is X * N), [1], M).
in_foldl(N, M) :- foldl([X, A, B]>>(B is A + X * N), [1], 0, M).
:- use_module(library(apply)).
imported(N, M) :- foldl([X, A, B]>>(B is A + X * N), [1], 0, M).
declared_free(N, M) :- maplist({N}/[X, Y]>>(Y is X * N), [1], M).
too_few_parameters(N, M) :- maplist([X]>>add(X, N), [1], M).
nested(N, M) :- maplist({N}/[X, Y]>>maplist([P, Q]>>(Q is P * X), [N], Y), [1], M).
built_late(N, M) :- G = [X, Y]>>(Y is X * N), maplist(G, [1], M).
:- meta_predicate mine(1).
mine(G) :- call(G, 1).
own_meta(N, yes) :- mine([X]>>(X < N)).
%? before_import(2, M) ; unknown_meta(2, M) ; in_foldl(2, M) ; declared_free(2, M) ; too_few_parameters(2, M).
%? called(2, M).
%? in_maplist(2, M).
%? imported(2, M).
%? nested(2, M).
%? built_late(2, M).
%? own_meta(2, M).
