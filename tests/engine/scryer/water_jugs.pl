:- use_module(library(dcgs)).
:- use_module(library(lists)).
:- use_module(library(clpz)).

steps(2-_) --> [].
steps(S0) --> [Name], { step(Name, S0, S) }, steps(S).
step(fill, _-B, 4-B).
step(empty, A-_, A-0).
step(pour, A0-B0, A-B) :- T #= min(A0, 3 - B0), A #= A0 - T, B #= B0 + T.

%?- once((length(Ms, _), phrase(steps(0-0), Ms))).
%= Ms = [fill,pour,empty,pour,fill,pour].
