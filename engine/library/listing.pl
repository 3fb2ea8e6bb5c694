% Shows a predicate's declarations and clauses.
:- module(prolog_listing, [listing/0, listing/1, listing/2]).
:- meta_predicate listing(:), listing(:, +).

listing :- forall(defined(user, _, _, Head), list(user:Head)).

listing(Spec, _) :- listing(Spec).

listing(Module:Specs) :- is_list(Specs), !, forall(member(Spec, Specs), listing(Module:Spec)).
listing(Module:Spec) :-
    indicator(Spec, Name, Arity),
    findall(Head, defined(Module, Name, Arity, Head), Heads),
    (   Heads == []
    ->  throw(error(existence_error(procedure, Spec), context(toplevel, 'DWIM could not correct goal')))
    ;   forall(member(Head, Heads), list(Module:Head))
    ).

indicator(N/A, Name, Arity) => Name = N, Arity = A.
indicator(N//A, Name, Arity) => Name = N, ( var(A) -> true ; Arity is A + 2 ).
indicator(Head, Name, Arity), compound(Head) => functor(Head, Name, Arity).
indicator(N, Name, _) => Name = N.

defined(Module, Name, Arity, Head) :-
    findall(Name/Arity, ( current_predicate(Name, Module:Any), functor(Any, Name, Arity) ), Found),
    sort(Found, Indicators),
    member(Name/Arity, Indicators),
    functor(Head, Name, Arity).

list(Module:Head) :-
    functor(Head, Name, Arity),
    findall(Declaration, declaration(Module:Head, Name/Arity, Declaration), Declarations),
    forall(member(Kind-What, Declarations),
           format(":- ~w ~W.~n", [Kind, What, [quoted(true), spacing(next_argument)]])),
    ( Declarations == [] -> true ; nl ),
    forall('$listed_clause'(Module:Head, Clause, Names),
           portray_clause(current_output, Clause, [variable_names(Names)])),
    nl.

declaration(Goal, Indicator, (table)-(Indicator as variant)) :- predicate_property(Goal, tabled).
declaration(Goal, Indicator, (dynamic)-Indicator) :- predicate_property(Goal, dynamic).
declaration(Goal, Indicator, (multifile)-Indicator) :- predicate_property(Goal, multifile).
declaration(Goal, _, (meta_predicate)-Modes) :- predicate_property(Goal, meta_predicate(Modes)).
