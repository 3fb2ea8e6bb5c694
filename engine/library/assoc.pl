% Maps as AVL trees. `t` is empty; in `t(Key, Value, Lean, Left, Right)`, Lean is `<` if Left is the taller, `>` if
% Right is, and `-` otherwise.
:- module(assoc,
          [ assoc_to_keys/2, assoc_to_list/2, assoc_to_values/2, del_assoc/4, del_max_assoc/4, del_min_assoc/4,
            empty_assoc/1, gen_assoc/3, get_assoc/3, get_assoc/5, is_assoc/1, list_to_assoc/2, map_assoc/2,
            map_assoc/3, max_assoc/3, min_assoc/3, ord_list_to_assoc/2, put_assoc/4
          ]).
:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

empty_assoc(t).

assoc_to_list(Tree, Pairs) :- in_order(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- in_order(Tree, Pairs, []), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- in_order(Tree, Pairs, []), pairs_values(Pairs, Values).

in_order(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    in_order(Left, Pairs, [Key-Value|Later]),
    in_order(Right, Later, Rest).
in_order(t, Rest, Rest).

gen_assoc(Key, Tree, Value) :-
    (   ground(Key)
    ->  get_assoc(Key, Tree, Value)
    ;   assoc_to_list(Tree, Pairs),
        member(Key-Value, Pairs)
    ).

get_assoc(Key, Tree, Old, Updated, New) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, New, Updated).

min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left == t -> Key-Value = K-V ; min_assoc(Left, Key, Value) ).
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right == t -> Key-Value = K-V ; max_assoc(Right, Key, Value) ).

map_assoc(Test, Tree) :- assoc_to_values(Tree, Values), maplist(Test, Values).
map_assoc(Convert, Tree, Mapped) :- mapped(Tree, Convert, Mapped).

mapped(t, _, t).
mapped(t(Key, Old, Lean, Left0, Right0), Convert, t(Key, New, Lean, Left, Right)) :-
    mapped(Left0, Convert, Left),
    call(Convert, Old, New),
    mapped(Right0, Convert, Right).

is_assoc(Tree) :-
    height(Tree, _),
    assoc_to_keys(Tree, Keys),
    ground(Keys),
    is_ordset(Keys).

height(t, Height) => Height = 0.
height(t(_, _, Lean, Left, Right), Height) =>
    height(Left, LeftHeight),
    height(Right, RightHeight),
    lean(LeftHeight, RightHeight, Expected, Height),
    Lean == Expected.
height(_, _) => fail.

lean(LeftHeight, RightHeight, Lean, Height) :-
    Difference is RightHeight - LeftHeight,
    difference_lean(Difference, Lean),
    Height is max(LeftHeight, RightHeight) + 1.

difference_lean(-1, <).
difference_lean(0, -).
difference_lean(1, >).

list_to_assoc(Pairs, Tree) :-
    keysort(Pairs, Sorted),
    ( balanced(Sorted, Built) -> Tree = Built ; domain_error(unique_key_pairs, Pairs) ).

ord_list_to_assoc(Pairs, Tree) :-
    ( balanced(Pairs, Built) -> Tree = Built ; domain_error(key_ordered_pairs, Pairs) ).

balanced(Pairs, Tree) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    length(Pairs, Count),
    build(Count, Pairs, [], Tree, _).

build(0, Pairs, Rest, Tree, Height) => Rest = Pairs, Tree = t, Height = 0.
build(Count, Pairs, Rest, Tree, Height) =>
    LeftCount is Count // 2,
    RightCount is Count - LeftCount - 1,
    build(LeftCount, Pairs, [Key-Value|Later], Left, LeftHeight),
    build(RightCount, Later, Rest, Right, RightHeight),
    lean(LeftHeight, RightHeight, Lean, Height),
    Tree = t(Key, Value, Lean, Left, Right).

put_assoc(Key, Tree, Value, Updated) :- insert(Tree, Key, Value, Result, _), Updated = Result.

%   insert(+Tree, +Key, +Value, -Updated, -Grew)
insert(t, Key, Value, Tree, Grew) => Tree = t(Key, Value, -, t, t), Grew = true.
insert(t(K, V, Lean, Left, Right), Key, Value, Tree, Grew) =>
    compare(Order, Key, K),
    (   Order == (<)
    ->  insert(Left, Key, Value, Taller, Changed),
        grown(Changed, <, t(K, V, Lean, Taller, Right), Tree, Grew)
    ;   Order == (>)
    ->  insert(Right, Key, Value, Taller, Changed),
        grown(Changed, >, t(K, V, Lean, Left, Taller), Tree, Grew)
    ;   Tree = t(K, Value, Lean, Left, Right),
        Grew = false
    ).

% After growing, a tree is taller exactly if it leans; after shrinking, it is shorter exactly if it does not.
grown(false, _, Tree, Tree, false).
grown(true, Side, Stale, Tree, Grew) :-
    tilt(Stale, Side, Tree),
    ( arg(3, Tree, -) -> Grew = false ; Grew = true ).

shrunk(false, _, Tree, Tree, false).
shrunk(true, Side, Stale, Tree, Shrank) :-
    tilt(Stale, Side, Tree),
    ( arg(3, Tree, -) -> Shrank = true ; Shrank = false ).

%   tilt(+Stale, +Side, -Tree): Side of the node is now one level taller, relative to the other, than its Lean says.
tilt(t(K, V, Lean, Left, Right), Side, Tree) :-
    (   Lean == (-)
    ->  Tree = t(K, V, Side, Left, Right)
    ;   Lean \== Side
    ->  Tree = t(K, V, -, Left, Right)
    ;   Side == (<)
    ->  rotate_right(Left, K, V, Right, Tree)
    ;   rotate_left(Right, K, V, Left, Tree)
    ).

rotate_right(t(K1, V1, <, A, B), K, V, C, Tree) => Tree = t(K1, V1, -, A, t(K, V, -, B, C)).
rotate_right(t(K1, V1, -, A, B), K, V, C, Tree) => Tree = t(K1, V1, >, A, t(K, V, <, B, C)).
rotate_right(t(K1, V1, >, A, t(K2, V2, Lean, B, C)), K, V, D, Tree) =>
    halves(Lean, LeftLean, RightLean),
    Tree = t(K2, V2, -, t(K1, V1, LeftLean, A, B), t(K, V, RightLean, C, D)).

rotate_left(t(K1, V1, >, B, C), K, V, A, Tree) => Tree = t(K1, V1, -, t(K, V, -, A, B), C).
rotate_left(t(K1, V1, -, B, C), K, V, A, Tree) => Tree = t(K1, V1, <, t(K, V, >, A, B), C).
rotate_left(t(K1, V1, <, t(K2, V2, Lean, B, C), D), K, V, A, Tree) =>
    halves(Lean, LeftLean, RightLean),
    Tree = t(K2, V2, -, t(K, V, LeftLean, A, B), t(K1, V1, RightLean, C, D)).

halves(<, -, >).
halves(-, -, -).
halves(>, <, -).

del_min_assoc(Tree, Key, Value, Rest) :- pop_least(Tree, K, V, Result, _), Key-Value-Rest = K-V-Result.
del_max_assoc(Tree, Key, Value, Rest) :- pop_greatest(Tree, K, V, Result, _), Key-Value-Rest = K-V-Result.
del_assoc(Key, Tree, Value, Rest) :- remove(Tree, Key, V, Result, _), Value-Rest = V-Result.

pop_least(t(K, V, Lean, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left == t
    ->  Key = K, Value = V, Tree = Right, Shrank = true
    ;   pop_least(Left, Key, Value, Shorter, Changed),
        shrunk(Changed, >, t(K, V, Lean, Shorter, Right), Tree, Shrank)
    ).

pop_greatest(t(K, V, Lean, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right == t
    ->  Key = K, Value = V, Tree = Left, Shrank = true
    ;   pop_greatest(Right, Key, Value, Shorter, Changed),
        shrunk(Changed, <, t(K, V, Lean, Left, Shorter), Tree, Shrank)
    ).

remove(t(K, V, Lean, Left, Right), Key, Value, Tree, Shrank) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  remove(Left, Key, Value, Shorter, Changed),
        shrunk(Changed, >, t(K, V, Lean, Shorter, Right), Tree, Shrank)
    ;   Order == (>)
    ->  remove(Right, Key, Value, Shorter, Changed),
        shrunk(Changed, <, t(K, V, Lean, Left, Shorter), Tree, Shrank)
    ;   Value = V,
        without_root(Left, Right, Lean, Tree, Shrank)
    ).

without_root(t, Right, _, Tree, Shrank) => Tree = Right, Shrank = true.
without_root(Left, t, _, Tree, Shrank) => Tree = Left, Shrank = true.
without_root(Left, Right, >, Tree, Shrank) =>
    pop_least(Right, K, V, Shorter, Changed),
    shrunk(Changed, <, t(K, V, >, Left, Shorter), Tree, Shrank).
without_root(Left, Right, Lean, Tree, Shrank) =>
    pop_greatest(Left, K, V, Shorter, Changed),
    shrunk(Changed, >, t(K, V, Lean, Shorter, Right), Tree, Shrank).
