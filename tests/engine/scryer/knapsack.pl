:- use_module(library(clpz)).

packed(Counts, Worth) :-
    Counts = [_, _, _], Counts ins 0..3,
    scalar_product([4, 3, 2], Counts, #=<, 9), scalar_product([15, 10, 7], Counts, #=, Worth),
    once(labeling([max(Worth)], Counts)).

%?- packed(Counts, Worth).
%= Counts = [1,1,1], Worth = 32.
