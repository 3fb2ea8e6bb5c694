% The control predicates that read best as clauses.
:- module('$resolution', [repeat/0, call_with_time_limit/2, ($)/0, ($)/1]).
:- meta_predicate call_with_time_limit(+, 0), $(0).

% As clauses, so that an endless `repeat` is proven like any other loop.
repeat.
repeat :- repeat.

% Time is counted in steps, a million to the second, so that a hint holds still.
call_with_time_limit(Seconds, Goal) :-
    Steps is max(0, ceiling(Seconds * 1000000)),
    call_with_inference_limit(once(Goal), Steps, Result),
    (   Result == inference_limit_exceeded
    ->  throw(time_limit_exceeded)
    ;   true
    ).

($).

$(Goal) :-
    (   call_cleanup(Goal, Exited = true)
    *-> (   Exited == true
        ->  true
        ;   not_deterministic(Goal, nondet)
        )
    ;   not_deterministic(Goal, fail)
    ).

not_deterministic(Goal, How) :-
    strip_module(Goal, _, Plain),
    throw(error(determinism_error(Plain, det, How, goal), _)).
