% plint: dialect=scryer
:- use_module(library(freeze)).
:- use_module(library(when)).
:- use_module(library(lists)).

positive(X) :- freeze(X, X > 0).

%?- positive(X), member(X, [-1, 2, 0, 3]).
%= X = 2 ; X = 3.
% Trealla differs: its when/2 raises on a compound.
%?- when(ground(A+B), C is A+B), A = 1, B = 2.
%= A = 1, B = 2, C = 3.
