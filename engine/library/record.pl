% Names for the arguments of a compound: `:- record point(x:integer = 0, y)` defines point_x/2, make_point/2 and more.
:- module(record, [(record)/1, op(1150, fx, record)]).
:- meta_predicate record(:).

record(Module:Definitions) :-
    comma_list(Definitions, Listed),
    forall(member(Definition, Listed), define(Module, Definition)).

define(Module, Definition) :-
    Definition =.. [Record|Declared],
    maplist(field, Declared, Named),
    maplist(with_record_type(Module), Named, Fields),
    findall(Clause, defines(Record, Fields, Clause), Clauses),
    compile_aux_clauses(Module:Clauses).

field(Typed = Value, Field) => field(Typed, field(Name, Type, _)), Field = field(Name, Type, Value).
field(Name:Type, Field) => Field = field(Name, Type, _).
field(Name, Field) => must_be(atom, Name), Field = field(Name, any, _).

% An earlier record is a type too.
with_record_type(Module, field(Name, Type, Default), field(Name, Checked, Default)) :-
    (   atom(Type), \+ current_type(Type, _, _), head([is, Type], [], Test), current_predicate(Module:Test/1)
    ->  Checked = record(Type, Module:Test)
    ;   Checked = Type
    ).

head(Parts, Arguments, Head) :- atomic_list_concat(Parts, '_', Name), Head =.. [Name|Arguments].

blank(Record, Fields, Term) :- same_length(Fields, Values), Term =.. [Record|Values].

defines(Record, Fields, Head) :-
    maplist(arg(3), Fields, Defaults),
    Term =.. [Record|Defaults],
    head([default, Record], [Term], Head).
defines(Record, Fields, (Head :- (record):conforms(Term, Record, Types))) :-
    maplist(arg(2), Fields, Types),
    head([is, Record], [Term], Head).
defines(Record, _, (Head :- Make, ( Rest = [First|_] -> domain_error(field, First) ; true ))) :-
    head([make, Record], [Given, Term], Head),
    head([make, Record], [Given, Term, Rest], Make).
defines(Record, _, (Head :- Default, Set)) :-
    head([make, Record], [Given, Term, Rest], Head),
    head([default, Record], [Start], Default),
    head([set, Record, fields], [Given, Start, Term, Rest], Set).
defines(Record, _, (Head :- Set)) :-
    head([set, Record, fields], [Given, Old, New], Head),
    head([set, Record, fields], [Given, Old, New, []], Set).
defines(Record, _, (Head :- context_module(Module), (record):set_each(Given, Module:Setter, Old, New, Rest))) :-
    head([set, Record, fields], [Given, Old, New, Rest], Head),
    head([set, Record, field], [], Setter).
defines(Record, Fields, Clause) :-
    nth1(Position, Fields, field(Name, Type, _)),
    blank(Record, Fields, Term),
    field_clause(Record, Name, Type, Position, Term, Clause).

field_clause(Record, Name, _, Position, Term, Head) :-
    arg(Position, Term, Value),
    ( head([Record, Name], [Term, Value], Head) ; head([Record, data], [Name, Term, Value], Head) ).
field_clause(Record, Name, Type, Position, Old, (Head :- (record):check(Type, Value))) :-
    Old =.. [_|OldValues],
    nth1(Position, OldValues, _, Others),
    nth1(Position, NewValues, Value, Others),
    New =.. [Record|NewValues],
    (   head([set, Name, of, Record], [Value, Old, New], Head)
    ;   Field =.. [Name, Value],
        head([set, Record, field], [Field, Old, New], Head)
    ).
field_clause(Record, Name, Type, Position, _, (Head :- (record):check(Type, Value), Change)) :-
    member(Verb-How, [set-setarg, nb_set-nb_setarg]),
    head([Verb, Name, of, Record], [Value, Term], Head),
    Change =.. [How, Position, Term, Value].

set_each([], _, Term, Term, []).
set_each([Field|Fields], Setter, Old, New, Rest) :-
    ( call(Setter, Field, Old, Changed) -> Rest = More ; Changed = Old, Rest = [Field|More] ),
    set_each(Fields, Setter, Changed, New, More).

conforms(Term, Record, Types) :- nonvar(Term), Term =.. [Record|Values], maplist(is_unset_or_of_type, Types, Values).

is_unset_or_of_type(_, Value), var(Value) => true.
is_unset_or_of_type(record(_, Test), Value) => call(Test, Value).
is_unset_or_of_type(Type, Value) => is_of_type(Type, Value).

check(record(Type, Test), Value) => ( call(Test, Value) -> true ; type_error(Type, Value) ).
check(Type, Value) => must_be(Type, Value).
