:- use_module(library(clpz)).

puzzle([S,E,N,D] + [M,O,R,E] = [M,O,N,E,Y]) :-
    Vs = [S,E,N,D,M,O,R,Y], Vs ins 0..9, all_different(Vs), S #\= 0, M #\= 0,
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    label(Vs).

% Trealla differs: it raises an instantiation error on this equation.
%?- puzzle(P).
%= P = ([9,5,6,7]+[1,0,8,5]=[1,0,6,5,2]).
