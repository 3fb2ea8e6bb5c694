% Maps as red-black trees (Guibas and Sedgewick): t(Nil, Root), where a node is red(Left, Key, Value, Right) or
% black(Left, Key, Value, Right), and every leaf is the one term Nil.
:- module(rbtrees,
          [ is_rbtree/1, list_to_rbtree/2, ord_list_to_rbtree/2, rb_apply/4, rb_clone/3, rb_del_max/4, rb_del_min/4,
            rb_delete/3, rb_delete/4, rb_empty/1, rb_fold/4, rb_in/3, rb_insert/4, rb_insert_new/4, rb_keys/2,
            rb_lookup/3, rb_map/2, rb_map/3, rb_max/3, rb_min/3, rb_new/1, rb_next/4, rb_partial_map/4,
            rb_previous/4, rb_size/2, rb_update/4, rb_update/5, rb_visit/2
          ]).
:- meta_predicate rb_apply(+, +, 2, -), rb_fold(3, +, +, -), rb_map(+, 1), rb_map(+, 2, -), rb_partial_map(+, +, 2, -).

rb_new(Tree) :- rb_empty(Tree).
rb_empty(t(Nil, Nil)) :- Nil = black('', _, _, '').

%   node(?Node, ?Colour, ?Left, ?Key, ?Value, ?Right): fails on a leaf.
node(red(Left, Key, Value, Right), red, Left, Key, Value, Right).
node(black(Left, Key, Value, Right), black, Left, Key, Value, Right) :- Left \== ''.

new_node(red, Left, Key, Value, Right, red(Left, Key, Value, Right)).
new_node(black, Left, Key, Value, Right, black(Left, Key, Value, Right)).

% A node seen from one side, so that each rotation is written once.
sides(<, Node, Colour, Near, Key-Value, Far) :- node(Node, Colour, Near, Key, Value, Far).
sides(>, Node, Colour, Near, Key-Value, Far) :- node(Node, Colour, Far, Key, Value, Near).

joined(<, Colour, Near, Key-Value, Far, Node) :- new_node(Colour, Near, Key, Value, Far, Node).
joined(>, Colour, Near, Key-Value, Far, Node) :- new_node(Colour, Far, Key, Value, Near, Node).

is_leaf(black(Left, _, _, _)) :- Left == ''.
is_red(red(_, _, _, _)).

blackened(Node, Black) :- ( Node = red(L, K, V, R) -> Black = black(L, K, V, R) ; Black = Node ).

root(t(_, Node), Root) => Root = Node.

rb_lookup(Key, Value, Tree) :- root(Tree, Root), lookup(Root, Key, Value).

lookup(Node, Key, Value) :-
    node(Node, _, Left, K, V, Right),
    compare(Order, Key, K),
    ( Order == (=) -> Value = V ; Order == (<) -> lookup(Left, Key, Value) ; lookup(Right, Key, Value) ).

rb_min(Tree, Key, Value) :- root(Tree, Root), outermost(Root, <, Key-Value).
rb_max(Tree, Key, Value) :- root(Tree, Root), outermost(Root, >, Key-Value).

outermost(Node, Side, Pair) :-
    sides(Side, Node, _, Near, Here, _),
    ( is_leaf(Near) -> Pair = Here ; outermost(Near, Side, Pair) ).

rb_next(Tree, Key, Next, Value) :- root(Tree, Root), neighbour(Root, <, Key, none, Next-Value).
rb_previous(Tree, Key, Previous, Value) :- root(Tree, Root), neighbour(Root, >, Key, none, Previous-Value).

neighbour(Node, Side, Key, Passed, Pair) :-
    sides(Side, Node, _, Near, K-V, Far),
    compare(Order, Key, K),
    (   Order == Side
    ->  neighbour(Near, Side, Key, K-V, Pair)
    ;   Order \== (=)
    ->  neighbour(Far, Side, Key, Passed, Pair)
    ;   is_leaf(Far)
    ->  Pair = Passed
    ;   outermost(Far, Side, Pair)
    ).

rb_visit(Tree, Pairs) :- root(Tree, Root), in_order(Root, Pairs, []).

in_order(Node, Pairs, Rest) :-
    (   node(Node, _, Left, Key, Value, Right)
    ->  in_order(Left, Pairs, [Key-Value|Later]),
        in_order(Right, Later, Rest)
    ;   Pairs = Rest
    ).

rb_keys(Tree, Keys) :- rb_visit(Tree, Pairs), pairs_keys(Pairs, Keys).
rb_size(Tree, Size) :- rb_visit(Tree, Pairs), length(Pairs, Size).
rb_in(Key, Value, Tree) :- rb_visit(Tree, Pairs), member(Key-Value, Pairs).
rb_fold(Goal, Tree, Start, End) :- rb_visit(Tree, Pairs), foldl(Goal, Pairs, Start, End).
rb_map(Tree, Test) :- rb_visit(Tree, Pairs), pairs_values(Pairs, Values), once(maplist(Test, Values)).

rb_clone(t(Nil, Root), Clone, Pairs) => Clone = t(Nil, Copy), cloned(Root, Copy, Pairs, []).

cloned(Node, Copy, Pairs, Rest) :-
    (   node(Node, Colour, Left, Key, _, Right)
    ->  new_node(Colour, NewLeft, Key, Value, NewRight, Copy),
        cloned(Left, NewLeft, Pairs, [Key-Value|Later]),
        cloned(Right, NewRight, Later, Rest)
    ;   Copy = Node,
        Pairs = Rest
    ).

rb_map(Tree, Convert, Mapped) :-
    rb_visit(Tree, Old),
    rb_clone(Tree, Mapped, New),
    maplist(converted(Convert), Old, New).

converted(Convert, _-Old, _-New) :- call(Convert, Old, New), !.

rb_update(Tree, Key, New, Updated) :- rb_update(Tree, Key, _, New, Updated).
rb_update(t(Nil, Root), Key, Old, New, Updated) => Updated = t(Nil, Changed), update(Root, Key, Old, New, Changed).

update(Node, Key, Old, New, Changed) :-
    node(Node, Colour, Left, K, V, Right),
    compare(Order, Key, K),
    (   Order == (=)
    ->  Old = V,
        new_node(Colour, Left, K, New, Right, Changed)
    ;   sides(Order, Node, _, Near, Pair, Far),
        joined(Order, Colour, Updated, Pair, Far, Changed),
        update(Near, Key, Old, New, Updated)
    ).

rb_apply(Tree, Key, Convert, Updated) :- rb_update(Tree, Key, Old, New, Updated), call(Convert, Old, New).
rb_partial_map(Tree, Keys, Convert, Updated) :- foldl(applied(Convert), Keys, Tree, Updated).

applied(Convert, Key, Tree, Updated) :-
    ( rb_update(Tree, Key, Old, New, Changed) -> once(call(Convert, Old, New)), Updated = Changed ; Updated = Tree ).

rb_insert(Tree, Key, Value, Larger) :- insert_root(Tree, Key-Value, replace, Larger).
rb_insert_new(Tree, Key, Value, Larger) :- insert_root(Tree, Key-Value, refuse, Larger).

insert_root(t(Nil, Root), Pair, Policy, Larger) =>
    insert(Root, Pair, Policy, Grown),
    blackened(Grown, Black),
    Larger = t(Nil, Black).

insert(Node, Key-Value, Policy, Grown) :-
    (   node(Node, Colour, Left, K, _, Right)
    ->  compare(Order, Key, K),
        (   Order == (=)
        ->  Policy == replace,
            new_node(Colour, Left, K, Value, Right, Grown)
        ;   sides(Order, Node, _, Near, Pair, Far),
            insert(Near, Key-Value, Policy, Larger),
            without_red_pair(Order, Colour, Larger, Pair, Far, Grown)
        )
    ;   Grown = red(Node, Key, Value, Node)
    ).

without_red_pair(Side, Colour, Near, Pair, Far, Node) :-
    (   Near = red(Left, _, _, Right), ( is_red(Left) ; is_red(Right) )
    ->  sides(Side, Near, _, Outer, Below, Inner),
        (   is_red(Far)
        ->  blackened(Near, BlackNear),
            blackened(Far, BlackFar),
            joined(Side, red, BlackNear, Pair, BlackFar, Node)
        ;   rotated(Side, Outer, Below, Inner, Pair, Far, Node)
        )
    ;   joined(Side, Colour, Near, Pair, Far, Node)
    ).

rotated(Side, Outer, Below, Inner, Pair, Far, Node) :-
    (   sides(Side, Inner, red, A, Middle, B)
    ->  joined(Side, red, Outer, Below, A, First),
        joined(Side, red, B, Pair, Far, Second),
        joined(Side, black, First, Middle, Second, Node)
    ;   joined(Side, red, Inner, Pair, Far, Second),
        joined(Side, black, Outer, Below, Second, Node)
    ).

rb_delete(Tree, Key, Smaller) :- rb_delete(Tree, Key, _, Smaller).
rb_delete(t(Nil, Root), Key, Value, Smaller) => remove(Root, Key, Value, Rest, _), Smaller = t(Nil, Rest).
rb_del_min(t(Nil, Root), Key, Value, Smaller) => pop(Root, <, Key-Value, Rest, _), Smaller = t(Nil, Rest).
rb_del_max(t(Nil, Root), Key, Value, Smaller) => pop(Root, >, Key-Value, Rest, _), Smaller = t(Nil, Rest).

%   remove(+Node, +Key, -Value, -Rest, -Short): Short is true if Rest has one black node fewer on its paths.
remove(Node, Key, Value, Rest, Short) :-
    node(Node, Colour, Left, K, V, Right),
    compare(Order, Key, K),
    (   Order \== (=)
    ->  sides(Order, Node, _, Near, Pair, Far),
        remove(Near, Key, Value, Smaller, Shrank),
        evened(Shrank, Order, Colour, Smaller, Pair, Far, Rest, Short)
    ;   Value = V,
        (   is_leaf(Right)
        ->  promoted(Colour, Left, Rest, Short)
        ;   pop(Right, <, Next, Smaller, Shrank),
            evened(Shrank, >, Colour, Smaller, Next, Left, Rest, Short)
        )
    ).

pop(Node, Side, Popped, Rest, Short) :-
    sides(Side, Node, Colour, Near, Pair, Far),
    (   is_leaf(Near)
    ->  Popped = Pair,
        promoted(Colour, Far, Rest, Short)
    ;   pop(Near, Side, Popped, Smaller, Shrank),
        evened(Shrank, Side, Colour, Smaller, Pair, Far, Rest, Short)
    ).

promoted(Colour, Child, Rest, Short) :-
    blackened(Child, Rest),
    ( ( Colour == red ; is_red(Child) ) -> Short = false ; Short = true ).

evened(false, Side, Colour, Near, Pair, Far, Node, false) :- joined(Side, Colour, Near, Pair, Far, Node).
evened(true, Side, Colour, Near, Pair, Sibling, Node, Short) :-
    sides(Side, Sibling, SiblingColour, Inner, Above, Outer),
    (   SiblingColour == red
    ->  evened(true, Side, red, Near, Pair, Inner, Lower, _),
        joined(Side, black, Lower, Above, Outer, Node),
        Short = false
    ;   sides(Side, Inner, red, A, Middle, B)
    ->  joined(Side, black, Near, Pair, A, First),
        joined(Side, black, B, Above, Outer, Second),
        joined(Side, Colour, First, Middle, Second, Node),
        Short = false
    ;   is_red(Outer)
    ->  joined(Side, black, Near, Pair, Inner, First),
        blackened(Outer, Second),
        joined(Side, Colour, First, Above, Second, Node),
        Short = false
    ;   joined(Side, red, Inner, Above, Outer, Red),
        joined(Side, black, Near, Pair, Red, Node),
        ( Colour == red -> Short = false ; Short = true )
    ).

list_to_rbtree(Pairs, Tree) :- sort(Pairs, Sorted), ord_list_to_rbtree(Sorted, Tree).

% Only the deepest level is red.
ord_list_to_rbtree(Pairs, Tree) :-
    rb_empty(t(Nil, _)),
    length(Pairs, Count),
    Deepest is msb(max(Count, 1)),
    build(Count, Deepest, Nil, Pairs, [], Built),
    blackened(Built, Root),
    Tree = t(Nil, Root).

build(0, _, Nil, Pairs, Rest, Node) => Rest = Pairs, Node = Nil.
build(Count, Depth, Nil, Pairs, Rest, Node) =>
    ( Depth =:= 0 -> Colour = red ; Colour = black ),
    Below is Depth - 1,
    LeftCount is (Count - 1) // 2,
    RightCount is Count // 2,
    build(LeftCount, Below, Nil, Pairs, [Key-Value|Later], Left),
    build(RightCount, Below, Nil, Later, Rest, Right),
    new_node(Colour, Left, Key, Value, Right, Node).

is_rbtree(Tree) :-
    subsumes_term(t(_, _), Tree),
    root(Tree, Root),
    black_height(Root, _),
    rb_keys(Tree, Keys),
    is_ordset(Keys).

black_height(Node, Height) :-
    nonvar(Node),
    (   node(Node, Colour, Left, _, _, Right)
    ->  black_height(Left, Below),
        black_height(Right, Below),
        ( Colour == black -> Height is Below + 1 ; \+ is_red(Left), \+ is_red(Right), Height = Below )
    ;   is_leaf(Node),
        Height = 0
    ).
