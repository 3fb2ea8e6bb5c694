% The first fifty magic squares of order 4.
:- use_module(library(clpfd)).

square(Cells) :-
    Rows = [[A, _, _, B], [_, C, D, _], [_, E, F, _], [G, _, _, H]],
    append(Rows, Cells),
    Cells ins 1..16,
    all_different(Cells),
    transpose(Rows, Columns),
    append([Rows, Columns, [[A, C, F, H], [B, D, E, G]]], Lines),
    maplist(magic, Lines),
    label(Cells).

magic(Line) :- sum(Line, #=, 34).

run(Squares) :- findall(Cells, limit(50, square(Cells)), Squares).
