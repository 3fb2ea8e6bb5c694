% Filters on a goal's answers, like the clauses of an SQL query.
:- module(solution_sequences,
          [call_nth/2, distinct/1, distinct/2, group_by/4, limit/2, offset/2, order_by/2, reduced/1, reduced/3]).
:- meta_predicate
    call_nth(0, ?), distinct(0), distinct(?, 0), group_by(?, ?, 0, -), limit(+, 0), offset(+, 0), order_by(+, 0),
    reduced(0), reduced(?, 0, +).

counted(Goal, Count) :-
    duplicate_term(count(0), Counter),
    call(Goal),
    arg(1, Counter, Before),
    Count is Before + 1,
    nb_setarg(1, Counter, Count).

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  counted(Goal, Count),
        Nth = Count
    ;   must_be(integer, Nth),
        ( Nth < 1 -> domain_error(not_less_than_one, Nth) ; true ),
        counted(Goal, Count),
        Count =:= Nth,
        !
    ).

limit(Most, Goal) :-
    (   Most == infinite
    ->  call(Goal)
    ;   Most > 0,
        counted(Goal, Count),
        ( Count =:= Most -> ! ; true )
    ).

offset(Skipped, Goal) :-
    ( 0 > Skipped -> domain_error(not_less_than_zero, Skipped) ; true ),
    counted(Goal, Count),
    Count > Skipped.

distinct(Goal) :- distinct(Goal, Goal).
distinct(Witness, Goal) :- empty_nb_set(Seen), call(Goal), add_nb_set(Witness, Seen, true).

reduced(Goal) :- distinct(Goal).
reduced(Witness, Goal, _) :- distinct(Witness, Goal).

order_by(Orders, Goal) :-
    must_be(list, Orders),
    ( Orders == [] -> domain_error(non_empty_list, Orders) ; true ),
    maplist(direction, Orders, Directions, Keys),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    sorted_from(Directions, 2, Rows, Sorted),
    member(Row, Sorted).

direction(Order, _, _), var(Order) => instantiation_error(Order).
direction(asc(X), Direction, Key) => Direction = (@=<), Key = X.
direction(desc(X), Direction, Key) => Direction = (@>=), Key = X.
direction(Order, _, _) => domain_error(order_specifier, Order).

% Stable sorts, from the last key to the first.
sorted_from([], _, Rows, Rows).
sorted_from([Direction|Directions], Column, Rows, Sorted) :-
    Next is Column + 1,
    sorted_from(Directions, Next, Rows, ByLater),
    sort(Column, Direction, ByLater, Sorted).

group_by(Key, Template, Goal, Bag) :-
    term_variables(Key, Kept),
    term_variables(Kept-Goal, All),
    append(Kept, Hidden, All),
    bagof(Template, Hidden^Goal, Bag).
