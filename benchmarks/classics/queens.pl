% All 92 ways to place eight queens.
answer(Count) :- findall(Qs, place([1, 2, 3, 4, 5, 6, 7, 8], [], Qs), All), length(All, Count).

place([], Qs, Qs).
place(Free, Placed, Qs) :- pick(Q, Free, Others), safe(Placed, Q, 1), place(Others, [Q|Placed], Qs).

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).

safe([], _, _).
safe([Other|Others], Q, Distance) :-
    Q =\= Other + Distance,
    Q =\= Other - Distance,
    Further is Distance + 1,
    safe(Others, Q, Further).
