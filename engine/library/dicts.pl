% Lists of dicts, and the functions that every dict has.
:- module(dicts,
          [ dict_fill/4, dict_keys/2, dict_no_fill/3, dict_size/2, dicts_same_keys/2, dicts_same_tag/2, dicts_slice/3,
            dicts_to_same_keys/3, '$dict_function'/3
          ]).
:- meta_predicate dicts_to_same_keys(+, 3, -).

'$dict_function'(get(Path), Dict, Value) :- at_path(Path, Dict, Value).
'$dict_function'(get(Path, Default), Dict, Value) :- ( at_path(Path, Dict, Found) *-> Value = Found ; Value = Default ).
'$dict_function'(put(New), Dict, Updated) :- put_dict(New, Dict, Updated).
'$dict_function'(put(Path, Value), Dict, Updated) :- keys(Path, Keys, []), put_at(Keys, Dict, Value, Updated).

at_path(Path, Dict, Value) :- keys(Path, Keys, []), foldl(get_dict, Keys, Dict, Value).

keys(Outer/Key, Keys, Rest) => keys(Outer, Keys, [Key|Rest]).
keys(Key, Keys, Rest) => Keys = [Key|Rest].

put_at([], _, Value, Value).
put_at([Key|Keys], Dict, Value, Updated) :-
    ( get_dict(Key, Dict, Inner), is_dict(Inner) -> true ; dict_pairs(Inner, _, []) ),
    put_at(Keys, Inner, Value, Changed),
    put_dict(Key, Dict, Changed, Updated).

dict_keys(Dict, Keys) :- dict_pairs(Dict, _, Pairs), pairs_keys(Pairs, Keys).
dict_size(Dict, Size) :- must_be(dict, Dict), dict_keys(Dict, Keys), length(Keys, Size).

dicts_same_tag(Dicts, Tag) :- maplist(tagged(Tag), Dicts).
dicts_same_keys(Dicts, Keys) :- maplist(keyed(Keys), Dicts).

tagged(Tag, Dict) :- is_dict(Dict, Tag).

keyed(Keys, Dict) :- dict_keys(Dict, Keys).

dicts_slice(Keys, Dicts, Slices) :- maplist(slice(Keys), Dicts, Slices).

slice(Keys, Dict, Slice) :-
    dict_pairs(Dict, Tag, Pairs), include(among(Keys), Pairs, Kept), dict_pairs(Slice, Tag, Kept).

among(Keys, Key-_) :- memberchk(Key, Keys).

dicts_to_same_keys(Dicts, Fill, Filled) :-
    maplist(dict_keys, Dicts, Sets),
    ord_union(Sets, Keys),
    maplist(completed(Keys, Fill), Dicts, Filled).

completed(Keys, Fill, Dict, Filled) :- foldl(with_key(Fill, Dict), Keys, Dict, Filled).

with_key(Fill, Original, Key, Dict, Filled) :-
    (   \+ get_dict(Key, Dict, _), call(Fill, Key, Original, Value)
    ->  put_dict(Key, Dict, Value, Filled)
    ;   Filled = Dict
    ).

dict_fill(Template, _, _, Value) :- copy_term(Template, Value).
dict_no_fill(Key, Dict, _) :- existence_error(key, Key, Dict).
