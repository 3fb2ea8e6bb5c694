:- use_module(library(lambda)).
:- use_module(library(lists)).
:- use_module(library(clpz)).

product(A, B, C) :- transpose(B, Columns), maplist(Columns+\Row^Out^maplist(dot(Row), Columns, Out), A, C).
dot(Xs, Ys, S) :- foldl(\X^Y^S0^S1^(S1 #= S0 + X*Y), Xs, Ys, 0, S).

%?- product([[1, 2], [3, 4]], [[5, 6], [7, 8]], C).
%= C = [[19,22],[43,50]].
%?- transpose(["ab", "cd"], T).
%= T = ["ac","bd"].
