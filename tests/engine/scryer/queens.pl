:- use_module(library(clpz)).
:- use_module(library(lists)).

queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs), labeling([], Qs).
safe([]).
safe([Q|Qs]) :- foldl(apart(Q), Qs, 1, _), safe(Qs).
apart(Q, R, D, E) :- Q #\= R, abs(Q - R) #\= D, E #= D + 1.

%?- queens(6, Qs).
%= Qs = [2,4,6,1,3,5] ; Qs = [3,6,2,5,1,4] ; Qs = [4,1,5,2,6,3] ; Qs = [5,3,1,6,4,2].
%?- queens(3, Qs).
%= false.
