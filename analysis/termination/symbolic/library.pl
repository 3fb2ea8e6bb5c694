% Models of library predicates. Each has the answers of the real predicate, in the same order, and ends exactly when
% the real one does. They are written as plain recursions so that the prover can reason about them like any other.

repeat.
repeat :- repeat.

append([], Back, Back).
append([Item|Front], Back, [Item|Whole]) :- append(Front, Back, Whole).

member(Item, [Item|_]).
member(Item, [_|Items]) :- member(Item, Items).

memberchk(Item, Items) :-
    '$expect_cell'(Items),
    Items = [First|Rest],
    ( Item = First -> true ; memberchk(Item, Rest) ).

select(Item, [Item|Rest], Rest).
select(Item, [Kept|Items], [Kept|Rest]) :- select(Item, Items, Rest).

selectchk(Item, [First|Items], Rest) :-
    (   Item = First, Rest = Items
    ->  true
    ;   Rest = [First|Others], selectchk(Item, Items, Others)
    ).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Kept|Items], New, [Kept|Changed]) :- select(Old, Items, New, Changed).

last([Item], Item).
last([_, Next|Items], Item) :- last([Next|Items], Item).

nextto(Left, Right, [Left, Right|_]).
nextto(Left, Right, [_|Items]) :- nextto(Left, Right, Items).

same_length([], []).
same_length([_|These], [_|Those]) :- same_length(These, Those).

reverse(Items, Reversed) :- '$reverse'(Items, Reversed, [], Reversed).

'$reverse'([], [], Reversed, Reversed).
'$reverse'([Item|Items], [_|Room], Done, Reversed) :- '$reverse'(Items, Room, [Item|Done], Reversed).

length(Items, Count) :-
    (   var(Count)
    ->  '$expect_list'(Items), '$count'(Items, Counted), Count = Counted
    ;   '$expect_integer'(Count),
        (   Count < 0
        ->  '$raise'
        ;   '$expect_list'(Items), '$of_length'(Count, Items)
        )
    ).

'$count'([], 0).
'$count'([_|Items], Count) :- '$count'(Items, Fewer), Count is Fewer + 1.

'$of_length'(Count, Items) :-
    (   Count =< 0
    ->  Count =:= 0, Items = []
    ;   Items = [_|Rest], Fewer is Count - 1, '$of_length'(Fewer, Rest)
    ).

between(Low, High, Value) :-
    '$expect_integer'(Low),
    (   '$is_infinite'(High)
    ->  ( var(Value) -> '$from'(Low, Value) ; '$expect_integer'(Value), Low =< Value )
    ;   '$expect_integer'(High),
        ( var(Value) -> '$range'(Low, High, Value) ; '$expect_integer'(Value), Low =< Value, Value =< High )
    ).

'$from'(Low, Low).
'$from'(Low, Value) :- Next is Low + 1, '$from'(Next, Value).

'$range'(Low, High, Low) :- Low =< High.
'$range'(Low, High, Value) :- Low < High, Next is Low + 1, '$range'(Next, High, Value).

numlist(Low, High, Numbers) :- '$expect_integer'(Low), '$expect_integer'(High), Low =< High, '$numlist'(Low, High, Numbers).

'$numlist'(Low, High, [Low|Numbers]) :-
    (   Low >= High
    ->  Numbers = []
    ;   Next is Low + 1, '$numlist'(Next, High, Numbers)
    ).

succ(Before, After) :-
    (   var(Before)
    ->  '$expect_integer'(After), ( After < 0 -> '$raise' ; After > 0, Before is After - 1 )
    ;   '$expect_integer'(Before),
        (   Before < 0
        ->  '$raise'
        ;   var(After)
        ->  After is Before + 1
        ;   '$expect_integer'(After), ( After < 0 -> '$raise' ; After =:= Before + 1 )
        )
    ).

nth0(Index, Items, Item) :- '$nth'(0, Index, Items, Item, _).
nth1(Index, Items, Item) :- '$nth'(1, Index, Items, Item, _).
nth0(Index, Items, Item, Rest) :- '$nth'(0, Index, Items, Item, Rest).
nth1(Index, Items, Item, Rest) :- '$nth'(1, Index, Items, Item, Rest).

'$nth'(First, Index, Items, Item, Rest) :-
    (   var(Index)
    ->  '$position'(Items, Item, Rest, Skipped), Index is First + Skipped
    ;   '$expect_integer'(Index),
        ( Index < First -> '$raise' ; Skipped is Index - First, '$skip'(Skipped, Items, Item, Rest) )
    ).

'$position'([Item|Rest], Item, Rest, 0).
'$position'([Kept|Items], Item, [Kept|Rest], Skipped) :- '$position'(Items, Item, Rest, Fewer), Skipped is Fewer + 1.

'$skip'(Count, [First|Items], Item, Rest) :-
    (   Count =< 0
    ->  Item = First, Rest = Items
    ;   Rest = [First|Others], Fewer is Count - 1, '$skip'(Fewer, Items, Item, Others)
    ).

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

foldl(_, [], Result, Result).
foldl(Goal, [A|As], Start, Result) :- call(Goal, A, Start, Next), foldl(Goal, As, Next, Result).

foldl(_, [], [], Result, Result).
foldl(Goal, [A|As], [B|Bs], Start, Result) :- call(Goal, A, B, Start, Next), foldl(Goal, As, Bs, Next, Result).

include(_, [], []).
include(Test, [Item|Items], Kept) :-
    ( call(Test, Item) -> Kept = [Item|Rest] ; Kept = Rest ),
    include(Test, Items, Rest).

exclude(_, [], []).
exclude(Test, [Item|Items], Kept) :-
    ( call(Test, Item) -> Kept = Rest ; Kept = [Item|Rest] ),
    exclude(Test, Items, Rest).

partition(_, [], [], []).
partition(Test, [Item|Items], Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|Rest], partition(Test, Items, Rest, Failed)
    ;   Failed = [Item|Rest], partition(Test, Items, Passed, Rest)
    ).

convlist(_, [], []).
convlist(Goal, [Item|Items], Results) :-
    ( call(Goal, Item, Result) -> Results = [Result|Rest] ; Results = Rest ),
    convlist(Goal, Items, Rest).
