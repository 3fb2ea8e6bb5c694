% plint: dialect=scryer
:- use_module(library(assoc)).

sample(A) :- list_to_assoc([b-2, a-1, c-3], A).

%?- sample(_A), assoc_to_keys(_A, Ks), assoc_to_values(_A, Vs).
%= Ks = "abc", Vs = [1,2,3].
%?- sample(_A), max_assoc(_A, K, V).
%= K = c, V = 3.
%?- sample(_A), gen_assoc(K, _A, V).
%= K = a, V = 1 ; K = b, V = 2 ; K = c, V = 3.
%?- sample(_A), del_assoc(b, _A, V, _B), assoc_to_list(_B, Rest).
%= V = 2, Rest = [a-1,c-3].
