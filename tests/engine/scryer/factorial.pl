:- use_module(library(clpz)).

factorial(0, 1).
factorial(N, F) :- #N #> 0, #M #= #N - 1, #F #= #N * #G, factorial(M, G).

% Trealla differs: its constraints overflow past 64 bits.
%?- factorial(25, F).
%= F = 15511210043330985984000000.
%?- factorial(N, 120).
%= N = 5.
%?- factorial(N, 7).
%= false.
