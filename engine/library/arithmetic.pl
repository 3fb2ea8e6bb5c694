% Lets a predicate stand as a function in the arithmetic of the clauses that are loaded after its declaration.
:- module(arithmetic, [arithmetic_expression_value/2, arithmetic_function/1]).
:- meta_predicate arithmetic_function(:), arithmetic_expression_value(:, -).

arithmetic_function(Qualified) :-
    strip_module(Qualified, Module, Indicator),
    ( source_location(_, _) -> true ; throw(error(context_error(nodirective, arithmetic_function(Qualified)), _)) ),
    ( Indicator = Name/Arity -> functor(Head, Name, Arity) ; type_error(predicate_indicator, Indicator) ),
    (   current_predicate(system:'$function'/2)
    ->  true
    ;   assertz(system:( goal_expansion(Goal, Expanded) :- arithmetic:expanded(Goal, Expanded) ))
    ),
    assertz(system:'$function'(Head, Module)).

declared(Term, Module) :- callable(Term), current_predicate(system:'$function'/2), system:'$function'(Term, Module), !.

arithmetic_expression_value(_:Expression, Value) :-
    phrase(calls(Expression, Plain), Calls), maplist(call, Calls), Value is Plain.

expanded(Goal, Expanded) :-
    compound(Goal),
    Goal =.. [Relation, Left, Right],
    memberchk(Relation, [is, =:=, =\=, <, >, =<, >=]),
    ( Relation == (is) -> PlainLeft = Left, Calls = Later ; calls(Left, PlainLeft, Calls, Later) ),
    calls(Right, PlainRight, Later, []),
    Calls \== [],
    Last =.. [Relation, PlainLeft, PlainRight],
    append(Calls, [Last], Goals),
    comma_list(Expanded, Goals).

% A function gets its arguments as they are written, and evaluates them itself.
calls(Term, Value) --> { declared(Term, Module) }, !, { extend_goal(Term, [Value], Call) }, [Module:Call].
calls(Term, Plain) -->
    { compound(Term), current_arithmetic_function(Term) }, !,
    { Term =.. [Name|Arguments] },
    foldl(calls, Arguments, Plains),
    { Plain =.. [Name|Plains] }.
calls(Term, Term) --> [].
