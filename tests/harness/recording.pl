% Runs goals of programs, and prints the calls and exits of the programs' own predicates.
% Usage: swipl recording.pl -- FILE...   Each file's goals are the answers of its recorded_goal/1.

:- use_module(library(prolog_wrap)).
:- use_module(library(solution_sequences)).
:- use_module(library(lists)).
:- use_module(library(apply)).
:- set_prolog_flag(debug_on_error, false).
:- initialization(main, main).

main(Files) :-
    style_check(-singleton), style_check(-discontiguous), style_check(-no_effect), style_check(-var_branches),
    set_prolog_flag(optimise_unify, false),
    forall(member(File, Files), record_file(File)).

record_file(File) :-
    format("program(~q).~n", [File]),
    load_files(File:File, [silent(true)]),
    forall(own_predicate(File, Head), wrap(Head)),
    stream_property(Output, alias(user_output)),
    nb_setval(output, Output),
    open_null_stream(Null),
    set_output(Null),
    forall(File:recorded_goal(Goal), run(File:Goal)),
    set_output(Output).

own_predicate(File, Module:Head) :-
    absolute_file_name(File, Path),
    source_file(Module:Head, Path),
    \+ predicate_property(Module:Head, tabled),
    \+ predicate_property(Module:Head, dynamic),
    \+ predicate_property(Module:Head, multifile),
    \+ predicate_property(Module:Head, transparent),
    functor(Head, Name, _),
    \+ sub_atom(Name, 0, _, _, '$'),
    \+ sub_atom(Name, 0, _, _, '__aux'),
    Name \== recorded_goal.

run(Goal) :-
    ( Goal = _:top -> Limit = 300 000 ; Limit = 20 000 ),
    (   catch(call_with_inference_limit(limit(20, Goal), Limit, _), _, true),
        fail
    ;   true
    ).

wrap(Module:Head) :-
    functor(Head, Name, Arity),
    format(atom(Counter), '~w:~w/~w', [Module, Name, Arity]),
    wrap_predicate(Module:Head, recording, Wrapped, user:recorded(Counter, Head, Wrapped)).

% The first calls are all recorded, and later ones ever more rarely.
recorded(Counter, Head, Wrapped) :-
    flag(Counter, Count, Count + 1),
    (   ( Count < 60 -> true ; Count mod (1 << (msb(Count) - 4)) =:= 0 ),
        snapshot_of(Head, Call)
    ->  say(call(Call)),
        Answers = answers(0),
        (   call(Wrapped),
            arg(1, Answers, Before),
            Now is Before + 1,
            nb_setarg(1, Answers, Now),
            ( Now < 6, snapshot_of(Head, Exit) -> say(exit(Call, Exit, Now)) ; true )
        ;   arg(1, Answers, 0),
            say(failure(Call)),
            fail
        )
    ;   call(Wrapped)
    ).

snapshot_of(Term, Copy) :-
    acyclic_term(Term),
    '$term_size'(Term, 1500, _),
    term_attvars(Term, Constrained),
    copy_term_nat(Term-Constrained, Copy-Marks),
    maplist(=('$constrained'), Marks).

say(Event) :-
    nb_getval(output, Output),
    \+ \+ format(Output, "~k.~n", [Event]).
