% Sets as sorted lists without duplicates.
:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_add_element/3, ord_del_element/3, ord_disjoint/2, ord_empty/1,
            ord_intersect/2, ord_intersect/3, ord_intersection/2, ord_intersection/3, ord_intersection/4,
            ord_memberchk/2, ord_selectchk/3, ord_seteq/2, ord_subset/2, ord_subtract/3, ord_symdiff/3, ord_union/2,
            ord_union/3, ord_union/4
          ]).

is_ordset(Set) :- is_list(Set), ( Set = [First|Others] -> ascending(Others, First) ; true ).

ascending([], _).
ascending([Item|Items], Previous) :- Previous @< Item, ascending(Items, Item).

ord_empty([]).
ord_seteq(Xs, Ys) :- Xs == Ys.
list_to_ord_set(List, Set) :- sort(List, Set).

ord_memberchk(X, [Item|Items]) :-
    compare(Order, X, Item),
    ( Order == (>) -> ord_memberchk(X, Items) ; Order == (=) ).

ord_add_element([], X, [X]).
ord_add_element([Item|Items], X, Set) :-
    compare(Order, X, Item),
    (   Order == (>)
    ->  Set = [Item|More],
        ord_add_element(Items, X, More)
    ;   Order == (<)
    ->  Set = [X, Item|Items]
    ;   Set = [Item|Items]
    ).

ord_del_element(Set, X, Others) :- ord_subtract(Set, [X], Others).

ord_selectchk(X, Set, Others) :-
    (   is_list(Set)
    ->  ord_memberchk(X, Set),
        ord_del_element(Set, X, Others)
    ;   \+ ord_memberchk(X, Others),
        ord_add_element(Others, X, Set)
    ).

%   venn(+Xs, +Ys, -OnlyXs, -Both, -OnlyYs): the one merge behind most operations.
venn([], Ys, OnlyXs, Both, OnlyYs) => OnlyXs = [], Both = [], OnlyYs = Ys.
venn(Xs, [], OnlyXs, Both, OnlyYs) => OnlyXs = Xs, Both = [], OnlyYs = [].
venn([X|Xs], [Y|Ys], OnlyXs, Both, OnlyYs) =>
    compare(Order, X, Y),
    (   Order == (<)
    ->  OnlyXs = [X|More],
        venn(Xs, [Y|Ys], More, Both, OnlyYs)
    ;   Order == (>)
    ->  OnlyYs = [Y|More],
        venn([X|Xs], Ys, OnlyXs, Both, More)
    ;   Both = [X|More],
        venn(Xs, Ys, OnlyXs, More, OnlyYs)
    ).

ord_subset(Xs, Ys) :- venn(Xs, Ys, [], _, _).
ord_disjoint(Xs, Ys) :- venn(Xs, Ys, _, [], _).
ord_intersect(Xs, Ys) :- \+ ord_disjoint(Xs, Ys).
ord_intersect(Xs, Ys, Both) :- venn(Xs, Ys, _, Both, _).
ord_intersection(Xs, Ys, Both) :- venn(Xs, Ys, _, Both, _).
ord_intersection(Xs, Ys, Both, OnlyYs) :- venn(Xs, Ys, _, Both, OnlyYs).
ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).
ord_subtract(Xs, Ys, OnlyXs) :- venn(Xs, Ys, OnlyXs, _, _).
ord_symdiff(Xs, Ys, One) :- venn(Xs, Ys, OnlyXs, _, OnlyYs), ord_union(OnlyXs, OnlyYs, One).

ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).
ord_union(Xs, Ys, Union, OnlyYs) :- venn(Xs, Ys, _, _, OnlyYs), ord_union(Xs, OnlyYs, Union).

ord_union([], Ys, Union) => Union = Ys.
ord_union(Xs, [], Union) => Union = Xs.
ord_union([X|Xs], [Y|Ys], Union) =>
    compare(Order, X, Y),
    (   Order == (<)
    ->  Union = [X|More],
        ord_union(Xs, [Y|Ys], More)
    ;   Order == (>)
    ->  Union = [Y|More],
        ord_union([X|Xs], Ys, More)
    ;   Union = [X|More],
        ord_union(Xs, Ys, More)
    ).
