:- use_module(library(clpz)).

triple(A, B, C) :- [A, B, C] ins 1..15, A #< B, A*A + B*B #= C*C, label([A, B, C]).

% Trealla differs: it raises an instantiation error on this equation.
%?- triple(A, B, C).
%= A = 3, B = 4, C = 5 ; A = 5, B = 12, C = 13 ; A = 6, B = 8, C = 10 ; A = 9, B = 12, C = 15.
