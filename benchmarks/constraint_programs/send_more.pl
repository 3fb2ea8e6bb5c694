% SEND + MORE = MONEY, with all its solutions, a hundred times.
:- use_module(library(clpfd)).

puzzle([S, E, N, D, M, O, R, Y]) :-
    Digits = [S, E, N, D, M, O, R, Y],
    Digits ins 0..9,
    all_different(Digits),
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    M #\= 0,
    S #\= 0,
    label(Digits).

run(Solutions) :-
    forall(between(2, 100, _), findall(Digits, puzzle(Digits), _)),
    findall(Digits, puzzle(Digits), Solutions).
