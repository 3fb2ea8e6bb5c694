% Scryer Prolog's library(si): tests that raise an instantiation error when it is too early to tell.
:- module(scryer_si,
          [ atom_si/1, atomic_si/1, character_si/1, chars_si/1, dif_si/2, integer_si/1, list_si/1, not_si/1, term_si/1,
            when_si/2
          ]).
:- meta_predicate not_si(0), when_si(+, 0).

atom_si(Term) :- known(nonvar(Term), atom_si/1), atom(Term).
atomic_si(Term) :- known(nonvar(Term), atomic_si/1), atomic(Term).
integer_si(Term) :- known(nonvar(Term), integer_si/1), integer(Term).
character_si(Term) :- atom_si(Term), atom_length(Term, 1).
term_si(Term) :- known(ground(Term), term_si/1), acyclic_term(Term).
not_si(Goal) :- term_si(Goal), \+ Goal.
dif_si(Left, Right) :- Left \== Right, known(Left \= Right, dif_si/2).

list_si(Term) :- known(nonvar(Term), list_si/1), ( Term = [_|Tail] -> list_si(Tail) ; Term == [] ).

chars_si(Term) :- may_be_chars(Term), known(ground(Term), chars_si/1).

may_be_chars(Term) :- ( var(Term) ; Term == [] ), !.
may_be_chars([Head|Tail]) :- ( var(Head) -> true ; character_si(Head) ), may_be_chars(Tail).

when_si(Condition, Goal) :-
    ( is_condition(Condition) -> true ; domain_error(when_condition_si, Condition) ),
    known(Condition, when_si/2),
    call(Goal).

is_condition(Condition) :-
    known(nonvar(Condition), when_si/2),
    (   ( Condition = (Left, Right) ; Condition = (Left ; Right) )
    ->  is_condition(Left), is_condition(Right)
    ;   memberchk(Condition, [ground(_), nonvar(_)])
    ).

known(Test, Culprit) :- ( call(Test) -> true ; throw(error(instantiation_error, Culprit)) ).
