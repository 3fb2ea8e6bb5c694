:- use_module(library(dcgs)).
:- use_module(library(clpz)).

state(S0, S), [S] --> [S0].
leaves(nil) --> state(N0, N), { N #= N0 + 1 }.
leaves(node(L, R)) --> leaves(L), leaves(R).
peek(C), [C] --> [C].

%?- phrase(leaves(node(nil, node(nil, nil))), [0], [N]).
%= N = 3.
%?- phrase(peek(C), "ab", Rest).
%= C = a, Rest = "ab".
