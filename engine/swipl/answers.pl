% Words an answer as plint's own engine does (engine/answers.py), so that the same pins hold on both.
:- module(plint_answers, [answer_fields/4, term_text/2]).
:- use_module(library(apply)).
:- use_module(library(lists)).

answer_fields(Module, Names, Delays, [bindings=Bindings, conditions=Conditions]) :-
    partition(is_hidden, Names, Hidden, Shown),
    include(is_unbound, Hidden, Kept),
    append(Kept, Shown, Visible),
    copy_term(Visible, Copy, Residue),
    without_cycles(Copy-Residue, Values-Qualified, Cycles),
    maplist(unqualified(Module), Qualified, Goals),
    equations(Values, Cycles, Equations, Unnamed),
    reverse(Values, Reversed),
    maplist(name_variable, Reversed),
    foldl(name_cycle(Names), Unnamed, Extra, 0, Next),
    append(Equations, Extra, All),
    name_others(All-Goals, Names, Next),
    maplist(binding_text(Module), All, Bindings),
    maplist(text(Module, 999), Goals, Texts),
    ( Delays == true -> Conditions = Texts ; append(Texts, [undefined], Conditions) ).

is_hidden(Name=_) :- sub_atom(Name, 0, _, _, '_').
is_unbound(_=Value) :- var(Value).

% Each cycle is cut at a variable, and Cycles says what that variable stands for.
without_cycles(Term, Term, []) :- acyclic_term(Term), !.
without_cycles(Term, Skeleton, Cycles) :-
    duplicate_term(Term, Copy),
    '$factorize_term'(Copy, Skeleton, Shared),
    exclude(rejoined, Shared, Cycles).

rejoined(Variable=Value) :- unify_with_occurs_check(Variable, Value).

unqualified(_, Goal, Plain) :- Goal =.. [Name, Condition, user:Inner], memberchk(Name, [freeze, when]), !,
    Plain =.. [Name, Condition, Inner].
unqualified(Module, Owner:Goal, Goal) :- predicate_property(Module:Goal, implementation_module(Owner)), !.
unqualified(_, Goal, Goal).

equations([], Cycles, [], Cycles).
equations([Name=Value|Rest], Cycles, Equations, Unnamed) :-
    (   is_hidden(Name=Value)
    ->  Equations = Others, Left = Cycles
    ;   nonvar(Value)
    ->  Equations = [Name=Value|Others], Left = Cycles
    ;   member(Alias=Same, Rest), Same == Value
    ->  Equations = [Name='$plint_name'(Alias)|Others], Left = Cycles
    ;   select(Same=Body, Cycles, Left), Same == Value
    ->  Equations = [Name=Body|Others]
    ;   Equations = Others, Left = Cycles
    ),
    equations(Rest, Left, Others, Unnamed).

name_variable(Name=Value) :- ( var(Value), \+ attvar(Value) -> put_attr(Value, plint_answers, Name) ; true ).

name_cycle(Taken, Variable=Body, Name=Body, Count, Next) :-
    fresh_name(Taken, Count, Name, Next),
    put_attr(Variable, plint_answers, Name).

name_others(Term, Taken, Count) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    maplist(name_singleton, Singletons),
    foldl(name_shared(Taken), Variables, Count, _).

name_singleton(Variable) :- name_variable('_'=Variable).

name_shared(Taken, Variable, Count, Next) :-
    ( attvar(Variable) -> Next = Count ; fresh_name(Taken, Count, Name, Next), name_variable(Name=Variable) ).

fresh_name(Taken, Count, Name, Next) :-
    between(Count, inf, Number),
    format(atom(Name), '_~W', ['$VAR'(Number), [numbervars(true)]]),
    \+ memberchk(Name=_, Taken),
    !,
    Next is Number + 1.

binding_text(Module, Name=Value, [Name, Text]) :-
    ( subsumes_term('$plint_name'(_), Value) -> arg(1, Value, Text) ; text(Module, 699, Value, Text) ).

text(Module, Priority, Term, Text) :- written(Term, Priority, [module(Module), spacing(next_argument)], Text).

% The names are attributes, so a term of the program's own is never mistaken for a variable.
written(Term, Priority, Options, Text) :-
    term_variables(Term, Variables),
    maplist(named, Variables, Names),
    copy_term_nat(Term-Names, Plain-PlainNames),
    (   Priority < 999, atom(Plain), current_op(_, _, Plain)
    ->  format(string(Text), '(~q)', [Plain])
    ;   format(string(Text), '~W', [Plain, [quoted(true), priority(Priority), variable_names(PlainNames)|Options]])
    ).

named(Variable, Name=Variable) :- get_attr(Variable, plint_answers, Name).

term_text(Term, Text) :-
    copy_term_nat(Term, Copy),
    without_cycles(Copy, Skeleton, _),
    name_others(Skeleton, [], 0),
    written(Skeleton, 1200, [spacing(next_argument)], Text).
