:- use_module(library(dcgs)).

many(_, []) --> [].
many(G, [X|Xs]) --> call(G, X), many(G, Xs).
bit(0) --> "0".
bit(1) --> "1".

%?- phrase(many(bit, Bits), "101").
%= Bits = [1,0,1].
%?- phrase(many(bit, [0, 0, 1]), Cs).
%= Cs = "001".
% Trealla differs: it has no phrase/4.
%?- phrase(bit, B, "10", Rest).
%= B = 1, Rest = "0".
