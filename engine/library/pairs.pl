% Lists of Key-Value pairs.
:- module(pairs,
          [ group_pairs_by_key/2, map_list_to_pairs/3, pairs_keys/2, pairs_keys_values/3, pairs_values/2,
            transpose_pairs/2
          ]).
:- meta_predicate map_list_to_pairs(2, +, -).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Swapped, Values, Keys),
    !,
    keysort(Swapped, Transposed).

map_list_to_pairs(KeyOf, Values, Pairs) :- maplist(keyed(KeyOf), Values, Pairs).

keyed(KeyOf, Value, Key-Value) :- call(KeyOf, Value, Key).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :- group(Pairs, Key, Values, Groups).

group([], _, [], []).
group([Next-Value|Pairs], Key, Values, Groups) :-
    (   Next == Key
    ->  Values = [Value|More],
        group(Pairs, Key, More, Groups)
    ;   Values = [],
        group_pairs_by_key([Next-Value|Pairs], Groups)
    ).
