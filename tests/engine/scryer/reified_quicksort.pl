:- use_module(library(reif)).
:- use_module(library(clpz)).
:- use_module(library(dcgs)).

sorted([]) --> [].
sorted([P|Xs]) --> { tpartition(above(P), Xs, Small, Big) }, sorted(Small), [P], sorted(Big).
above(P, X, T) :- #<(X, P, T).

%?- phrase(sorted([3, 1, 4, 1, 5, 9, 2, 6]), Ns).
%= Ns = [1,1,2,3,4,5,6,9].
%?- #=(3, 3, T).
%= T = true.
