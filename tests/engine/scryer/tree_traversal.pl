:- use_module(library(dcgs)).

inorder(nil) --> [].
inorder(node(L, V, R)) --> inorder(L), [V], inorder(R).

%?- phrase(inorder(node(node(nil, a, nil), b, node(nil, c, nil))), Cs).
%= Cs = "abc".
%?- phrase(inorder(node(nil, 1, node(nil, 2, nil))), Ns).
%= Ns = [1,2].
