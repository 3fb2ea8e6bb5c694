% A Sudoku as integer constraints. In an editor, the solution appears beside the queries at the end.
:- use_module(library(clpfd)).

sudoku(Rows) :-
    append(Rows, Cells),
    Cells ins 1..9,
    transpose(Rows, Columns),
    boxes(Rows, Boxes),
    maplist(maplist(all_distinct), [Rows, Columns, Boxes]),
    labeling([ff], Cells).

boxes([], []).
boxes([Top, Middle, Bottom|Rows], [Left, Centre, Right|Boxes]) :-
    band(Top, Middle, Bottom, [Left, Centre, Right]),
    boxes(Rows, Boxes).

band([], [], [], []).
band([A, B, C|Top], [D, E, F|Middle], [G, H, I|Bottom], [[A, B, C, D, E, F, G, H, I]|Boxes]) :-
    band(Top, Middle, Bottom, Boxes).

puzzle([ [_, _, _, _, _, _, 4, 2, _],
         [_, _, _, 5, _, _, _, _, _],
         [_, _, _, 7, 8, _, _, _, 9],
         [_, 2, 4, _, _, 5, 7, 9, _],
         [_, 7, _, _, _, _, 1, _, _],
         [9, _, _, _, _, 6, _, _, _],
         [_, 4, _, _, _, _, 5, _, 7],
         [_, 5, _, 9, _, _, _, 4, 2],
         [_, _, 7, 6, _, _, _, _, _]
       ]).

solution(Rows) :-
    puzzle(Rows),
    sudoku(Rows).

row(Number, Row) :-
    solution(Rows),
    nth1(Number, Rows, Row).

%? row(1, Row).
%? row(2, Row).
%? row(3, Row).
%? row(4, Row).
%? row(5, Row).
%? row(6, Row).
%? row(7, Row).
%? row(8, Row).
%? row(9, Row).
