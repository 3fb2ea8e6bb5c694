% Scryer Prolog's library(lambda): \X^Y^Goal is a nameless predicate, and Free+\X^Goal shares Free with its clause.
:- module(scryer_lambda,
          [ (^)/3, (^)/4, (^)/5, (^)/6, (^)/7, (^)/8, (^)/9, (^)/10, (\)/1, (\)/2, (\)/3, (\)/4, (\)/5, (\)/6, (\)/7,
            (\)/8, (+\)/2, (+\)/3, (+\)/4, (+\)/5, (+\)/6, (+\)/7, (+\)/8, (+\)/9
          ]).
:- meta_predicate
    ^(?,0,?), ^(?,1,?,?), ^(?,2,?,?,?), ^(?,3,?,?,?,?), ^(?,4,?,?,?,?,?),
    ^(?,5,?,?,?,?,?,?), ^(?,6,?,?,?,?,?,?,?), ^(?,7,?,?,?,?,?,?,?,?), \(0), \(1,?),
    \(2,?,?), \(3,?,?,?), \(4,?,?,?,?), \(5,?,?,?,?,?), \(6,?,?,?,?,?,?),
    \(7,?,?,?,?,?,?,?), +\(?,0), +\(?,1,?), +\(?,2,?,?), +\(?,3,?,?,?), +\(?,4,?,?,?,?),
    +\(?,5,?,?,?,?,?), +\(?,6,?,?,?,?,?,?), +\(?,7,?,?,?,?,?,?,?).

^(A, Goal, A) :- no_parameter_left(Goal), call(Goal).
^(A, Goal, A, B) :- call(Goal, B).
^(A, Goal, A, B, C) :- call(Goal, B, C).
^(A, Goal, A, B, C, D) :- call(Goal, B, C, D).
^(A, Goal, A, B, C, D, E) :- call(Goal, B, C, D, E).
^(A, Goal, A, B, C, D, E, F) :- call(Goal, B, C, D, E, F).
^(A, Goal, A, B, C, D, E, F, G) :- call(Goal, B, C, D, E, F, G).
^(A, Goal, A, B, C, D, E, F, G, H) :- call(Goal, B, C, D, E, F, G, H).

\(Lambda) :- +\([], Lambda).
\(Lambda, A) :- +\([], Lambda, A).
\(Lambda, A, B) :- +\([], Lambda, A, B).
\(Lambda, A, B, C) :- +\([], Lambda, A, B, C).
\(Lambda, A, B, C, D) :- +\([], Lambda, A, B, C, D).
\(Lambda, A, B, C, D, E) :- +\([], Lambda, A, B, C, D, E).
\(Lambda, A, B, C, D, E, F) :- +\([], Lambda, A, B, C, D, E, F).
\(Lambda, A, B, C, D, E, F, G) :- +\([], Lambda, A, B, C, D, E, F, G).

+\(Free, Lambda) :- fresh(Free, Lambda, Copy), no_parameter_left(Copy), call(Copy).
+\(Free, Lambda, A) :- fresh(Free, Lambda, Copy), call(Copy, A).
+\(Free, Lambda, A, B) :- fresh(Free, Lambda, Copy), call(Copy, A, B).
+\(Free, Lambda, A, B, C) :- fresh(Free, Lambda, Copy), call(Copy, A, B, C).
+\(Free, Lambda, A, B, C, D) :- fresh(Free, Lambda, Copy), call(Copy, A, B, C, D).
+\(Free, Lambda, A, B, C, D, E) :- fresh(Free, Lambda, Copy), call(Copy, A, B, C, D, E).
+\(Free, Lambda, A, B, C, D, E, F) :- fresh(Free, Lambda, Copy), call(Copy, A, B, C, D, E, F).
+\(Free, Lambda, A, B, C, D, E, F, G) :- fresh(Free, Lambda, Copy), call(Copy, A, B, C, D, E, F, G).

fresh(Free, Lambda, Copy) :- copy_term_nat(Free-Lambda, Free-Copy).

no_parameter_left(Qualified) :-
    strip_module(Qualified, _, Goal),
    ( subsumes_term(_^_, Goal) -> throw(error(existence_error(lambda_parameter, Goal), _)) ; true ).
