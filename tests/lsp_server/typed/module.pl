:- module(routes, [route/3, words//1]).
:- use_module(library(dcg/basics)).
:- op(700, xfx, ~>).
:- dynamic closed/1.

zürich ~> 'Basel 😀'.
'Basel 😀' ~> zürich.

%!  route(+From, ?To, -Stops) is nondet.
route(X, X, 0).
route(X, Z, N) :-
    X ~> Y,
    (   \+ closed(Y)
    ->  route(Y, Z, M), N is M + 1
    ;   format("~w~n", [Y, Unused])
    ).

%? route(zürich, To, 1).

/* A grammar that loops. */
words([W|Ws]) --> words(Ws), [0' ], nonblanks(W).
words([]) --> [].

total(Ns, T), is_list(Ns) => foldl([N, A, B]>>(B is A + N), Ns, 0, T).
%? total([1, 2],
%    T).
%= T = 4.
