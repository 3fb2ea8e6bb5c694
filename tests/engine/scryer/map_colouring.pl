:- use_module(library(dif)).
:- use_module(library(lists)).
:- use_module(library(iso_ext)).

coloured([A, B, C, D]) :- maplist(dif, [A, A, B, B, C], [B, C, C, D, D]), maplist(colour, [A, B, C, D]).
colour(C) :- member(C, [red, green, blue]).

%?- coloured(Cs).
%= Cs = [red,green,blue,red] ; Cs = [red,blue,green,red] ; Cs = [green,red,blue,green] ; Cs = [green,blue,red,green] ; Cs = [blue,red,green,blue] ; Cs = [blue,green,red,blue].
%?- countall(coloured(_), N).
%= N = 6.
%?- dif(f(X, Y), f(1, 2)), X = 1, Y = 2.
%= false.
