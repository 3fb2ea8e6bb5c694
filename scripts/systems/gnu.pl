% Prints what this GNU Prolog provides, as tab-separated rows, for generate.py, which supplies candidate/2.

report :-
    nl,
    set_prolog_flag(strict_iso, off),
    forall(provided(Name, Arity), builtin_row(Name, Arity)),
    forall((candidate(Name, Arity), evaluable(Name, Arity)), format("evaluable\t~a/~d~n", [Name, Arity])).

provided(Name, Arity) :-
    current_atom(Name),
    \+ sub_atom(Name, 0, 1, _, '$'),
    between(0, 12, Arity),
    functor(Head, Name, Arity),
    once(( member(Property, [built_in, built_in_fd, control_construct]), predicate_property(Head, Property) )).

builtin_row(Name, Arity) :-
    functor(Head, Name, Arity),
    format("builtin\t~a/~d\t", [Name, Arity]),
    forall((predicate_property(Head, meta_predicate(Meta)), Meta =.. [_|Specs], member(Spec, Specs)),
           format("~w ", [Spec])),
    nl.

evaluable(Name, Arity) :-
    findall(1, between(1, Arity, _), Ones),
    Expression =.. [Name|Ones],
    catch(_ is Expression, error(Error, _), Error \= type_error(evaluable, _)).
