% Has the installed library(plunit) run a file's units, and reports the verdict that it records for each test.
:- module(plint_tests, [run_units/3]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(prolog_wrap)).
:- use_module(events).

% A test is known by its unit and its line. `current` is the one that began last, or 0 during the unit's setup.
:- dynamic wanted/3, current/2, complaint/3, spent/3.

run_units(File, Done, Steps) :-
    findall(Unit-Module, ( current_predicate(plunit:current_unit/4), plunit:current_unit(Unit, Module, _, _) ), Units),
    forall(member(Unit-Module, Units), run_unit(Unit, Module, File, Done, Steps)).

run_unit(Unit, Module, File, Done, Steps) :-
    retractall(wanted(_, _, _)),
    forall(( test_in(Module, File, Name, Line), \+ memberchk(Unit-Line, Done) ), assertz(wanted(Unit, Line, Name))),
    (   wanted(_, _, _)
    ->  wrap_predicate(Module:'unit test'(_, At, _, _), plint, Tests, ( Tests, plint_tests:wanted(Unit, At, _) )),
        wrap_predicate(Module:'unit body'(_, _), plint, Body, plint_tests:limited(Steps, Body)),
        begin(Unit, 0),
        ignore(plunit:run_tests(Unit)),
        retractall(current(_, _)),
        forall(wanted(Unit, Line, _), report(Unit, Line))
    ;   true
    ).

test_in(Module, File, Name, Line) :-
    current_predicate(Module:'unit test'/4),
    clause(Module:'unit test'(Name, Line, _, _), _, Reference),
    ( clause_property(Reference, file(Found)) -> Found == File ; true ).

limited(Steps, Body) :-
    catch(within_steps(Steps, ran(Body), Result), Ball, ( note_overflow(Ball), throw(Ball) )),
    ( Result == spent -> note_spent(steps), throw(inference_limit_exceeded) ; true ).

ran(Body, ran) :- call(Body).

note_overflow(Ball) :- ( Ball = error(_, Context), is_dict(Context, stack_overflow) -> note_spent(memory) ; true ).

note_spent(Budget) :- forall(current(Unit, Line), assertz(spent(Unit, Line, Budget))).

begin(Unit, Line) :-
    (   current(Unit, Line)
    ->  true
    ;   forall(( retract(current(Unit, Before)), wanted(Unit, Before, _) ), report(Unit, Before)),
        assertz(current(Unit, Line)),
        findall(object(Fields), ( wanted(Unit, Each, _), ( Line == 0 ; Line == Each ), fields(Unit, Each, Fields) ), Tests),
        event(running, [tests=Tests])
    ).

fields(Unit, Line, [unit=Unit, line=Line, name=Text]) :- once(wanted(Unit, Line, Name)), format(string(Text), '~w', [Name]).

:- multifile user:message_hook/3.
:- dynamic user:message_hook/3.

user:message_hook(plunit(begin(Unit:_, _:Line, _)), _, _) :- wanted(Unit, Line, _), begin(Unit, Line), fail.
% Later versions of plunit forget their records before run_tests/1 returns.
user:message_hook(plunit(end(Unit, _)), _, _) :-
    atom(Unit), current(Unit, Line), wanted(Unit, Line, _), report(Unit, Line), fail.
user:message_hook(Term, error, Lines) :-
    current(Unit, Running),
    is_complaint(Term),
    ( Term = plunit(error(_, test(Unit, _, Line), _)) -> true ; Line = Running ),
    lines_text(Lines, Text),
    assertz(complaint(Unit, Line, Text)).

% An error that the test itself prints is no verdict.
is_complaint(plunit(_)).
is_complaint(error(goal_failed(_), _)).

report(Unit, Line) :-
    fields(Unit, Line, Fields),
    once(verdict(Unit, Line, Verdict, Reason)),
    ( Verdict == skipped, spent(Unit, Line, Budget) -> true ; Budget = '' ),
    event(verdict, [verdict=Verdict, reason=Reason, budget=Budget|Fields]),
    retractall(wanted(Unit, Line, _)).

verdict(Unit, Line, skipped, "") :- spent(Unit, Line, steps).
verdict(Unit, Line, skipped, "") :- spent(Unit, Line, memory), recorded_as(failed, Unit, Line, _).
verdict(Unit, Line, failed, Reason) :-
    member(Table, [failed, failed_assertion, timeout, sto]),
    recorded_as(Table, Unit, Line, Details),
    ( complaint(Unit, Line, Text) -> without_place(Text, Reason) ; format(string(Reason), '~p', [Details]) ).
verdict(Unit, Line, skipped, Reason) :- recorded_as(blocked, Unit, Line, Why), format(string(Reason), 'blocked: ~w', [Why]).
verdict(Unit, Line, skipped, Reason) :- recorded_as(fixme, Unit, Line, Why), format(string(Reason), 'to be fixed: ~w', [Why]).
verdict(Unit, Line, failed, Reason) :-
    ( complaint(Unit, Line, Text) ; \+ recorded_as(passed, Unit, _, _), complaint(Unit, 0, Text) ),
    is_about_preparation(Text),
    without_place(Text, Reason).
verdict(Unit, Line, passed, "") :- recorded_as(passed, Unit, Line, _).
verdict(Unit, _, skipped, Reason) :-
    plunit:current_unit(Unit, _, _, Options),
    memberchk(blocked(Why), Options),
    format(string(Reason), 'blocked: ~w', [Why]).
verdict(_, _, skipped, "its condition does not hold, or its forall option has no instance").

is_about_preparation(Text) :- \+ sub_string(Text, _, _, _, " test failed"), \+ sub_string(Text, _, _, _, " tests failed").

% In every version of plunit, a record starts with the unit, the test and the line. Its arity varies.
recorded_as(Table, Unit, Line, Detail) :-
    current_predicate(plunit:Table/Arity),
    Arity >= 4,
    functor(Record, Table, Arity),
    predicate_property(plunit:Record, dynamic),
    Record =.. [_, Unit, _, Line, Detail|_],
    plunit:Record.

% The report names the file, the line and the test already.
without_place(Text, Reason) :-
    (   ( sub_string(Text, Before, _, _, "\ttest ") ; sub_string(Text, Before, _, _, " test ") ),
        sub_string(Text, Before, _, 0, Rest),
        sub_string(Rest, _, _, After, ": ")
    ->  sub_string(Rest, _, After, 0, Reason)
    ;   Reason = Text
    ).
