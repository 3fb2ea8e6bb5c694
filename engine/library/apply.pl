% Calls a goal on each element of one or more lists.
:- module(apply,
          [ convlist/3, exclude/3, foldl/4, foldl/5, foldl/6, foldl/7, include/3, maplist/2, maplist/3, maplist/4,
            maplist/5, partition/4, partition/5, scanl/4, scanl/5, scanl/6, scanl/7
          ]).
:- meta_predicate
    convlist(2, +, -), exclude(1, +, -), include(1, +, -), partition(1, +, -, -), partition(2, +, -, -, -),
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    foldl(3, ?, +, -), foldl(4, ?, ?, +, -), foldl(5, ?, ?, ?, +, -), foldl(6, ?, ?, ?, ?, +, -),
    scanl(3, ?, +, -), scanl(4, ?, ?, +, -), scanl(5, ?, ?, ?, +, -), scanl(6, ?, ?, ?, ?, +, -).

% Each loop takes its first list first, where indexing makes it deterministic.

maplist(Goal, As) :- each(As, Goal).

each([], _).
each([A|As], Goal) :- call(Goal, A), each(As, Goal).

maplist(Goal, As, Bs) :- each(As, Bs, Goal).

each([], [], _).
each([A|As], [B|Bs], Goal) :- call(Goal, A, B), each(As, Bs, Goal).

maplist(Goal, As, Bs, Cs) :- each(As, Bs, Cs, Goal).

each([], [], [], _).
each([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), each(As, Bs, Cs, Goal).

maplist(Goal, As, Bs, Cs, Ds) :- each(As, Bs, Cs, Ds, Goal).

each([], [], [], [], _).
each([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), each(As, Bs, Cs, Ds, Goal).

foldl(Goal, As, Start, End) :- fold(As, Goal, Start, End).

fold([], _, End, End).
fold([A|As], Goal, Start, End) :-
    call(Goal, A, Start, Next),
    fold(As, Goal, Next, End).

foldl(Goal, As, Bs, Start, End) :- fold(As, Bs, Goal, Start, End).

fold([], [], _, End, End).
fold([A|As], [B|Bs], Goal, Start, End) :-
    call(Goal, A, B, Start, Next),
    fold(As, Bs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Start, End) :- fold(As, Bs, Cs, Goal, Start, End).

fold([], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next),
    fold(As, Bs, Cs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Ds, Start, End) :- fold(As, Bs, Cs, Ds, Goal, Start, End).

fold([], [], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, End) :-
    call(Goal, A, B, C, D, Start, Next),
    fold(As, Bs, Cs, Ds, Goal, Next, End).

scanl(Goal, As, Start, [Start|States]) :- scan(As, Goal, Start, States).

scan([], _, _, []).
scan([A|As], Goal, Start, [Next|States]) :-
    call(Goal, A, Start, Next),
    scan(As, Goal, Next, States).

scanl(Goal, As, Bs, Start, [Start|States]) :- scan(As, Bs, Goal, Start, States).

scan([], [], _, _, []).
scan([A|As], [B|Bs], Goal, Start, [Next|States]) :-
    call(Goal, A, B, Start, Next),
    scan(As, Bs, Goal, Next, States).

scanl(Goal, As, Bs, Cs, Start, [Start|States]) :- scan(As, Bs, Cs, Goal, Start, States).

scan([], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], Goal, Start, [Next|States]) :-
    call(Goal, A, B, C, Start, Next),
    scan(As, Bs, Cs, Goal, Next, States).

scanl(Goal, As, Bs, Cs, Ds, Start, [Start|States]) :- scan(As, Bs, Cs, Ds, Goal, Start, States).

scan([], [], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, [Next|States]) :-
    call(Goal, A, B, C, D, Start, Next),
    scan(As, Bs, Cs, Ds, Goal, Next, States).

include(Test, Items, Passed) :- divide(Items, Test, Passed, _).
exclude(Test, Items, Failed) :- divide(Items, Test, _, Failed).
partition(Test, Items, Passed, Failed) :- divide(Items, Test, Passed, Failed).

divide([], _, [], []).
divide([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|More],
        divide(Items, Test, More, Failed)
    ;   Failed = [Item|More],
        divide(Items, Test, Passed, More)
    ).

partition(Compare, Items, Less, Equal, Greater) :- classify(Items, Compare, Less, Equal, Greater).

classify([], _, [], [], []).
classify([Item|Items], Compare, Less, Equal, Greater) :-
    call(Compare, Item, Order),
    (   Order = (<)
    ->  Less = [Item|More],
        classify(Items, Compare, More, Equal, Greater)
    ;   Order = (=)
    ->  Equal = [Item|More],
        classify(Items, Compare, Less, More, Greater)
    ;   must_be(oneof([<, =, >]), Order),
        Greater = [Item|More],
        classify(Items, Compare, Less, Equal, More)
    ).

convlist(Convert, Items, Results) :- converted(Items, Convert, Results).

converted([], _, []).
converted([Item|Items], Convert, Results) :-
    ( call(Convert, Item, Result) -> Results = [Result|More] ; Results = More ),
    converted(Items, Convert, More).
