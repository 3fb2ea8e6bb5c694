% A Sudoku as integer constraints. In an editor, the solution appears beside the query at the end.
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

% Each row as one number, so that the whole grid fits in a hint.
solution(Numbers) :-
    puzzle(Rows),
    sudoku(Rows),
    maplist(foldl(append_digit), Rows, [0, 0, 0, 0, 0, 0, 0, 0, 0], Numbers).

append_digit(Digit, Number0, Number) :-
    Number #= 10*Number0 + Digit.

%? solution(Rows).
