:- use_module(library(shapes)).

start(Area) :- config(side, Side), log(Side), area(square(Side), Area).
twice(a).
twice(a).

is_tenth(X) :- X / 3.0 =:= 0.1.
married(ann, bob).
married(X, Y) :- married(Y, X).

first(X, Rest, [X|_]).  % plint: ignore[singleton-variable]

% plint: ignore[singleton-variable, undefined-predicate] the host defines it
boot(Options) :-
    host_start.

other(Unused).  % plint: ignore

:- style_check(-singleton).
last_one(Unused).

%? area(square(2), A).
%= A = 4.
