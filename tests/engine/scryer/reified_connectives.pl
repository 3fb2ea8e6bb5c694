% plint: dialect=scryer
:- use_module(library(reif)).
:- use_module(library(dif)).

either_t(X, T) :- ;(X = a, X = b, T).
both(X, Y, R) :- if_((X = 1, dif(Y, 1)), R = yes, R = no).

%?- either_t(b, T).
%= T = true.
%?- either_t(c, T).
%= T = false.
%?- both(1, 2, R).
%= R = yes.
%?- both(1, 1, R).
%= R = no.
%?- if_(=(X, a), R = same, R = other), X = b.
%= X = b, R = other.
