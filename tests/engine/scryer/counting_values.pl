:- use_module(library(clpz)).
:- use_module(library(lists)).

spread(Count, Vs) :- Vs = [_, _, _], Vs ins 1..2, nvalue(Count, Vs), label(Vs).

%?- spread(1, Vs).
%= Vs = [1,1,1] ; Vs = [2,2,2].
%?- spread(Count, [1, 2, 1]).
%= Count = 2.
%?- length(Vs, 3), Vs ins 0..1, sum(Vs, #=, 2), label(Vs).
%= Vs = [0,1,1] ; Vs = [1,0,1] ; Vs = [1,1,0].
