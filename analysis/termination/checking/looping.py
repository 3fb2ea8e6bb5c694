"""The certificate that a query never ends, and its checker.

The certificate is a recurrent set (Gupta and others, 2008): a set of calls, each of which is sure to make another call
of the set. What does not matter to the loop is an unknown term in it, like the neutral arguments of Payet and Mesnard.
If such a call can give answers on the way, then nothing that runs after an answer may cut, raise an error or halt.
"""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.execution import Execution, Harm, Split, Undecided, Visit, is_shielded
from plint.analysis.termination.symbolic.arithmetic import Test
from plint.analysis.termination.symbolic.clauses import Clause, Invoke
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import EVALUABLE, FREE, State
from plint.analysis.termination.symbolic.terms import substituted, variables
from plint.analysis.termination.symbolic.translation import Procedures

_MOST_CASES = 24


class RecurrentSet(NamedTuple):
    """The calls of a pattern that pass the tests."""

    pattern: Pattern
    tests: tuple[Test, ...]
    # Each of them makes another within so many calls.
    within: int


class Looping(NamedTuple):
    query: Clause
    # The query's call with this number, from 1, is in the set.
    entry: int
    recurrent: RecurrentSet


class Escapes(Undecided):
    """A call of the set is not seen to make another. The first call of its pattern may fail these tests."""

    def __init__(self, tests: frozenset[Test]) -> None:
        self.tests = tests


def check_looping(certificate: Looping, procedures: Procedures, budget: Budget) -> bool:
    """Whether the loop may give answers as it goes. Raises `Undecided` if the certificate proves nothing."""
    query, entry, recurrent = certificate
    may_answer = check_recurrence(recurrent, procedures, budget)
    run = Execution(procedures, State(kinds=[FREE] * query.variable_count), (), budget)
    visit = next(islice(run.calls(query.body), entry - 1, None), None)
    if visit is None or _failed_tests(recurrent, visit, run) != frozenset() or is_shielded(visit.continuation):
        raise Undecided
    if may_answer:
        Harm(procedures, budget).follow(run.state, visit.continuation, after=visit)
    return may_answer


def check_recurrence(recurrent: RecurrentSet, procedures: Procedures, budget: Budget) -> bool:
    """Whether a call of the set may give an answer. Raises `Undecided` unless each one is sure to make another."""
    pattern, tests, _ = recurrent
    if not all(pattern.kinds[each] & EVALUABLE for test in tests for each in variables(test.left, test.right)):
        raise Undecided
    cases, returns = [tests], []
    for known in cases:
        run = Execution(procedures, State(kinds=pattern.kinds), known, budget)
        try:
            returns.append((run, _return_to(recurrent, run)))
        except Split as split:
            if len(cases) > _MOST_CASES:
                raise Undecided from None
            cases += [(*known, split.test), (*known, split.test.negated())]
    may_answer = any(run.answers or run.may_have_answered for run, _ in returns)
    for run, visit in returns if may_answer else ():
        Harm(procedures, budget).follow(run.state, visit.continuation, after=visit)
    return may_answer


def _return_to(recurrent: RecurrentSet, run: Execution) -> Visit:
    pattern, nearest = recurrent.pattern, None
    try:
        for visit in islice(run.calls(Invoke(pattern.procedure, pattern.args, None)), 1, recurrent.within + 1):
            failed = _failed_tests(recurrent, visit, run)
            if failed == frozenset() and not is_shielded(visit.continuation):
                return visit
            nearest = nearest or failed
    except Undecided:
        if not nearest:
            raise
    raise Escapes(nearest or frozenset())


def _failed_tests(recurrent: RecurrentSet, visit: Visit, run: Execution) -> frozenset[Test] | None:
    """Those that the call is not sure to pass. None if it is not sure to be of the pattern."""
    pattern, tests, _ = recurrent
    if visit.procedure is not pattern.procedure:
        return None
    values = pattern.values_in([run.state.resolve(each) for each in visit.args], run.state)
    if values is None:
        return None
    actual = dict(enumerate(values))
    instances = [
        Test(relation, substituted(left, actual), substituted(right, actual)) for relation, left, right in tests
    ]
    return frozenset(test for test, instance in zip(tests, instances, strict=True) if not run.holds(instance))
