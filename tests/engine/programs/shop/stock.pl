:- module(stock, [in_stock/2, restock/2, take/2, with_stock/2]).
:- use_module(library(error)).
:- dynamic in_stock/2.
:- multifile discount/2, prolog:message//1.
:- meta_predicate with_stock(+, 0).

local(stock).
hidden(secret).
discount(bolts, 5).

restock(Item, Count) :-
    must_be(positive_integer, Count),
    ( retract(in_stock(Item, Old)) -> New is Old + Count ; New = Count ),
    assertz(in_stock(Item, New)).

take(Item, Count) :-
    (   in_stock(Item, Old), Old >= Count
    ->  retractall(in_stock(Item, _)),
        New is Old - Count,
        assertz(in_stock(Item, New))
    ;   throw(sold_out(Item))
    ).

with_stock(Item-Count, Goal) :- setup_call_cleanup(asserta(in_stock(Item, Count), Reference), Goal, erase(Reference)).

prolog:message(sold_out(Item)) --> ['No ~w left'-[Item]].
