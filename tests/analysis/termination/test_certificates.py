"""The checkers accept what the search finds, and reject it once it is damaged."""

from dataclasses import replace

import pytest

from harness.proofs import mode_of, program_of
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.ending import Impossible, Ranking, Rejected, SizeChange, Tabling, check_ending
from plint.analysis.termination.checking.execution import Undecided
from plint.analysis.termination.checking.looping import Tower, check_looping
from plint.analysis.termination.checking.norms import SIZE, Norm
from plint.analysis.termination.checking.size_change import Arc
from plint.analysis.termination.checking.transitions import Measure
from plint.analysis.termination.linear.forms import FALSE, ONE, Constraint
from plint.analysis.termination.prover import proof_of
from plint.analysis.termination.queries import loop_in, started
from plint.analysis.termination.symbolic.arithmetic import Test as Comparison
from plint.analysis.termination.symbolic.exploration import Summary
from plint.analysis.termination.symbolic.states import ANY, FREE
from plint.analysis.termination.symbolic.translation import Procedures

SORT = """
    sort_([], []).
    sort_([P|Xs], [P|S]) :- keep(Xs, Rest), sort_(Rest, S).
    keep([], []).
    keep([X|Xs], [X|Ys]) :- keep(Xs, Ys).
    keep([_|Xs], Ys) :- keep(Xs, Ys).
"""


def ending(text, mode):
    program = program_of(text)
    procedures = Procedures(program)
    return proof_of(program, mode_of(program, mode), Budget(100_000), procedures).certificate, procedures


def with_each_argument(certificate, change):
    return certificate._replace(arguments={cycle: change(each, cycle) for cycle, each in certificate.arguments.items()})


def with_measures(certificate, change):
    return with_each_argument(certificate, lambda each, _: each._replace(measure=change(each.measure)))


def with_functions(certificate, change):
    def changed(argument, _):
        return argument._replace(functions={end: change(form) for end, form in argument.functions.items()})

    return with_each_argument(certificate, changed)


def claiming(measure, constraint):
    return replace(measure, answers={pattern: [constraint] for pattern in measure.answers})


DAMAGE = {
    "no arguments": lambda c: c._replace(arguments={}),
    "a pattern is left out": lambda c: c._replace(summaries={c.root: c.summaries[c.root]}),
    "a call is said to have no answer": lambda c: c._replace(summaries=dict.fromkeys(c.summaries, Summary())),
    "the query is another": lambda c: c._replace(root=c.root._replace(kinds=(ANY, ANY))),
    "a function is negated": lambda c: with_functions(c, lambda form: {key: -value for key, value in form.items()}),
    "a function is constant": lambda c: with_functions(c, lambda _: {ONE: 1}),
    "a function has no floor": lambda c: with_functions(c, lambda form: {**form, ONE: -5}),
    "a function counts an output": lambda c: with_functions(c, lambda _: {(SIZE, 1): 1}),
    "nothing falls": lambda c: with_each_argument(c, lambda each, _: each._replace(falling=frozenset())),
    "the relations are left out": lambda c: with_measures(c, lambda measure: Measure(measure.norm)),
    "a relation is false": lambda c: with_measures(c, lambda measure: claiming(measure, FALSE)),
    "a relation is too strong": lambda c: with_measures(
        c, lambda measure: claiming(measure, Constraint({(SIZE, 0): 1, (SIZE, 1): -1, ONE: -1}))
    ),
    "the query's input is restricted": lambda c: with_measures(
        c, lambda measure: replace(measure, calls={c.root: [FALSE]})
    ),
    "a norm is negative": lambda c: with_measures(
        c, lambda measure: replace(measure, norm=Norm("", constant_weight=-1))
    ),
    "steps are called impossible": lambda c: with_each_argument(
        c, lambda each, cycle: Impossible(each.measure, frozenset(cycle.steps))
    ),
    "an arc is made up": lambda c: with_each_argument(
        c,
        lambda each, cycle: SizeChange(
            Measure(each.measure.norm), dict.fromkeys(cycle.steps, frozenset({Arc(0, 0, True)}))
        ),
    ),
    "there are no arcs": lambda c: with_each_argument(c, lambda each, _: SizeChange(each.measure, {})),
    "tabling is claimed": lambda c: with_each_argument(c, lambda *_: Tabling()),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_damaged_proof_of_an_end_is_rejected(name):
    certificate, procedures = ending(SORT, "sort_(+,-)")
    assert all(isinstance(each, Ranking) for each in certificate.arguments.values())
    check_ending(certificate, procedures, Budget(100_000))
    with pytest.raises(Rejected):
        check_ending(DAMAGE[name](certificate), procedures, Budget(100_000))


def looping(text, query):
    program = program_of(text)
    procedures = Procedures(program)
    run = started(program, program.root, query, procedures, 100, Budget(100_000)).up_to(100)
    # The checker gets procedures on which it has confirmed this certificate, which must not vouch for a damaged one.
    return loop_in(run, procedures, Budget(100_000)).certificate, procedures


COUNTDOWN = "f(0, done) :- !. f(N, R) :- M is N - 1, f(M, R)."
LOOP_DAMAGE = {
    "no tests": lambda c, _: c._replace(recurrent=c.recurrent._replace(tests=())),
    "a test that lets the base case in": lambda c, _: c._replace(
        recurrent=c.recurrent._replace(tests=(Comparison("=<", 0, (0,)),))
    ),
    "a test that a round breaks": lambda c, _: c._replace(
        recurrent=c.recurrent._replace(tests=(*c.recurrent.tests, Comparison(">=", 0, (-9,))))
    ),
    "a wider pattern": lambda c, _: c._replace(
        recurrent=c.recurrent._replace(pattern=c.recurrent.pattern._replace(kinds=(ANY, FREE)), tests=())
    ),
    "a query that ends": lambda c, procedures: c._replace(query=procedures.call(("f", (3,), 0), "user")),
}


@pytest.mark.parametrize("name", LOOP_DAMAGE)
def test_a_damaged_proof_of_a_loop_is_rejected(name):
    certificate, procedures = looping(COUNTDOWN, "f(-1, R)")
    assert check_looping(certificate, procedures, Budget(100_000)) is False
    with pytest.raises(Undecided):
        check_looping(LOOP_DAMAGE[name](certificate, procedures), procedures, Budget(100_000))


@pytest.mark.parametrize("caller", ["cut", "raise", "catch"])
def test_a_generator_proves_nothing_about_a_caller_that_may_stop_it(caller):
    text = """
        n(0). n(s(X)) :- n(X).
        all :- n(_), fail.
        cut :- n(X), X = s(s(s(_))), !.
        raise :- n(X), X = s(s(s(_))), throw(X).
        catch :- catch(n(_), _, true), fail.
    """
    certificate, procedures = looping(text, "all")
    assert check_looping(certificate, procedures, Budget(100_000)) is True
    with pytest.raises(Undecided):
        check_looping(certificate._replace(query=procedures.call((caller,), "user")), procedures, Budget(100_000))


@pytest.mark.parametrize(
    "tower", [Tower(("a",), ("s", 0)), Tower((0,), ("s", ("s", 0))), Tower((0,), 0), Tower(0, ("s", 0))]
)
def test_a_wrong_range_for_an_argument_is_rejected(tower):
    certificate, procedures = looping("p(0, Y) :- p(s(Y), 0). p(s(X), Y) :- p(X, s(Y)).", "p(0, 0)")
    (variable, _), *others = certificate.recurrent.towers
    damaged = certificate.recurrent._replace(towers=((variable, tower), *others))
    with pytest.raises(Undecided):
        check_looping(certificate._replace(recurrent=damaged), procedures, Budget(100_000))
