% Checks of arguments, and the standard error terms. A program adds a type with a clause for error:has_type/2.
:- module(error,
          [ current_type/3, domain_error/2, existence_error/2, existence_error/3, instantiation_error/1,
            is_of_type/2, must_be/2, permission_error/3, representation_error/1, resource_error/1, syntax_error/1,
            type_error/2, uninstantiation_error/1
          ]).
:- multifile has_type/2.

domain_error(Domain, Culprit) :- raise(domain_error(Domain, Culprit)).
existence_error(Kind, Culprit) :- raise(existence_error(Kind, Culprit)).
existence_error(Kind, Culprit, Place) :- raise(existence_error(Kind, Culprit, Place)).
instantiation_error(_) :- raise(instantiation_error).
permission_error(Action, Kind, Culprit) :- raise(permission_error(Action, Kind, Culprit)).
representation_error(Limit) :- raise(representation_error(Limit)).
resource_error(Resource) :- raise(resource_error(Resource)).
syntax_error(Message) :- raise(syntax_error(Message)).
type_error(Type, Culprit) :- raise(type_error(Type, Culprit)).
uninstantiation_error(Culprit) :- raise(uninstantiation_error(Culprit)).

raise(Formal) :- throw(error(Formal, _)).

current_type(Type, X, Test) :- clause(has_type(Type, X), Test).

is_of_type(Type, X) :- ( var(Type) -> instantiation_error(Type) ; has_type(Type, X) ).

must_be(Type, X) :- ( nonvar(Type), has_type(Type, X) -> true ; complain(Type, X) ).

complain(Type, _), var(Type) => instantiation_error(Type).
complain(var, X) => uninstantiation_error(X).
complain(ground, X) => instantiation_error(X).
complain(rational, X), \+ ground(X) => instantiation_error(X).
complain(text, X), \+ ground(X) => instantiation_error(X).
complain(oneof(_), X), \+ ground(X) => instantiation_error(X).
complain(chars, X) => complain(list(char), X).
complain(codes, X) => complain(list(code), X).
complain(cyclic, X) => domain_error(cyclic_term, X).
complain(acyclic, X) => domain_error(acyclic_term, X).
complain(list_or_partial_list, X) => type_error(list, X).
complain(Type, X), items_type(Type, ItemType) =>
    '$skip_list'(_, X, Tail),
    (   var(Tail)
    ->  instantiation_error(X)
    ;   Tail == []
    ->  forall(member(Item, X), must_be(ItemType, Item))
    ;   type_error(Type, X)
    ).
complain(Type, X) =>
    (   \+ clause(has_type(Type, _), _)
    ->  existence_error(type, Type)
    ;   var(X)
    ->  instantiation_error(X)
    ;   type_error(Type, X)
    ).

items_type(list, any).
items_type(proper_list, any).
items_type(list(Type), Type).

has_type(any, _).
has_type(acyclic, X) :- acyclic_term(X).
has_type(atom, X) :- atom(X).
has_type(atomic, X) :- atomic(X).
has_type(between(Low, High), X) :-
    (   integer(Low), ( integer(High) ; High == inf ; High == infinite )
    ->  integer(X),
        between(Low, High, X)
    ;   number(X),
        Low =< X,
        X =< High
    ).
has_type(boolean, X) :- has_type(oneof([true, false]), X).
has_type(callable, X) :- callable(X).
has_type(char, X) :- atom(X), atom_length(X, 1).
has_type(chars, X) :- has_type(list(char), X).
has_type(code, X) :- has_type(between(0, 0x10ffff), X).
has_type(codes, X) :- has_type(list(code), X).
has_type(compound, X) :- compound(X).
has_type(constant, X) :- atomic(X).
has_type(cyclic, X) :- cyclic_term(X).
has_type(dict, X) :- is_dict(X).
has_type(encoding, X) :- has_type(oneof([octet, ascii, iso_latin_1, text, utf8, utf16be, utf16le, wchar_t]), X).
has_type(float, X) :- float(X).
has_type(ground, X) :- ground(X).
has_type(integer, X) :- integer(X).
has_type(list, X) :- is_list(X).
has_type(list(Type), X) :- is_list(X), \+ ( member(Item, X), \+ has_type(Type, Item) ).
has_type(list_or_partial_list, X) :- '$skip_list'(_, X, Tail), ( var(Tail) -> true ; Tail == [] ).
has_type(negative_integer, X) :- integer(X), X < 0.
has_type(nonneg, X) :- integer(X), X >= 0.
has_type(nonvar, X) :- nonvar(X).
has_type(number, X) :- number(X).
has_type(oneof(Choices), X) :- ground(X), \+ \+ memberchk(X, Choices).
has_type(pair, X) :- nonvar(X), X = _-_.
has_type(positive_integer, X) :- integer(X), X > 0.
has_type(proper_list, X) :- is_list(X).
has_type(rational, X) :- rational(X).
has_type(stream, X) :- is_stream(X).
has_type(string, X) :- string(X).
has_type(symbol, X) :- atom(X).
has_type(text, X) :- ( ( atom(X) ; string(X) ; has_type(chars, X) ; has_type(codes, X) ) -> true ).
has_type(type, X) :- ground(X), \+ \+ clause(has_type(X, _), _).
has_type(var, X) :- var(X).
