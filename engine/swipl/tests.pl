% Has the installed library(plunit) run a file's units, and reports the verdict that it records for each test.
:- module(plint_tests, [run_units/3]).
:- use_module(library(lists)).
:- use_module(library(prolog_wrap)).
:- use_module(events).

% A test is test(Unit, Line, Name). `current` holds the one that began last, or unit(Unit) during the unit's setup.
:- dynamic wanted/1, current/1, complaint/2, spent/2.

% Done lists the tests that an earlier process has settled, with their names as strings.
run_units(File, Done, Steps) :-
    findall(Unit-Module, ( current_predicate(plunit:current_unit/4), plunit:current_unit(Unit, Module, _, _) ), Units),
    forall(member(Unit-Module, Units), run_unit(Unit, Module, File, Done, Steps)).

run_unit(Unit, Module, File, Done, Steps) :-
    retractall(wanted(_)),
    forall(( test_in(Module, File, Name, Line), name_text(Name, Text), \+ memberchk(test(Unit, Line, Text), Done) ),
           assertz(wanted(test(Unit, Line, Name)))),
    (   wanted(_)
    ->  wrap_predicate(Module:'unit test'(Called, At, _, _), plint, Tests,
                       ( Tests, once(plint_tests:wanted(test(Unit, At, Called))) )),
        wrap_predicate(Module:'unit body'(_, _), plint, Body, plint_tests:limited(Steps, Body)),
        begin(unit(Unit)),
        ignore(plunit:run_tests(Unit)),
        retractall(current(_)),
        forall(wanted(Test), report(Test))
    ;   true
    ).

test_in(Module, File, Name, Line) :-
    current_predicate(Module:'unit test'/4),
    clause(Module:'unit test'(Name, Line, _, _), _, Reference),
    ( clause_property(Reference, file(Found)) -> Found == File ; true ).

name_text(Name, Text) :- format(string(Text), '~w', [Name]).

% plunit names each instance of a forall/1 test after its bindings.
named(Unit, Line, Instance, test(Unit, Line, Name)) :- ( Instance = @(Name, _) -> true ; Name = Instance ).

limited(Steps, Body) :-
    catch(within_steps(Steps, ran(Body), Result), Ball, ( note_overflow(Ball), throw(Ball) )),
    ( Result == spent -> note_spent(steps), throw(inference_limit_exceeded) ; true ).

ran(Body, ran) :- call(Body).

note_overflow(Ball) :- ( Ball = error(_, Context), is_dict(Context, stack_overflow) -> note_spent(memory) ; true ).

note_spent(Budget) :- forall(current(Test), assertz(spent(Test, Budget))).

begin(Next) :-
    (   current(Next)
    ->  true
    ;   report_current,
        retractall(current(_)),
        assertz(current(Next)),
        findall(object(Fields), ( wanted(Test), ( Next = unit(_) ; Next == Test ), fields(Test, Fields) ), Tests),
        event(running, [tests=Tests])
    ).

fields(test(Unit, Line, Name), [unit=Unit, line=Line, name=Text]) :- name_text(Name, Text).

:- multifile user:message_hook/3.
:- dynamic user:message_hook/3.

user:message_hook(plunit(begin(Unit:Instance, _:Line, _)), _, _) :-
    named(Unit, Line, Instance, Test), once(wanted(Test)), begin(Test), fail.
% Later versions of plunit forget their records before run_tests/1 returns.
user:message_hook(plunit(end(Unit, _)), _, _) :- atom(Unit), report_current, fail.
user:message_hook(Term, error, Lines) :-
    current(Running),
    is_complaint(Term),
    ( Term = plunit(error(_, test(Unit, Instance, Line), _)) -> named(Unit, Line, Instance, Test) ; Test = Running ),
    lines_text(Lines, Text),
    \+ sub_string(Text, _, _, _, " test failed"),
    \+ sub_string(Text, _, _, _, " tests failed"),
    without_place(Text, Reason),
    assertz(complaint(Test, Reason)).

% An error that the test itself prints is no verdict.
is_complaint(plunit(_)).
is_complaint(error(goal_failed(_), _)).

report_current :- forall(( current(Test), once(wanted(Test)) ), report(Test)).

report(Test) :-
    fields(Test, Fields),
    once(verdict(Test, Verdict, Reason)),
    ( Verdict == skipped, spent(Test, Budget) -> true ; Budget = '' ),
    event(verdict, [verdict=Verdict, reason=Reason, budget=Budget|Fields]),
    retractall(wanted(Test)).

verdict(Test, skipped, "") :- spent(Test, steps).
verdict(Test, skipped, "") :- spent(Test, memory), recorded_as(failed, Test, _).
verdict(Test, failed, Reason) :-
    member(Table, [failed, failed_assertion, timeout, sto]),
    recorded_as(Table, Test, Details),
    ( complaint(Test, Reason) -> true ; format(string(Reason), '~p', [Details]) ).
verdict(Test, skipped, Reason) :- recorded_as(blocked, Test, Why), format(string(Reason), 'blocked: ~w', [Why]).
verdict(Test, skipped, Reason) :- recorded_as(fixme, Test, Why), format(string(Reason), 'to be fixed: ~w', [Why]).
verdict(Test, failed, Reason) :- complaint(Test, Reason).
verdict(Test, passed, "") :- recorded_as(passed, Test, _).
verdict(test(Unit, _, _), failed, Reason) :- complaint(unit(Unit), Reason).
verdict(test(Unit, Line, Name), skipped, Reason) :-
    plunit:current_unit(Unit, Module, _, UnitOptions),
    ( Options = UnitOptions ; clause(Module:'unit test'(Name, Line, Options, _), _) ),
    memberchk(blocked(Why), Options),
    format(string(Reason), 'blocked: ~w', [Why]).
verdict(_, skipped, "its condition does not hold, or its forall option has no instance").

% In every version of plunit, a record starts with the unit, the test and the line. Its arity varies.
recorded_as(Table, test(Unit, Line, Name), Detail) :-
    current_predicate(plunit:Table/Arity),
    Arity >= 4,
    functor(Record, Table, Arity),
    predicate_property(plunit:Record, dynamic),
    Record =.. [_, Unit, Instance, Line, Detail|_],
    plunit:Record,
    named(Unit, Line, Instance, test(Unit, Line, Name)).

% The report names the file, the line and the test already.
without_place(Text, Reason) :-
    (   ( sub_string(Text, Before, _, _, "\ttest ") ; sub_string(Text, Before, _, _, " test ") ),
        sub_string(Text, Before, _, 0, Rest),
        sub_string(Rest, _, _, After, ": ")
    ->  sub_string(Rest, _, After, 0, Reason)
    ;   Reason = Text
    ).
