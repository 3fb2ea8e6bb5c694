% SEND + MORE = MONEY, column by column.
answer(Solutions) :- findall(Digits, money(Digits), Solutions).

money([S, E, N, D, M, O, R, Y]) :-
    pick(D, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], Free1),
    pick(E, Free1, Free2),
    column(D, E, 0, Y, Carry1),
    pick(Y, Free2, Free3),
    pick(N, Free3, Free4),
    pick(R, Free4, Free5),
    column(N, R, Carry1, E, Carry2),
    pick(O, Free5, Free6),
    column(E, O, Carry2, N, Carry3),
    pick(S, Free6, Free7),
    S > 0,
    pick(M, Free7, _),
    M > 0,
    column(S, M, Carry3, O, M).

column(A, B, CarryIn, Digit, CarryOut) :- Sum is A + B + CarryIn, Digit is Sum mod 10, CarryOut is Sum // 10.

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).
