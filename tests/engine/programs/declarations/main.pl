% Each way to load a file, and the declarations that real programs carry.
:- encoding(utf8).
:- style_check(-singleton), no_style_check(discontiguous), license(mit).
:- use_module(facade, except([area/2 as surface])).
:- autoload(library(lists), [last/2]).
:- consult(plain), ensure_loaded(plain), load_files(plain, [if(not_loaded)]), [plain].
:- import(shapes:secret/1).
%? surface(square(2), A), sides(square(_), N), extra(X), last([1, 2], L).
%? area(square(2), A).
%? perimeter(square(2), P).
%? secret(X).
%? plain(X), loaded_into(M), helper(H).

:- thread_local seen/1.
:- volatile seen/1.
:- public twice/2.
:- det(twice/2).
:- mode(twice(+, -)).
:- noprofile(twice/2).
:- predicate_options(twice/2, 2, []).
:- non_terminal(pair/2).
:- residual_goals(pair).
:- at_halt(true).
twice(X, Y) :- Y is 2 * X.
pair --> [].
%? \+ seen(_), twice(2, X).

:- dynamic grown/1.
:- assertz(grown(1)), compile_predicates([]).
:- table once_tabled/1.
once_tabled(X) :- member(X, [1, 1]).
:- untable(once_tabled/1).
%? grown(X), once_tabled(Y).

:- dynamic([link/2], [incremental(true)]).
:- table linked/2 as incremental.
linked(X, Y) :- link(X, Y).
linked(X, Z) :- linked(X, Y), link(Y, Z).
link(a, b).
%? findall(Y, linked(a, Y), Before), assertz(link(b, c)), setof(Y, linked(a, Y), After).
