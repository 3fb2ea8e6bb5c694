% Predicates that are declared as arithmetic functions, and a script's entry.
:- use_module(library(arithmetic)).
:- use_module(library(main)).
:- arithmetic_function(twice/1).
:- arithmetic_function(answer/0).

twice(X, Y) :- Y is 2 * X.
answer(42).

sum(X, Y) :- Y is twice(X + 1) + answer.
is_small(X) :- twice(X) < answer.
main(Arguments) :- print(Arguments).

%? sum(1, Y)
%? member(X, [1, 30]), is_small(X)
%? arithmetic_expression_value(twice(3) - 1, X)
%? set_prolog_flag(argv, [a]), main
