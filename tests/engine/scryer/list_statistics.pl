% plint: dialect=scryer
:- use_module(library(lists)).

summary(Ns, Sum, Least, Greatest) :- sum_list(Ns, Sum), list_min(Ns, Least), list_max(Ns, Greatest).

%?- summary([3, 1, 4, 1, 5], Sum, Least, Greatest).
%= Sum = 14, Least = 1, Greatest = 5.
%?- summary([], Sum, Least, Greatest).
%= false.
%?- length(L, 2), same_length(L, M), maplist(=(x), M), L = M.
%= L = "xx", M = "xx".
