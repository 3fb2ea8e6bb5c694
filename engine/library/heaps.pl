% Priority queues as pairing heaps (Fredman, Sedgewick, Sleator and Tarjan): heap(Tree, Size), where a tree is `nil` or
% t(Item, Priority, Subtrees).
:- module(heaps,
          [ add_to_heap/4, delete_from_heap/4, empty_heap/1, get_from_heap/4, heap_size/2, heap_to_list/2, is_heap/1,
            list_to_heap/2, merge_heaps/3, min_of_heap/3, min_of_heap/5, singleton_heap/3
          ]).

empty_heap(heap(nil, 0)).
singleton_heap(heap(t(Item, Priority, []), 1), Priority, Item).
heap_size(heap(_, Size), Size).
min_of_heap(heap(t(Item, Priority, _), _), Priority, Item).

min_of_heap(Heap, Priority, Item, NextPriority, NextItem) :-
    get_from_heap(Heap, Priority, Item, Rest),
    min_of_heap(Rest, NextPriority, NextItem).

is_heap(Heap) :-
    nonvar(Heap), Heap = heap(Tree, Size), integer(Size), nonvar(Tree), ( Size =:= 0 -> Tree = nil ; Tree = t(_, _, _) ).

link(nil, Tree, Linked) => Linked = Tree.
link(Tree, nil, Linked) => Linked = Tree.
link(First, Second, Linked) =>
    First = t(Item1, Priority1, Below1),
    Second = t(Item2, Priority2, Below2),
    (   Priority1 @< Priority2
    ->  Linked = t(Item1, Priority1, [Second|Below1])
    ;   Linked = t(Item2, Priority2, [First|Below2])
    ).

link_all([], Tree) => Tree = nil.
link_all([Only], Tree) => Tree = Only.
link_all([First, Second|Others], Tree) => link(First, Second, Pair), link_all(Others, Rest), link(Pair, Rest, Tree).

merge_heaps(heap(First, Size1), heap(Second, Size2), heap(Tree, Size)) :-
    link(First, Second, Tree),
    Size is Size1 + Size2.

add_to_heap(Heap, Priority, Item, Larger) :- singleton_heap(One, Priority, Item), merge_heaps(Heap, One, Larger).

get_from_heap(heap(t(Item, Priority, Below), Size), Priority, Item, heap(Tree, Smaller)) :-
    link_all(Below, Tree),
    Smaller is Size - 1.

delete_from_heap(Heap, Priority, Item, Smaller) :-
    get_from_heap(Heap, Least, First, Rest),
    (   Least-First = Priority-Item
    ->  Smaller = Rest
    ;   delete_from_heap(Rest, Priority, Item, Others),
        add_to_heap(Others, Least, First, Smaller)
    ).

list_to_heap(Pairs, Heap) :- foldl(add_pair, Pairs, heap(nil, 0), Heap).

add_pair(Priority-Item, Heap, Larger) :- add_to_heap(Heap, Priority, Item, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Item, Rest)
    ->  Pairs = [Priority-Item|More],
        heap_to_list(Rest, More)
    ;   Pairs = []
    ).
