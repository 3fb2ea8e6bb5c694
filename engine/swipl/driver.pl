% Runs in the user's SWI-Prolog. It reads one request from standard input, loads the program, does the job, and
% reports with events: lines of JSON on standard output, each behind the request's marker.
:- module(plint_driver, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(answers).
:- use_module(events).
:- use_module(tests).

:- dynamic edited/2, known_load/3, loading/0, open_unit/1.

main :-
    set_stream(user_input, encoding(utf8)),
    read_term(user_input, request(Marker, Program, Steps, Job), [double_quotes(string)]),
    start_events(Marker),
    set_prolog_flag(encoding, utf8),
    set_prolog_flag(argv, [swipl]),
    set_prolog_flag(debug_on_error, false),
    prompt(_, ''),
    at_halt(halting),
    catch(( load(Program, Module, File), event(loaded, []), job(Job, Module, File, Steps) ), Ball, raised(Ball)).

% As on plint's own engine, a directive that halts ends only itself.
halting :- ( loading -> cancel_halt(loading) ; event(halt, []) ).

load(program(Main, Context, Edited, Loads), Module, Context) :-
    forall(member(Path-Text, Edited), assertz(edited(Path, Text))),
    forall(member(load(File, Key, Path), Loads), assertz(known_load(File, Key, Path))),
    setup_call_cleanup(assertz(loading), load_with_context(Main, Context), retractall(loading)),
    (   source_file_property(Context, module(Module))
    ->  true
    ;   ( Owner = Context ; source_file_property(Context, included_in(Owner, _)) ),
        ( source_file_property(Owner, module(Module)) ; source_file_property(Owner, load_context(Module, _, _)) )
    ->  true
    ;   Module = user
    ).

load_with_context(Main, Context) :-
    load_files(user:Main, []),
    (   ( source_file(Context) ; source_file_property(Context, included_in(_, _)) ; Context == Main )
    ->  true
    ;   load_files(user:Context, [])
    ).

:- multifile user:prolog_load_file/2, user:message_hook/3, user:term_expansion/2.
:- dynamic user:prolog_load_file/2, user:message_hook/3, user:term_expansion/2.

% A file that is being edited comes from the request. So does the place of one that only plint's settings can find.
user:prolog_load_file(Module:Spec, Options) :-
    \+ memberchk(stream(_), Options),
    (   atom(Spec), edited(Spec, _)
    ->  Path = Spec
    ;   ( edited(_, _) ; known_load(_, _, _) )
    ->  (   absolute_file_name(Spec, Path, [file_type(prolog), access(read), file_errors(fail)])
        ->  edited(Path, _)
        ;   source_location(File, _), format(atom(Key), '~w', [Spec]), known_load(File, Key, Path), Path \== Spec
        )
    ),
    !,
    (   edited(Path, Text), \+ source_file(Path)
    ->  setup_call_cleanup(open_string(Text, In), load_files(Module:Path, [stream(In)|Options]), close(In))
    ;   edited(Path, _)
    ->  forall(source_file_property(Path, module(Loaded)), import_all(Loaded, Module))
    ;   load_files(Module:Path, Options)
    ).

import_all(From, Into) :-
    module_property(From, exports(Exports)), forall(member(Each, Exports), Into:import(From:Each)).

% `main` is what a script does when it is started, and no part of loading it.
user:term_expansion((:- Directive), []) :- loading, is_main(Directive).
user:term_expansion((:- begin_tests(Unit)), _) :- loading, note_unit(Unit), fail.
user:term_expansion((:- begin_tests(Unit, _)), _) :- loading, note_unit(Unit), fail.
user:term_expansion((:- end_tests(Unit)), _) :- loading, retractall(open_unit(Unit)), fail.
user:term_expansion(end_of_file, _) :- loading, open_unit(Unit), prolog_load_context(module, Module),
    atom_concat(plunit_, Unit, Module), retractall(open_unit(Unit)), fail.

note_unit(Unit) :- ( atom(Unit) -> asserta(open_unit(Unit)) ; true ).

is_main(Goal) :- var(Goal), !, fail.
is_main(main).
is_main(initialization(Goal)) :- is_main(Goal).
is_main(initialization(Goal, When)) :- ( When == main -> true ; is_main(Goal) ).
is_main((Goal, _)) :- is_main(Goal).
is_main(_:Goal) :- is_main(Goal).
is_main(catch(Goal, _, _)) :- is_main(Goal).

user:message_hook(Term, error, Lines) :-
    loading,
    (   Term = error(_, Place), nonvar(Place), Place = file(File, Line, _, _)
    ->  true
    ;   source_location(File, Line)
    ->  true
    ;   File = '', Line = 0
    ),
    (   Term = error(context_error(plunit_close(Unit, _)), _) -> true ; open_unit(Unit) -> true ; Unit = '' ),
    (   Term = error(syntax_error(What), _)
    ->  format(string(Text), 'syntax error: ~w', [What])
    ;   lines_text(Lines, Text)
    ),
    event(problem, [file=File, line=Line, unit=Unit, message=Text]).

job(tests(Done), _, File, Steps) :- run_units(File, Done, Steps), event(complete, []).
job(query(Text, Wanted, Input), Module, _, Steps) :-
    give_input(Input),
    term_string(Goal, Text, [module(Module), variable_names(Names)]),
    '$set_typein_module'(Module),
    '$set_source_module'(Module),
    expand_goal(Goal, Expanded),
    within_steps(Steps, answer(Module:Expanded, Names, Wanted), Result),
    ( catch('$tbl_variant_table'(_), _, fail) -> Tabled = true ; Tabled = false ),
    ( Result == spent -> event(limit, [budget=steps]) ; event(Result, [tabled=Tabled]) ).

% One answer more than is wanted is looked for, to tell "all" from "more to come".
answer(Module:Goal, Names, Wanted, Result) :-
    Count = count(0),
    (   call_delays(Module:Goal, Delays),
        arg(1, Count, Given),
        (   Wanted > 0, Given =:= Wanted
        ->  true
        ;   answer_fields(Module, Names, Delays, Fields),
            event(answer, Fields),
            Next is Given + 1,
            nb_setarg(1, Count, Next),
            fail
        )
    ->  Result = more
    ;   Result = complete
    ).

give_input(none) :-
    !,
    (   exists_source(library(prolog_stream))
    ->  use_module(library(prolog_stream), []),
        prolog_stream:open_prolog_stream(plint_driver, read, In, []),
        set_stream(In, alias(user_input)),
        set_input(In)
    ;   true
    ).
give_input(Text) :-
    open_string(Text, In),
    set_stream(In, eof_action(reset)),
    set_stream(In, alias(user_input)),
    set_input(In).

stream_read(_, "") :- event(input, []).
stream_close(_).

raised(error(resource_error(_), Context)) :- is_dict(Context, stack_overflow), !, event(limit, [budget=memory]).
raised(Ball) :-
    term_text(Ball, Term),
    (   catch('$messages':translate_message(Ball, Lines, []), _, fail)
    ->  lines_text(Lines, Text)
    ;   Text = Term
    ),
    event(error, [term=Term, message=Text]).
