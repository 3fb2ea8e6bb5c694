% Lambda expressions: `Free/[Parameters]>>Body`. Each call works on a copy that shares only the `Free` variables.
:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9,
            (/)/2, (/)/3, (/)/4, (/)/5, (/)/6, (/)/7, (/)/8, (/)/9,
            is_lambda/1, lambda_calls/2, lambda_calls/3
          ]).
:- meta_predicate
    >>(?, 0), >>(?, :, ?), >>(?, :, ?, ?), >>(?, :, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?, ?, ?),
    /(?, 0), /(?, 1, ?), /(?, 2, ?, ?), /(?, 3, ?, ?, ?),
    /(?, 4, ?, ?, ?, ?), /(?, 5, ?, ?, ?, ?, ?), /(?, 6, ?, ?, ?, ?, ?, ?), /(?, 7, ?, ?, ?, ?, ?, ?, ?).

>>(Head, Body) :- reduce(Head, Body, [], Goal), call(Goal).
>>(Head, Body, A) :- reduce(Head, Body, [A], Goal), call(Goal).
>>(Head, Body, A, B) :- reduce(Head, Body, [A, B], Goal), call(Goal).
>>(Head, Body, A, B, C) :- reduce(Head, Body, [A, B, C], Goal), call(Goal).
>>(Head, Body, A, B, C, D) :- reduce(Head, Body, [A, B, C, D], Goal), call(Goal).
>>(Head, Body, A, B, C, D, E) :- reduce(Head, Body, [A, B, C, D, E], Goal), call(Goal).
>>(Head, Body, A, B, C, D, E, F) :- reduce(Head, Body, [A, B, C, D, E, F], Goal), call(Goal).
>>(Head, Body, A, B, C, D, E, F, G) :- reduce(Head, Body, [A, B, C, D, E, F, G], Goal), call(Goal).

/(Free, Body) :- renamed(Free, Body, Copy), call(Copy).
/(Free, Body, A) :- renamed(Free, Body, Copy), call(Copy, A).
/(Free, Body, A, B) :- renamed(Free, Body, Copy), call(Copy, A, B).
/(Free, Body, A, B, C) :- renamed(Free, Body, Copy), call(Copy, A, B, C).
/(Free, Body, A, B, C, D) :- renamed(Free, Body, Copy), call(Copy, A, B, C, D).
/(Free, Body, A, B, C, D, E) :- renamed(Free, Body, Copy), call(Copy, A, B, C, D, E).
/(Free, Body, A, B, C, D, E, F) :- renamed(Free, Body, Copy), call(Copy, A, B, C, D, E, F).
/(Free, Body, A, B, C, D, E, F, G) :- renamed(Free, Body, Copy), call(Copy, A, B, C, D, E, F, G).

reduce(Head, Body, Arguments, Goal) :-
    (   nonvar(Head), Head = Free/Parameters
    ->  renamed(Free, Parameters-Body, Formals-Copy)
    ;   copy_term_nat(Head-Body, Formals-Copy)
    ),
    ( is_list(Formals) -> true ; must_be(list, Formals) ),
    (   pass(Formals, Arguments, Extra)
    ->  extend(Extra, Copy, Goal)
    ;   length(Formals, Wanted),
        length(Arguments, Given),
        Wanted > Given,
        domain_error(lambda_parameters, Head>>Body)
    ).

pass([], Extra, Extra).
pass([Argument|Formals], [Argument|Arguments], Extra) :- pass(Formals, Arguments, Extra).

renamed(Free, Term, Copy) :-
    (   var(Free)
    ->  instantiation_error(Free)
    ;   is_free(Free)
    ->  copy_term_nat(Free-Term, Free-Copy)
    ;   type_error(lambda_free, Free)
    ).

is_free(Free) :- ( Free == {} -> true ; nonvar(Free), Free = {_} ).

extend([], Goal, Goal).
extend([First|Others], Closure, Goal) :-
    (   nonvar(Closure), Closure = Module:Plain
    ->  Goal = Module:Extended,
        extend([First|Others], Plain, Extended)
    ;   must_be(callable, Closure),
        Closure =.. Parts,
        append(Parts, [First|Others], All),
        Goal =.. All
    ).

is_lambda(Term) :-
    nonvar(Term),
    (   Term = Head>>Body
    ->  ( nonvar(Head), Head = Free/Parameters -> is_free(Free) ; Parameters = Head ),
        is_list(Parameters)
    ;   Term = Free/Body,
        is_free(Free)
    ),
    strip_module(Body, _, Plain),
    callable(Plain).

lambda_calls(Lambda, Goal) :-
    compound_name_arguments(Lambda, Name, [Head, Body|Arguments]),
    compound_name_arguments(Bare, Name, [Head, Body]),
    lambda_calls(Bare, Arguments, Goal).

lambda_calls(Lambda, Given, Goal) :-
    ( integer(Given) -> length(Arguments, Given) ; Arguments = Given ),
    (   Lambda = Head>>Body
    ->  reduce(Head, Body, Arguments, Goal)
    ;   Lambda = Free/Body,
        renamed(Free, Body, Copy),
        extend(Arguments, Copy, Goal)
    ).
