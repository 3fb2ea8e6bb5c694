% The part of Scryer Prolog's library(lists) that SWI-Prolog lacks, or defines otherwise.
:- module(scryer_lists,
          [ list_max/2, list_min/2, maplist/6, maplist/7, maplist/8, maplist/9, reverse/2, transpose/2
          ]).
:- meta_predicate
    maplist(5, ?, ?, ?, ?, ?), maplist(6, ?, ?, ?, ?, ?, ?), maplist(7, ?, ?, ?, ?, ?, ?, ?),
    maplist(8, ?, ?, ?, ?, ?, ?, ?, ?).

list_max([First|Numbers], Greatest) :- foldl(greater, Numbers, First, Greatest).
list_min([First|Numbers], Least) :- foldl(smaller, Numbers, First, Least).

greater(X, Y, Z) :- Z is max(X, Y).
smaller(X, Y, Z) :- Z is min(X, Y).

% It ends if either list has an end.
reverse(List, Reversed) :- same_length(List, Reversed), onto(List, [], Reversed).

onto([], Stack, Stack).
onto([Item|Items], Stack, Reversed) :- onto(Items, [Item|Stack], Reversed).

transpose([], []).
transpose([Row|Rows], Columns) :- maplist(same_length(Row), Rows), columns(Row, [Row|Rows], Columns).

columns([], _, []).
columns([_|Count], Rows, [Column|Columns]) :- maplist(cell, Rows, Column, Tails), columns(Count, Tails, Columns).

cell([Head|Tail], Head, Tail).

maplist(Goal, A, B, C, D, E) :- in_step([A, B, C, D, E], Goal).
maplist(Goal, A, B, C, D, E, F) :- in_step([A, B, C, D, E, F], Goal).
maplist(Goal, A, B, C, D, E, F, G) :- in_step([A, B, C, D, E, F, G], Goal).
maplist(Goal, A, B, C, D, E, F, G, H) :- in_step([A, B, C, D, E, F, G, H], Goal).

in_step(Lists, _) :- maplist(=([]), Lists).
in_step(Lists, Goal) :- maplist(cell, Lists, Heads, Tails), apply(Goal, Heads), in_step(Tails, Goal).
