% plint: dialect=scryer
:- use_module(library(assoc)).
:- use_module(library(lists)).

counts(Items, Pairs) :- empty_assoc(A0), foldl(count, Items, A0, A), assoc_to_list(A, Pairs).
count(K, A0, A) :- ( get_assoc(K, A0, N0) -> N is N0 + 1 ; N = 1 ), put_assoc(K, A0, N, A).

%?- counts("abracadabra", Pairs).
%= Pairs = [a-5,b-2,c-1,d-1,r-2].
%?- counts(["to", "be", "to"], Pairs).
%= Pairs = ["be"-1,"to"-2].
