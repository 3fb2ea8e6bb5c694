% Lists as sequences and as unordered sets.
:- module(lists,
          [ append/2, append/3, clumped/2, delete/3, flatten/2, intersection/3, is_set/1, last/2, list_to_set/2,
            max_list/2, max_member/2, max_member/3, member/2, memberchk/2, min_list/2, min_member/2, min_member/3,
            nextto/3, nth0/3, nth0/4, nth1/3, nth1/4, numlist/3, permutation/2, prefix/2, proper_length/2, reverse/2,
            same_length/2, select/3, select/4, selectchk/3, selectchk/4, subset/2, subtract/3, sum_list/2, union/3
          ]).
:- meta_predicate max_member(2, -, +), min_member(2, -, +).

append([], Back, Back).
append([X|Front], Back, [X|Whole]) :- append(Front, Back, Whole).

append(Parts, Whole) :- must_be(list, Parts), join(Parts, Whole).

join([], []).
join([Part|Parts], Whole) :- append(Part, Rest, Whole), join(Parts, Rest).

prefix(Front, Whole) :- append(Front, _, Whole).

% Indexing on the rest of the list leaves no choice point at the last element.
member(X, [Item|Items]) :- here_or_later(Items, Item, X).

here_or_later(_, X, X).
here_or_later([Item|Items], _, X) :- here_or_later(Items, Item, X).

select(X, [Item|Items], Others) :- take(Items, Item, X, Others).

take(Items, X, X, Items).
take([Next|Items], Item, X, [Item|Others]) :- take(Items, Next, X, Others).

selectchk(X, Items, Others) :- select(X, Items, Found), !, Others = Found.

select(Old, [Old|Items], New, [New|Items]).
select(Old, [Item|Olds], New, [Item|News]) :- select(Old, Olds, New, News).

selectchk(Old, Olds, New, News) :- select(Old, Olds, New, News), !.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Items]) :- nextto(X, Y, Items).

last([Item|Items], Last) :- final(Items, Item, Last).

final([], Last, Last).
final([Item|Items], _, Last) :- final(Items, Item, Last).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

proper_length(List, Length) :- is_list(List), length(List, Count), Length = Count.

reverse(List, Reversed) :-
    (   '$reversed'(List, Result)
    ->  Reversed = Result
    ;   same_length(List, Reversed),
        '$reversed'(List, Reversed)
    ).

permutation(Xs, Ys) :-
    (   is_of_type(list_or_partial_list, Xs), is_of_type(list_or_partial_list, Ys)
    ->  true
    ;   must_be(list, Xs),
        must_be(list, Ys)
    ),
    same_length(Xs, Ys),
    arrange(Xs, Ys).

arrange([], []).
arrange([X|Xs], [Y|Ys]) :- take(Xs, X, Y, Others), arrange(Others, Ys).

delete([], _, []).
delete([Item|Items], Pattern, Kept) :-
    (   Item \= Pattern
    ->  Kept = [Item|More]
    ;   Kept = More
    ),
    delete(Items, Pattern, More).

flatten(Tree, Leaves) :- leaves(Tree, Found, []), Leaves = Found.

leaves(Tree, Leaves, Rest) :-
    (   Tree == []
    ->  Leaves = Rest
    ;   nonvar(Tree), Tree = [Left|Right]
    ->  leaves(Left, Leaves, Middle),
        leaves(Right, Middle, Rest)
    ;   Leaves = [Tree|Rest]
    ).

clumped([], []).
clumped([Item|Items], Runs) :- runs(Items, Item, 1, Runs).

runs([], Item, Count, [Item-Count]).
runs([Next|Items], Item, Count, Runs) :-
    (   Next == Item
    ->  More is Count + 1,
        runs(Items, Item, More, Runs)
    ;   Runs = [Item-Count|Later],
        runs(Items, Next, 1, Later)
    ).

nth0(Index, List, Item) :- nth(Index, 0, List, Item).
nth1(Index, List, Item) :- nth(Index, 1, List, Item).

nth(Index, Base, List, Item) :-
    (   var(Index)
    ->  List = [First|Items],
        numbered(Items, First, Base, Index, Item)
    ;   '$drop'(Index, Base, List, [Item|_])
    ).

numbered(_, Item, Index, Index, Item).
numbered([Next|Items], _, Here, Index, Item) :- There is Here + 1, numbered(Items, Next, There, Index, Item).

nth0(Index, List, Item, Others) :- nth(Index, 0, nonneg, List, Item, Others).
nth1(Index, List, Item, Others) :- nth(Index, 1, positive_integer, List, Item, Others).

nth(Index, Base, Type, List, Item, Others) :-
    (   var(Index)
    ->  take_any(List, Base, Index, Item, Others)
    ;   must_be(Type, Index),
        take_at(List, Base, Index, Item, Others)
    ).

take_any([Item|Others], Index, Index, Item, Others).
take_any([Kept|Items], Here, Index, Item, [Kept|Others]) :-
    There is Here + 1,
    take_any(Items, There, Index, Item, Others).

take_at([First|Items], Here, Index, Item, Others) :-
    (   Here =:= Index
    ->  Item = First,
        Others = Items
    ;   Others = [First|More],
        There is Here + 1,
        take_at(Items, There, Index, Item, More)
    ).

sum_list(Numbers, Sum) :- sum_list(Numbers, 0, Sum).

sum_list([], Total, Sum) => Sum = Total.
sum_list([Number|Numbers], SoFar, Sum) => Total is SoFar + Number, sum_list(Numbers, Total, Sum).

max_list([], _) => fail.
max_list([Number|Numbers], Max) => max_list(Numbers, Number, Max).

max_list([], Best, Max) => Max = Best.
max_list([Number|Numbers], SoFar, Max) => Best is max(SoFar, Number), max_list(Numbers, Best, Max).

min_list([], _) => fail.
min_list([Number|Numbers], Min) => min_list(Numbers, Number, Min).

min_list([], Best, Min) => Min = Best.
min_list([Number|Numbers], SoFar, Min) => Best is min(SoFar, Number), min_list(Numbers, Best, Min).

max_member(Max, Items) :- max_member(@=<, Max, Items).
min_member(Min, Items) :- min_member(@=<, Min, Items).

max_member(AtMost, Max, [Item|Items]) :- foldl(higher(AtMost), Items, Item, Best), Max = Best.
min_member(AtMost, Min, [Item|Items]) :- foldl(lower(AtMost), Items, Item, Best), Min = Best.

higher(AtMost, Item, SoFar, Best) :- ( call(AtMost, Item, SoFar) -> Best = SoFar ; Best = Item ).
lower(AtMost, Item, SoFar, Best) :- ( call(AtMost, SoFar, Item) -> Best = SoFar ; Best = Item ).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

subset([], _) => true.
subset([X|Xs], Set) => memberchk(X, Set), subset(Xs, Set).

intersection([], _, Both) => Both = [].
intersection([X|Xs], Ys, Both) =>
    ( memberchk(X, Ys) -> Both = [X|More] ; Both = More ),
    intersection(Xs, Ys, More).

subtract([], _, Kept) => Kept = [].
subtract([X|Xs], Ys, Kept) =>
    ( memberchk(X, Ys) -> Kept = More ; Kept = [X|More] ),
    subtract(Xs, Ys, More).

union([], Ys, Either) => Either = Ys.
union([X|Xs], Ys, Either) =>
    ( memberchk(X, Ys) -> Either = More ; Either = [X|More] ),
    union(Xs, Ys, More).
