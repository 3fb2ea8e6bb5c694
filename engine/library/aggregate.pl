% Counts, sums, extremes and collections of a goal's answers.
:- module(aggregate, [aggregate/3, aggregate/4, aggregate_all/3, aggregate_all/4, foreach/2, free_variables/4]).
:- meta_predicate
    aggregate(?, ^, -), aggregate(?, ?, ^, -), aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -), foreach(0, 0).

aggregate(Spec, Goal, Result) :-
    row(Spec, Row),
    bagof(Row, Goal, Rows),
    summarise(Spec, Rows, Result).

aggregate(Spec, Key, Goal, Result) :-
    row(Spec, Row),
    setof(Key-Row, Goal, Keyed),
    pairs_values(Keyed, Rows),
    summarise(Spec, Rows, Result).

% A count, a sum or an extreme is kept as answers arrive, in constant memory.
aggregate_all(Spec, _, _), var(Spec) => instantiation_error(Spec).
aggregate_all(count, Goal, Result) => total(Goal, 1, Result).
aggregate_all(sum(X), Goal, Result) => total(Goal, X, Result).
aggregate_all(max(X), Goal, Result) =>
    running(Goal, Old, New, ( Old == none -> New is X ; New is max(Old, X) ), none, Best),
    Best \== none,
    Result = Best.
aggregate_all(min(X), Goal, Result) =>
    running(Goal, Old, New, ( Old == none -> New is X ; New is min(Old, X) ), none, Best),
    Best \== none,
    Result = Best.
aggregate_all(max(X, Witness), Goal, Result) =>
    running(Goal, Old, max(X, Witness), beats(Old, >, X), none, Best),
    Best \== none,
    Result = Best.
aggregate_all(min(X, Witness), Goal, Result) =>
    running(Goal, Old, min(X, Witness), beats(Old, <, X), none, Best),
    Best \== none,
    Result = Best.
aggregate_all(Spec, Goal, Result) =>
    row(Spec, Row),
    unquantified(Goal, Plain),
    findall(Row, Plain, Rows),
    summarise(Spec, Rows, Result).

aggregate_all(Spec, Key, Goal, Result) :-
    row(Spec, Row),
    unquantified(Goal, Plain),
    findall(Key-Row, Plain, Found),
    sort(Found, Keyed),
    pairs_values(Keyed, Rows),
    summarise(Spec, Rows, Result).

unquantified(Module:(_^Goal), Plain) => unquantified(Module:Goal, Plain).
unquantified(Goal, Plain) => Plain = Goal.

total(Goal, X, Result) :-
    duplicate_term(total(0), State),
    (   call(Goal),
        State = total(Old),
        New is Old + X,
        nb_setarg(1, State, New),
        fail
    ;   State = total(Result)
    ).

running(Goal, Old, New, Step, Start, Result) :-
    duplicate_term(state(Start), State),
    (   call(Goal),
        arg(1, State, Old),
        call(Step),
        nb_setarg(1, State, New),
        fail
    ;   arg(1, State, Result)
    ).

beats(none, _, X) => must_be(number, X).
beats(Best, Order, X) => arg(1, Best, Value), call(Order, X, Value).

%   row(+Spec, -Row): what to keep of each answer.
row(Spec, _), var(Spec) => instantiation_error(Spec).
row(Spec, Row), operation(Spec, Kept) => Row = Kept.
row(Spec, Row), compound(Spec) => Spec =.. [_|Parts], maplist(cell, Parts, Cells), Row =.. [row|Cells].
row(Spec, _) => domain_error(aggregate_template, Spec).

cell(Spec, Cell) :-
    (   var(Spec)
    ->  instantiation_error(Spec)
    ;   operation(Spec, Kept)
    ->  Cell = Kept
    ;   type_error(aggregate_template, Spec)
    ).

operation(count, 1).
operation(sum(X), X).
operation(bag(X), X).
operation(set(X), X).
operation(max(X), X).
operation(min(X), X).
operation(max(X, Witness), X-Witness).
operation(min(X, Witness), X-Witness).

summarise(Spec, Rows, Result) :-
    (   operation(Spec, _)
    ->  summary(Spec, Rows, Summary)
    ;   Spec =.. [Name|Parts],
        foldl(column_summary(Rows), Parts, Summaries, 1, _),
        Summary =.. [Name|Summaries]
    ),
    Result = Summary.

column_summary(Rows, Spec, Summary, Column, Next) :-
    maplist(arg(Column), Rows, Cells),
    summary(Spec, Cells, Summary),
    Next is Column + 1.

summary(count, Cells, Count) => length(Cells, Count).
summary(sum(_), Cells, Sum) => sum_list(Cells, Sum).
summary(bag(_), Cells, Bag) => Bag = Cells.
summary(set(_), Cells, Set) => sort(Cells, Set).
summary(max(_), Cells, Max) => maplist(value, Cells, Values), max_list(Values, Max).
summary(min(_), Cells, Min) => maplist(value, Cells, Values), min_list(Values, Min).
summary(max(_, _), Cells, Max) => extreme(Cells, >, Value-Witness), Max = max(Value, Witness).
summary(min(_, _), Cells, Min) => extreme(Cells, <, Value-Witness), Min = min(Value, Witness).

value(Expression, Value) :- Value is Expression.

extreme([X-Witness|Cells], Order, Best) :- Value is X, foldl(better(Order), Cells, Value-Witness, Best).

better(Order, X-Witness, Value0-Witness0, Best) :-
    Value is X,
    ( call(Order, Value, Value0) -> Best = Value-Witness ; Best = Value0-Witness0 ).

% The conjunction of one instance of Goal for each answer. The instances share the variables that only Goal has.
foreach(Generator, Goal) :-
    term_variables(Generator, Varying),
    findall(Varying, Generator, Answers),
    maplist(instance_holds(Varying, Goal), Answers).

instance_holds(Varying, Goal, Answer) :- copy_term_nat(Varying, Goal, Answer, Instance), call(Instance).

free_variables(Goal, Template, Known, Free) :-
    term_variables(Template, Bound),
    unquantified(Goal, Bound, Known, Free).

unquantified(Term, Bound, Known, Free), var(Term) =>
    ( ( contains_var(Term, Bound) ; contains_var(Term, Known) ) -> Free = Known ; append(Known, [Term], Free) ).
unquantified(\+ _, _, Known, Free) => Free = Known.
unquantified(not(_), _, Known, Free) => Free = Known.
unquantified(Variables^Goal, Bound, Known, Free) => unquantified(Goal, Variables-Bound, Known, Free).
unquantified(setof(Template, Goal, Set), Bound, Known, Free) => unquantified(Template^Goal-Set, Bound, Known, Free).
unquantified(bagof(Template, Goal, Bag), Bound, Known, Free) => unquantified(Template^Goal-Bag, Bound, Known, Free).
unquantified(Term, Bound, Known, Free), compound(Term) =>
    compound_name_arguments(Term, _, Arguments),
    foldl(unquantified_argument(Bound), Arguments, Known, Free).
unquantified(_, _, Known, Free) => Free = Known.

unquantified_argument(Bound, Argument, Known, Free) :- unquantified(Argument, Bound, Known, Free).
