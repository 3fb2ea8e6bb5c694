% Runs the tests between begin_tests/1,2 and end_tests/1. The loader keeps each unit in a module of its own.
% The verdicts are those of SWI-Prolog 9.0. Inside this file `refused` is a verdict too: plunit prints an error for
% such a test and does not run it, so it fails `plint test` although run_tests/0 succeeds.
:- module(plunit, [load_test_files/1, run_tests/0, run_tests/1, set_test_options/1, '$test_verdict'/4]).

% A `.plt` file is loaded when its own tests are run.
load_test_files(_).

set_test_options(Options) :-
    must_be(list, Options),
    (   member(Option, Options), memberchk(Option, [sto(true), load(never)])
    ->  format(atom(Feature), "the test option ~q", [Option]), '$unsupported'(Feature)
    ;   true
    ).

run_tests :- '$unit_tests'(Tests), all_pass(Tests).

run_tests(Specs) :-
    '$unit_tests'(Tests),
    flatten([Specs], Wanted),
    forall(( member(Unit, Wanted), atom(Unit), \+ memberchk(test(Unit, _, _, _, _, _), Tests) ),
           existence_error(unit_test, Unit)),
    include(is_wanted(Wanted), Tests, Chosen),
    all_pass(Chosen).

is_wanted(Wanted, test(Unit, _, _, Name, _, _)) :-
    member(Spec, Wanted),
    ( Spec == Unit ; Spec = Unit:Names, flatten([Names], Listed), memberchk(Name, Listed) ),
    !.

all_pass(Tests) :-
    findall(Name-Reason, verdict(Tests, test(_, _, _, Name, _, _), failed, Reason), Failures),
    forall(member(Name-Reason, Failures), print_message(error, format("test ~w: ~w", [Name, Reason]))),
    Failures == [].

%   '$test_verdict'(+Positions, +Mentioned, -Verdict, -Reason): an answer for each test, by their positions from 0.
'$test_verdict'(Positions, _, Verdict, Reason) :-
    '$unit_tests'(Chosen, Positions),
    verdict(Chosen, _, Found, Reason),
    ( Found == refused -> Verdict = failed ; Verdict = Found ).

verdict(Tests, Test, Verdict, Reason) :-
    map_list_to_pairs(arg(1), Tests, Keyed),
    group_pairs_by_key(Keyed, Units),
    member(_-Members, Units),
    Members = [test(_, Module, Options, _, _, _)|_],
    (   unit_fault(Options, Fault)
    ->  Outcome = Fault
    ;   preparation(Module, Options, Outcome)
    ),
    (   member(Test, Members),
        (   test_fault(Test, Verdict-Reason)
        ->  true
        ;   Outcome == ready
        ->  judge(Test, Judged), unless_too_new(Test, Judged, Verdict-Reason)
        ;   Outcome = Verdict-Reason
        )
    ;   Outcome == ready,
        clean_up(Module, Options),
        fail
    ).

% What plunit refuses when it loads a unit or a test.

unit_fault(Options, Outcome), \+ is_list(Options) =>
    worded(refused, "the options of begin_tests/2 must be a list, found ~p", [Options], Outcome).
unit_fault(Options, Outcome) =>
    member(Option, Options),
    \+ ( nonvar(Option), ( unit_option(Option) ; newer_option(Option) ) ),
    !,
    worded(refused, "plunit refuses the option ~p of begin_tests/2, and runs none of its tests", [Option], Outcome).

test_fault(test(_, _, _, _, _, '$no_body'), Outcome) => Outcome = refused-"plunit refuses a test that has no body".
test_fault(test(_, _, _, Name, _, _), Outcome), \+ atomic(Name) =>
    Outcome = refused-"plunit refuses a test whose name is not an atom, a number or a string".
test_fault(test(_, _, _, _, Listed, _), Outcome) =>
    options(Listed, Options),
    (   member(Option, Options),
        \+ ( nonvar(Option), ( test_option(Option) ; newer_option(Option) ) )
    ->  (   compound(Option), compound_name_arity(Option, Name, 2), current_op(700, xfx, Name)
        ->  worded(refused, "plunit refuses the option ~p; write true(~p)", [Option, Option], Outcome)
        ;   worded(refused, "plunit refuses the option ~p", [Option], Outcome)
        )
    ;   include(is_expectation, Options, [One|Others]),
        member(Other, Others),
        \+ ( One = true(_), Other = true(_) )
    ->  worded(refused, "plunit refuses ~p together with ~p", [One, Other], Outcome)
    ).

options(Listed, Options) :- ( is_list(Listed) -> maplist(normal, Listed, Options) ; options([Listed], Options) ).

normal(Option, Normal), is_comparison(Option) => Normal = true(Option).
normal(true, Normal) => Normal = true(true).
normal(exception(Ball), Normal) => Normal = throws(Ball).
normal(error(Formal), Normal) => Normal = throws(error(Formal, _)).
normal(error(Formal, Context), Normal) => Normal = throws(error(Formal, Context)).
normal(Option, Normal) => Normal = Option.

is_comparison(Term) :- compound(Term), compound_name_arity(Term, Name, 2), memberchk(Name, [=, ==, =:=, =@=]).

is_expectation(Option) :- \+ \+ memberchk(Option, [true(_), fail, throws(_), all(_), set(_)]).

unit_option(blocked(Why)) :- ground(Why).
unit_option(condition(Goal)) :- callable(Goal).
unit_option(setup(Goal)) :- callable(Goal).
unit_option(cleanup(Goal)) :- callable(Goal).
unit_option(sto(Trees)) :- ( Trees == finite_trees ; Trees == rational_trees ).
unit_option(concurrent(Flag)) :- ( Flag == true ; Flag == false ).

test_option(Option) :- ( unit_option(Option) ; is_expectation(Option) ).
test_option(nondet).
test_option(fixme(_)).
test_option(forall(Generator)) :- callable(Generator).

newer_option(timeout(_)).
newer_option(occurs_check(_)).

% Later versions of plunit take more. Such a test may fail on either, but only the user's own can pass it.
unless_too_new(test(_, _, UnitOptions, _, Listed, _), Verdict-Reason, Outcome) :-
    options(Listed, Options),
    append(UnitOptions, Options, All),
    (   member(Option, All), newer_option(Option), ( Verdict == passed ; Option = occurs_check(_) )
    ->  worded(skipped, "the option ~p needs a newer plunit than that of SWI-Prolog 9.0", [Option], Outcome)
    ;   Verdict == passed, include(is_expectation, Options, [_, _|_])
    ->  Outcome = skipped-"the plunit of SWI-Prolog 9.0 refuses several checks; write true((A, B))"
    ;   Outcome = Verdict-Reason
    ).

% Running a test.

preparation(_, Options, Outcome), memberchk(blocked(Why), Options) => worded(skipped, "blocked: ~w", [Why], Outcome).
preparation(Module, Options, Outcome) =>
    stage(Module, condition, Options, skipped-"its condition does not hold", Checked),
    ( Checked == ready -> stage(Module, setup, Options, refused-"its setup failed", Outcome) ; Outcome = Checked ).

stage(Module, Name, Options, IfFailed, Outcome) :-
    Option =.. [Name, Goal],
    (   memberchk(Option, Options)
    ->  catch(( expanded_call(Module, Goal) -> Outcome = ready ; Outcome = IfFailed ),
              Ball,
              ( string_concat("its ", Name, What), raised(What, Ball, _-Reason), Outcome = refused-Reason ))
    ;   Outcome = ready
    ).

expanded_call(Module, Goal) :- Module:expand_goal(Goal, Expanded), Module:Expanded.

clean_up(Module, Options) :-
    ( memberchk(cleanup(Cleanup), Options) -> ignore(catch(expanded_call(Module, Cleanup), _, true)) ; true ).

worded(Verdict, Format, Arguments, Verdict-Reason) :-
    copy_term(Arguments, Copy, _),
    numbervars(Copy, 0, _, [singletons(true)]),
    format(string(Reason), Format, Copy).

% An unknown procedure ends the query, whose caveats then tell whether a missing file may be the cause.
raised(_, Ball, _), subsumes_term(error(existence_error(procedure, _), _), Ball) => throw(Ball).
raised(What, Ball, Outcome) => '$error_words'(Ball, Words), worded(failed, "~w raised: ~w", [What, Words], Outcome).

% With forall/1 a test has an outcome for each instance, and the worst counts.
judge(test(_, Module, _, _, Listed, Body), Outcome) :-
    options(Listed, Options),
    ( memberchk(forall(Generator), Options) -> true ; Generator = true ),
    catch(findall(Each, ( Module:Generator, run_once(Module, Options, Body, Each) ), Outcomes),
          Ball,
          ( nb_setval('$failed assertions', untrapped), raised("the test", Ball, Raised), Outcomes = [Raised] )),
    (   member(Verdict, [failed, refused, passed, skipped]), memberchk(Verdict-Reason, Outcomes)
    ->  Outcome = Verdict-Reason
    ;   Outcome = skipped-"its forall option has no instance"
    ).

% While a test runs, an assertion that does not hold is noted and succeeds, so no catch/3 can hide it.
run_once(Module, Options, Body, Outcome) :-
    nb_setval('$failed assertions', []),
    preparation(Module, Options, Prepared),
    (   Prepared == ready
    ->  catch(outcome(Options, Module, Body, Ran), Ball, caught(Options, Ball, Ran)),
        clean_up(Module, Options)
    ;   Ran = Prepared
    ),
    nb_getval('$failed assertions', Failed),
    nb_setval('$failed assertions', untrapped),
    (   last(Failed, Assertion)
    ->  worded(failed, "the assertion ~p does not hold", [Assertion], Outcome)
    ;   Prepared == ready, memberchk(fixme(Why), Options)
    ->  worded(skipped, "to be fixed: ~w", [Why], Outcome)
    ;   Outcome = Ran
    ).

caught(Options, Ball, Outcome) :-
    (   memberchk(throws(Expected), Options), subsumes_term(Expected, Ball)
    ->  Outcome = passed-""
    ;   memberchk(fixme(_), Options)
    ->  Outcome = failed-""
    ;   raised("the test", Ball, Outcome)
    ).

outcome(Options, Module, Body, Outcome), member(Option, Options), answers_option(Option, Kind, Comparison) =>
    (   is_comparison(Comparison)
    ->  Comparison =.. [Relation, Template, Expected],
        findall(Template, Module:Body, Found),
        ( Kind == set -> sort(Found, Answers), sort(Expected, Wanted) ; Answers = Found, Wanted = Expected ),
        (   maplist(Relation, Wanted, Answers)
        ->  Outcome = passed-""
        ;   worded(failed, "expected the answers ~p, found ~p", [Wanted, Answers], Outcome)
        )
    ;   worded(failed, "~w/1 needs a comparison with ==, =, =:= or =@=, found ~p", [Kind, Comparison], Outcome)
    ).
outcome(Options, Module, Body, Outcome) =>
    ( Module:Body -> Succeeded = true ; Succeeded = false ),
    (   memberchk(throws(Expected), Options)
    ->  worded(failed, "expected it to raise ~p", [Expected], Outcome)
    ;   memberchk(fail, Options)
    ->  ( Succeeded == true -> Outcome = failed-"it succeeded, but should fail" ; Outcome = passed-"" )
    ;   Succeeded == false
    ->  Outcome = failed-"it failed"
    ;   checked(Options, Module, Outcome)
    ).

checked([], _, passed-"").
checked([Option|Options], Module, Outcome) :-
    (   Option = true(Check), \+ Module:Check
    ->  worded(failed, "wrong answer: ~p does not hold", [Check], Outcome)
    ;   checked(Options, Module, Outcome)
    ).

answers_option(all(Comparison), all, Comparison).
answers_option(set(Comparison), set, Comparison).
