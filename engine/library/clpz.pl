% The name that Scryer and SICStus Prolog programs use for the integer constraints, with its reified comparisons.
:- module(clpz, [op(150, fx, #), (#=)/3, (#<)/3]).
:- reexport(library(clpfd)).

#=(X, Y, Truth) :- X #= Y #<==> Bit, truth(Truth, Bit).
#<(X, Y, Truth) :- X #< Y #<==> Bit, truth(Truth, Bit).

truth(false, 0).
truth(true, 1).
