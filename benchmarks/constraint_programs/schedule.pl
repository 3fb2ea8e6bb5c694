% The shortest schedule for three jobs on three machines. A job is a list of Machine-Duration.
:- use_module(library(clpfd)).

jobs([[1-3, 2-2, 3-2], [1-2, 3-1, 2-4], [2-4, 3-3, 1-2]]).

in_order(End, Job, Steps) :- foldl(step, Job, Steps, 0, Last), Last #=< End.

step(Machine-Duration, step(Machine, Start, Duration), Ready, Done) :-
    Start in 0..23,
    Start #>= Ready,
    Done #= Start + Duration.

apart([]).
apart([Step|Steps]) :- maplist(apart(Step), Steps), apart(Steps).

apart(step(M1, S1, D1), step(M2, S2, D2)) :-
    (   M1 == M2
    ->  S1 + D1 #=< S2 #\/ S2 + D2 #=< S1
    ;   true
    ).

run(End-Starts) :-
    jobs(Jobs),
    End in 0..23,
    maplist(in_order(End), Jobs, Nested),
    append(Nested, Steps),
    apart(Steps),
    maplist(arg(2), Steps, Starts),
    append(Starts, [End], Variables),
    labeling([min(End)], Variables).
