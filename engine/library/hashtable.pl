% Tables that are changed in place, and restored on backtracking. Here a table holds a balanced tree.
:- module(hashtable,
          [ ht_del/3, ht_gen/3, ht_get/3, ht_is_hashtable/1, ht_keys/2, ht_new/1, ht_pairs/2, ht_put/3, ht_put/5,
            ht_put_new/3, ht_size/2, ht_update/4
          ]).

ht_new(Table) :- empty_assoc(Tree), Table =.. [ht, 0, hashtable, Tree].

ht_is_hashtable(Table) :- subsumes_term(ht(_, _, _), Table).

ht_size(ht(Size, _, _), Size).

ht_get(ht(_, _, Tree), Key, Value) :- must_be(nonvar, Key), get_assoc(Key, Tree, Value).

ht_put(Table, Key, Value) :- ht_put(Table, Key, Value, _, _).

ht_put(Table, Key, Value, IfNew, Old) :-
    ( ht_get(Table, Key, Found) -> Old = Found, Added = 0 ; Old = IfNew, Added = 1 ),
    store(Table, Key, Value, Added).

ht_put_new(Table, Key, Value) :- \+ ht_get(Table, Key, _), store(Table, Key, Value, 1).

ht_update(Table, Key, Old, New) :- ht_get(Table, Key, Old), store(Table, Key, New, 0).

store(Table, Key, Value, Added) :- arg(3, Table, Tree), put_assoc(Key, Tree, Value, New), replace(Table, New, Added).

ht_del(Table, Key, Value) :-
    must_be(nonvar, Key), arg(3, Table, Tree), del_assoc(Key, Tree, Value, New), !, replace(Table, New, -1).

replace(Table, Tree, Added) :- arg(1, Table, Old), Size is Old + Added, setarg(1, Table, Size), setarg(3, Table, Tree).

ht_gen(ht(_, _, Tree), Key, Value) :- gen_assoc(Key, Tree, Value).

ht_keys(ht(_, _, Tree), Keys) :- assoc_to_keys(Tree, Keys).

ht_pairs(Table, Pairs) :-
    (   ht_is_hashtable(Table)
    ->  arg(3, Table, Tree), assoc_to_list(Tree, Pairs)
    ;   must_be(list(pair), Pairs), ht_new(Table), maplist(put_pair(Table), Pairs)
    ).

put_pair(Table, Key-Value) :- ht_put_new(Table, Key, Value).
