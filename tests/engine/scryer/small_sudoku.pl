:- use_module(library(clpz)).
:- use_module(library(lists)).

sudoku(Rows) :-
    Rows = [[A,B,C,D], [E,F,G,H], [I,J,K,L], [M,N,O,P]], append(Rows, Vs), Vs ins 1..4,
    transpose(Rows, Columns), maplist(all_distinct, Rows), maplist(all_distinct, Columns),
    maplist(all_distinct, [[A,B,E,F], [C,D,G,H], [I,J,M,N], [K,L,O,P]]), label(Vs).

%?- Rows = [[1,_,_,_], [_,_,2,_], [_,3,_,_], [_,_,_,4]], sudoku(Rows).
%= Rows = [[1,2,4,3],[3,4,2,1],[4,3,1,2],[2,1,3,4]].
