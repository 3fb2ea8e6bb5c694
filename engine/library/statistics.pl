% Timing a goal.
:- module(prolog_statistics,
          [ call_time/2, call_time/3, statistics/0, time/1
          ]).
:- meta_predicate call_time(0, -, -).
:- meta_predicate call_time(0, -), time(0).

now(at(Steps, Cpu, Wall)) :- statistics(inferences, Steps), statistics(cputime, Cpu), get_time(Wall).

since(at(Steps0, Cpu0, Wall0), time{cpu: Cpu, inferences: Steps, wall: Wall}) :-
    now(at(Steps1, Cpu1, Wall1)),
    Steps is Steps1 - Steps0,
    Cpu is Cpu1 - Cpu0,
    Wall is Wall1 - Wall0.

call_time(Goal, Time) :- now(Start), call(Goal), since(Start, Time).

% It reports nothing: the figures would be this engine's, and would make a hint flicker.
time(Goal) :- call(Goal).

call_time(Goal, Time, Result) :- now(Start), ( call(Goal) *-> Result = true ; Result = false ), since(Start, Time).

statistics.
