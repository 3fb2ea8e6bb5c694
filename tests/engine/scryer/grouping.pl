% plint: dialect=scryer
:- use_module(library(pairs)).
:- use_module(library(lists)).

by_length(Words, Groups) :- maplist(length, Words, Ns), pairs_keys_values(Ps, Ns, Words), keysort(Ps, Sorted), group_pairs_by_key(Sorted, Groups).
age(ann, 7).
age(bob, 9).
age(cat, 7).

%?- by_length(["to", "tea", "be"], Groups).
%= Groups = [2-["to","be"],3-["tea"]].
%?- setof(N, age(N, A), Names).
%= A = 7, Names = [ann,cat] ; A = 9, Names = [bob].
%?- setof(A, N^age(N, A), Ages).
%= Ages = [7,9].
