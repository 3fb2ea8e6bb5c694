% Runs the tests between begin_tests/1,2 and end_tests/1. The loader keeps each unit in a module of its own.
:- module(plunit, [run_tests/0, run_tests/1, '$test_verdict'/4]).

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
    '$unit_tests'(Tests),
    findall(Test, ( nth0(Index, Tests, Test), memberchk(Index, Positions) ), Chosen),
    verdict(Chosen, _, Verdict, Reason).

verdict(Tests, Test, Verdict, Reason) :-
    map_list_to_pairs(arg(1), Tests, Keyed),
    group_pairs_by_key(Keyed, Units),
    member(_-Members, Units),
    Members = [test(_, Module, Listed, _, _, _)|_],
    options(Listed, Options),
    preparation(Module, Options, Outcome),
    (   member(Test, Members),
        ( Outcome == ready -> judge(Test, Verdict-Reason) ; Outcome = Verdict-Reason )
    ;   Outcome == ready,
        clean_up(Module, Options),
        fail
    ).

options(Listed, Options) :- ( is_list(Listed) -> maplist(normal, Listed, Options) ; options([Listed], Options) ).

normal(Option, Normal), compound(Option), functor(Option, Name, 2), memberchk(Name, [=, ==, =:=, =@=]) =>
    Normal = true(Option).
normal(false, Normal) => Normal = fail.
normal(error(Formal), Normal) => Normal = throws(error(Formal, _)).
normal(error(Formal, Context), Normal) => Normal = throws(error(Formal, Context)).
normal(Option, Normal) => Normal = Option.

preparation(_, Options, Outcome), memberchk(blocked(Why), Options) => worded(skipped, "blocked: ~w", [Why], Outcome).
preparation(_, Options, Outcome), memberchk(fixme(Why), Options) => worded(skipped, "to be fixed: ~w", [Why], Outcome).
preparation(_, Options, Outcome), memberchk(sto(finite_trees), Options) => Outcome = skipped-"it needs finite trees".
preparation(Module, Options, Outcome) =>
    ( memberchk(condition(Condition), Options) -> true ; Condition = true ),
    (   catch(Module:Condition, _, fail)
    ->  catch(set_up(Module, Options, Outcome), Ball, raised("its setup", Ball, Outcome))
    ;   Outcome = skipped-"its condition does not hold"
    ).

set_up(Module, Options, Outcome) :-
    (   memberchk(setup(Setup), Options)
    ->  ( Module:Setup -> Outcome = ready ; Outcome = failed-"its setup failed" )
    ;   Outcome = ready
    ).

clean_up(Module, Options) :- ( memberchk(cleanup(Cleanup), Options) -> ignore(catch(Module:Cleanup, _, true)) ; true ).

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
          ( raised("the test", Ball, Raised), Outcomes = [Raised] )),
    (   member(Verdict, [failed, passed, skipped]), memberchk(Verdict-Reason, Outcomes)
    ->  Outcome = Verdict-Reason
    ;   Outcome = skipped-"its forall option has no instance"
    ).

run_once(Module, Options, Body, Outcome) :-
    preparation(Module, Options, Prepared),
    (   Prepared == ready
    ->  catch(outcome(Options, Module, Body, Outcome), Ball, caught(Options, Ball, Outcome)),
        clean_up(Module, Options)
    ;   Outcome = Prepared
    ).

caught(Options, Ball, Outcome) :-
    (   memberchk(throws(Expected), Options), subsumes_term(Expected, Ball)
    ->  Outcome = passed-""
    ;   raised("the test", Ball, Outcome)
    ).

outcome(Options, Module, Body, Outcome), member(Option, Options), answers_option(Option, Kind, Comparison) =>
    Comparison =.. [Relation, Template, Expected],
    findall(Template, Module:Body, Found),
    ( Kind == set -> sort(Found, Answers), sort(Expected, Wanted) ; Answers = Found, Wanted = Expected ),
    (   ( Relation == (=@=) -> Answers =@= Wanted ; maplist(Module:Relation, Answers, Wanted) )
    ->  Outcome = passed-""
    ;   worded(failed, "expected the answers ~p, found ~p", [Wanted, Answers], Outcome)
    ).
outcome(Options, Module, Body, Outcome) =>
    ( Module:Body -> Succeeded = true ; Succeeded = false ),
    (   memberchk(throws(Expected), Options)
    ->  worded(failed, "expected it to raise ~p", [Expected], Outcome)
    ;   memberchk(fail, Options)
    ->  ( Succeeded == true -> Outcome = failed-"it succeeded, but should fail" ; Outcome = passed-"" )
    ;   Succeeded == false
    ->  Outcome = failed-"it failed"
    ;   member(true(Check), Options), \+ Module:Check
    ->  worded(failed, "wrong answer: ~p does not hold", [Check], Outcome)
    ;   Outcome = passed-""
    ).

answers_option(all(Comparison), all, Comparison).
answers_option(set(Comparison), set, Comparison).
