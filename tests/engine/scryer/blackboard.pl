:- use_module(library(iso_ext)).

tick(N) :- bb_get(count, N0), N is N0 + 1, bb_put(count, N).

%?- bb_put(count, 0), tick(_), tick(N).
%= N = 2.
%?- bb_put(k, 1), ( bb_put(k, 2), false ; bb_get(k, V) ).
%= V = 2.
%?- bb_b_put(j, 1), ( bb_b_put(j, 2), false ; bb_get(j, V) ).
%= V = 1.
%?- bb_get(never_set, V).
%= false.
