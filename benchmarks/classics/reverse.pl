% Naive reverse of 30 elements: 496 inferences.
answer(First) :- upto(1, 30, List), nrev(List, [First|_]).

upto(High, High, [High]) :- !.
upto(Low, High, [Low|Rest]) :- Next is Low + 1, upto(Next, High, Rest).

nrev([], []).
nrev([X|Xs], Reversed) :- nrev(Xs, Ys), app(Ys, [X], Reversed).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).
