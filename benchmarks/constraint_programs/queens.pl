% The first solution for 30 queens, with first-fail labelling.
:- use_module(library(clpfd)).

safe([]).
safe([Queen|Queens]) :-
    no_attack(Queens, Queen, 1),
    safe(Queens).

no_attack([], _, _).
no_attack([Other|Others], Queen, Distance) :-
    Queen #\= Other,
    abs(Queen - Other) #\= Distance,
    Next #= Distance + 1,
    no_attack(Others, Queen, Next).

run(Queens) :-
    length(Queens, 30),
    Queens ins 1..30,
    safe(Queens),
    labeling([ff], Queens).
