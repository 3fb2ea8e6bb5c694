% plint: dialect=scryer
:- use_module(library(between)).
:- use_module(library(lists)).

squares(N, Ss) :- findall(S, (between(1, N, I), S is I*I), Ss).

%?- squares(5, Ss).
%= Ss = [1,4,9,16,25].
%?- numlist(3, 6, Ns).
%= Ns = [3,4,5,6].
%?- between(3, 1, X).
%= false.
%?- between(1, a, X).
%= error(type_error(integer,a)).
%?- between(_, 3, X).
%= error(instantiation_error).
