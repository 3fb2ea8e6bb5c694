% plint: dialect=scryer
:- use_module(library(lists)).

:- dynamic(seen/1).
visit(X) :- ( seen(X) -> false ; assertz(seen(X)) ).

%?- findall(X, (member(X, "abab"), visit(X)), Xs), retractall(seen(_)).
%= Xs = "ab".
%?- assertz(seen(1)), retract(seen(X)), \+ seen(_).
%= X = 1.
