% Conditions that say `true` or `false` in their last argument, so that a choice between them stays logically pure.
:- module(reif,
          [ if_/3, cond_t/3, (=)/3, dif/3, (',')/3, (';')/3, memberd_t/3, tfilter/3, tmember/2, tmember_t/3,
            tpartition/4
          ]).
:- meta_predicate
    if_(1, 0, 0), cond_t(1, 0, ?), ','(1, 1, ?), ;(1, 1, ?), tfilter(2, ?, ?), tmember(2, ?), tmember_t(2, ?, ?),
    tpartition(2, ?, ?, ?).

if_(Condition, Then, Else) :-
    call(Condition, Truth),
    (   Truth == true -> call(Then)
    ;   Truth == false -> call(Else)
    ;   must_be(nonvar, Truth),
        type_error(boolean, Truth)
    ).

=(X, Y, Truth) :-
    (   X == Y -> Truth = true
    ;   X \= Y -> Truth = false
    ;   ( Truth = true, X = Y ; Truth = false, dif(X, Y) )
    ).

dif(X, Y, Truth) :- if_(X = Y, Truth = false, Truth = true).

','(Left, Right, Truth) :- if_(Left, call(Right, Truth), Truth = false).
;(Left, Right, Truth) :- if_(Left, Truth = true, call(Right, Truth)).

cond_t(Condition, Then, Truth) :- if_(Condition, ( call(Then), Truth = true ), Truth = false).

memberd_t(Item, Items, Truth) :- tmember_t(=(Item), Items, Truth).

tmember(Test, [Item|Items]) :- if_(call(Test, Item), true, tmember(Test, Items)).

tmember_t(Test, Items, Truth) :- some_item(Items, Test, Truth).

some_item([], _, false).
some_item([Item|Items], Test, Truth) :- if_(call(Test, Item), Truth = true, some_item(Items, Test, Truth)).

tfilter(Test, Items, Passed) :- divide(Items, Test, Passed, _).
tpartition(Test, Items, Passed, Failed) :- divide(Items, Test, Passed, Failed).

divide([], _, [], []).
divide([Item|Items], Test, Passed, Failed) :-
    if_(call(Test, Item),
        ( Passed = [Item|MorePassed], Failed = MoreFailed ),
        ( Passed = MorePassed, Failed = [Item|MoreFailed] )),
    divide(Items, Test, MorePassed, MoreFailed).
