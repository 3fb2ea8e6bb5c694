% Loads each program of a list of jobs in a child process, and writes what its queries do to FILE.json.
:- module(replay, []).
:- use_module(library(check)).
:- use_module(library(http/json)).
:- use_module(library(rlimit)).
:- use_module(library(unix)).
:- initialization(main, main).

main([Path]) :-
    setup_call_cleanup(open(Path, read, In), json_read_dict(In, Jobs), close(In)),
    (   member(Job, Jobs), get_dict(check, Job, true)
    ->  silently(check)     % Loads once what each child would otherwise load.
    ;   true
    ),
    forall(member(Each, Jobs), in_child(Each)).

in_child(Job) :-
    fork(Process),
    (   Process == child
    ->  on_signal(xcpu, _, default),
        rlimit(cpu, _, 30),
        ignore(catch(run(Job), Error, print_message(error, Error))),
        halt(0)
    ;   wait(Process, _)
    ).

run(Job) :-
    _{file: File, queries: Queries, check: Check, inferences: Limit} :< Job,
    flag(warnings, _, 0),
    silently(load_files(user:File, [encoding(utf8)])),
    (   Check == true, flag(warnings, 0, 0)
    ->  silently(check)
    ;   true
    ),
    flag(warnings, Warnings, Warnings),
    maplist(ask(Limit), Queries, Runs),
    atom_concat(File, '.json', Path),
    setup_call_cleanup(open(Path, write, Out), json_write_dict(Out, _{runs: Runs, warnings: Warnings}), close(Out)).

silently(Goal) :-
    setup_call_cleanup(
        asserta((user:message_hook(_, Kind, _) :- replay:count(Kind)), Reference),
        Goal,
        erase(Reference)).

count(Kind) :-
    (   memberchk(Kind, [warning, error])
    ->  flag(warnings, N, N + 1)
    ;   true
    ).

ask(Limit, Query, _{outcome: Outcome, answers: Answers}) :-
    term_string(Goal, Query, [module(user), variable_names(Names)]),
    Collect = findall(Text, ( user:Goal, answer_text(Names, Text) ), Texts),
    catch(with_output_to(string(_), call_with_inference_limit(Collect, Limit, Result)), Error, true),
    (   var(Error), Result \== inference_limit_exceeded
    ->  Outcome = ends, sort(Texts, Answers)
    ;   ( var(Error) ; Error = error(resource_error(_), _) )
    ->  Outcome = loops, Answers = []
    ;   Outcome = raises, Answers = []
    ).

% The depth keeps ever larger answers from taking quadratic time.
answer_text(Names, Text) :-
    format(string(Long), "~W", [Names, [quoted(true), max_depth(30)]]),
    split_string(Long, "_", "", [First|Parts]),
    maplist([Part, Rest]>>split_string(Part, "", "G0123456789", [Rest]), Parts, Rests),
    atomics_to_string([First|Rests], Text).

atomics_to_string(Parts, Text) :-
    atomic_list_concat(Parts, '_', Atom),
    atom_string(Atom, Text).
