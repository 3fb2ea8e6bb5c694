% The control predicates that read best as clauses.
:- module('$resolution',
          [call_with_time_limit/2, notrace/1, repeat/0, sig_atomic/1, thread_self/1, with_mutex/2]).
:- meta_predicate call_with_time_limit(+, 0), notrace(0), sig_atomic(0), with_mutex(+, 0).

% As clauses, so that an endless `repeat` is proven like any other loop.
repeat.
repeat :- repeat.

% Time is counted in steps, ten million to the second, so that a hint holds still.
call_with_time_limit(Seconds, Goal) :-
    Steps is max(0, ceiling(Seconds * 10000000)),
    call_with_inference_limit(once(Goal), Steps, Result),
    (   Result == inference_limit_exceeded
    ->  throw(time_limit_exceeded)
    ;   true
    ).

% There is one thread, and neither signals nor a debugger.
thread_self(main).
with_mutex(_, Goal) :- once(Goal).
sig_atomic(Goal) :- once(Goal).
notrace(Goal) :- once(Goal).
