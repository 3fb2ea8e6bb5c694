% Sorting by a predicate.
:- module(sort, [predsort/3]).
:- meta_predicate predsort(3, +, -).

% A merge sort. Of two elements that compare as `=`, the later is dropped.
predsort(Compare, Items, Sorted) :-
    length(Items, Count),
    sort_front(Count, Items, _, Compare, Result),
    !,
    Sorted = Result.

sort_front(0, Items, Items, _, []) :- !.
sort_front(1, [Item|Items], Items, _, [Item]) :- !.
sort_front(Count, Items, Rest, Compare, Sorted) :-
    Half is Count // 2,
    Other is Count - Half,
    sort_front(Half, Items, Middle, Compare, Xs),
    sort_front(Other, Middle, Rest, Compare, Ys),
    interleave(Xs, Ys, Compare, Sorted).

interleave([], Ys, _, Sorted) => Sorted = Ys.
interleave(Xs, [], _, Sorted) => Sorted = Xs.
interleave([X|Xs], [Y|Ys], Compare, Sorted) => call(Compare, Order, X, Y), place(Order, X, Xs, Y, Ys, Compare, Sorted).

place(<, X, Xs, Y, Ys, Compare, [X|Sorted]) :- interleave(Xs, [Y|Ys], Compare, Sorted).
place(=, X, Xs, _, Ys, Compare, [X|Sorted]) :- interleave(Xs, Ys, Compare, Sorted).
place(>, X, Xs, Y, Ys, Compare, [Y|Sorted]) :- interleave([X|Xs], Ys, Compare, Sorted).
