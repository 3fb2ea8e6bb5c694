% The part of Scryer Prolog's library(iso_ext) that SWI-Prolog lacks.
:- module(scryer_iso_ext,
          [ bb_b_put/2, bb_get/2, bb_put/2, countall/2, partial_string/1, partial_string/3, partial_string_tail/2 ]).
:- meta_predicate countall(0, ?).

bb_put(Key, Value) :- nb_setval(Key, Value).
bb_b_put(Key, Value) :- b_setval(Key, Value).
bb_get(Key, Value) :- must_be(atom, Key), nb_current(Key, Value).

countall(Goal, Count) :-
    ( var(Count) -> true ; must_be(integer, Count), ( Count < 0 -> domain_error(not_less_than_zero, Count) ; true ) ),
    aggregate_all(count, Goal, Count).

% The engine has no compact strings, so any list that starts with a character counts as one.
partial_string(Term) :- ( Term == [] -> true ; nonvar(Term), Term = [First|_], is_of_type(char, First) ).
partial_string(Characters, String, Tail) :- append(Characters, Tail, String).

partial_string_tail(String, Tail) :-
    ( nonvar(String), String = [_|Rest] -> partial_string_tail(Rest, Tail) ; Tail = String ).
