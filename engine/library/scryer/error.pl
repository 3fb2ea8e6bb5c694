% Scryer Prolog's library(error), whose types and error terms differ from SWI-Prolog's.
:- module(scryer_error,
          [ call_with_error_context/2, can_be/2, domain_error/3, instantiation_error/0, instantiation_error/1,
            must_be/2, type_error/3
          ]).
:- meta_predicate call_with_error_context(0, ?).

instantiation_error :- throw(error(instantiation_error, _)).
instantiation_error(Context) :- throw(error(instantiation_error, Context)).
domain_error(Domain, Culprit, Context) :- throw(error(domain_error(Domain, Culprit), Context)).
type_error(Type, Culprit, Context) :- throw(error(type_error(Type, Culprit), Context)).

call_with_error_context(Goal, Pair) :- catch(Goal, error(Error, Context), throw(error(Error, [Pair|Context]))).

must_be(Type, Term) :- can_be(Type, Term), ( is_complete(Type, Term) -> true ; instantiation_error(must_be/2) ).

is_complete(var, _) :- !.
is_complete(list, Term) :- !, is_list(Term).
is_complete(pair, Term) :- !, nonvar(Term).
is_complete(_, Term) :- ground(Term).

can_be(Type, _) :- var(Type), !, instantiation_error(can_be/2).
can_be(Type, Term) :- elements(Type, Element), !, can_be(list, Term), each_can_be(Term, Element).
can_be(not_less_than_zero, Term) :-
    !,
    can_be(integer, Term),
    ( integer(Term), Term < 0 -> domain_error(not_less_than_zero, Term, can_be/2) ; true ).
can_be(Type, Term) :-
    (   \+ test(Type, _, _) -> type_error(type, Type, can_be/2)
    ;   var(Term) -> true
    ;   test(Type, Term, Test), \+ \+ Test -> true
    ;   Type == var -> throw(error(uninstantiation_error(Term), can_be/2))
    ;   type_error(Type, Term, can_be/2)
    ).

elements(chars, character).
elements(octet_chars, octet_character).

each_can_be(List, Type) :-
    ( nonvar(List), List = [Head|Tail] -> can_be(Type, Head), each_can_be(Tail, Type) ; true ).

test(atom, X, atom(X)).
test(boolean, X, memberchk(X, [true, false])).
test(character, X, is_of_type(char, X)).
test(in_character, X, ( X == end_of_file ; is_of_type(char, X) )).
test(integer, X, integer(X)).
test(list, X, is_of_type(list_or_partial_list, X)).
test(octet_character, X, ( is_of_type(char, X), char_code(X, Code), Code < 256 )).
test(pair, X, X = _-_).
test(term, X, acyclic_term(X)).
test(var, _, false).
