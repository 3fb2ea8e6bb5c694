"""The certificate that a query never ends, and its checker.

The certificate is a recurrent set (Gupta and others, 2008): a set of calls, each of which is sure to make another call
of the set. What does not matter to the loop is an unknown term in it, like the neutral arguments of Payet and Mesnard.
If such a call can give answers on the way, then nothing that runs after an answer may cut, raise an error or halt.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.execution import (
    Execution,
    Harm,
    Inspects,
    Split,
    Undecided,
    Visit,
    is_shielded,
)
from plint.analysis.termination.symbolic.arithmetic import Test
from plint.analysis.termination.symbolic.clauses import Clause, Invoke
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import EVALUABLE, FREE, GROUND_TERM, State
from plint.analysis.termination.symbolic.terms import Term, matching, substituted, variables
from plint.analysis.termination.symbolic.translation import Procedures

_MOST_CASES = 24


class Tower(NamedTuple):
    """A ground term, and all that wrapping it again and again gives, such as `0`, `s(0)` and `s(s(0))`."""

    base: Term
    # Its only variable is 0, which stands for what is wrapped.
    layer: Term

    def holds(self, term: Term, towers: Mapping[int, Tower]) -> bool:
        """Whether it has every value that the term can take, where its variables range over those towers."""
        core = self._core(term)
        if not isinstance(core, int):
            return core == self.base
        return core in towers and self._core(towers[core].layer) == 0 and self._core(towers[core].base) == self.base

    def _core(self, term: Term) -> Term:
        while term != self.base and not isinstance(term, int) and (inside := matching([self.layer], [term])):
            term = inside[0]
        return term


class RecurrentSet(NamedTuple):
    """The calls of a pattern that pass the tests, and whose variables keep to their towers."""

    pattern: Pattern
    tests: tuple[Test, ...]
    # Each of them makes another within so many calls.
    within: int
    towers: tuple[tuple[int, Tower], ...] = ()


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
    if visit is None or _failed_tests(recurrent, visit, run, {}) != frozenset() or is_shielded(visit.continuation):
        raise Undecided
    if may_answer:
        Harm(procedures, budget).follow(run.state, visit.continuation, after=visit)
    return may_answer


def check_recurrence(recurrent: RecurrentSet, procedures: Procedures, budget: Budget) -> bool:
    """Whether a call of the set may give an answer. Raises `Undecided` unless each one is sure to make another."""
    confirmed: dict[RecurrentSet, bool] = procedures.table("recurrent sets")
    if recurrent not in confirmed:
        confirmed[recurrent] = _check_recurrence(recurrent, procedures, budget)
    return confirmed[recurrent]


def _check_recurrence(recurrent: RecurrentSet, procedures: Procedures, budget: Budget) -> bool:
    pattern, tests, towers = recurrent.pattern, recurrent.tests, dict(recurrent.towers)
    if any(not _is_plain(tower, pattern.kinds[each]) for each, tower in towers.items()):
        raise Undecided
    if not all(pattern.kinds[each] & EVALUABLE for test in tests for each in variables(test.left, test.right)):
        raise Undecided
    cases, returns = [(pattern.args, tests)], []
    for args, known in cases:
        if len(cases) > _MOST_CASES:
            raise Undecided
        run = Execution(procedures, State(kinds=pattern.kinds), known, budget, towers)
        try:
            returns.append((run, _return_to(recurrent, args, run)))
        except Split as split:
            cases += [(args, (*known, test)) for test in (split.test, split.test.negated())]
        except Inspects as inspects:
            base, layer = towers[inspects.variable]
            for shape in (base, substituted(layer, {0: inspects.variable})):
                cases.append((tuple([substituted(each, {inspects.variable: shape}) for each in args]), known))
    may_answer = any(run.answers or run.may_have_answered for run, _ in returns)
    for run, visit in returns if may_answer else ():
        Harm(procedures, budget).follow(run.state, visit.continuation, after=visit)
    return may_answer


def _is_plain(tower: Tower, kind: int) -> bool:
    is_layer = not isinstance(tower.layer, int) and variables(tower.layer) == [0]
    return is_layer and not variables(tower.base) and kind == GROUND_TERM


def _return_to(recurrent: RecurrentSet, args: tuple[Term, ...], run: Execution) -> Visit:
    procedure, nearest = recurrent.pattern.procedure, None
    try:
        for visit in islice(run.calls(Invoke(procedure, args, None)), 1, recurrent.within + 1):
            failed = _failed_tests(recurrent, visit, run, dict(recurrent.towers))
            if failed == frozenset() and not is_shielded(visit.continuation):
                return visit
            nearest = nearest or failed
    except Undecided:
        if not nearest:
            raise
    raise Escapes(nearest or frozenset())


def _failed_tests(
    recurrent: RecurrentSet, visit: Visit, run: Execution, towers: Mapping[int, Tower]
) -> frozenset[Test] | None:
    """Those that the call is not sure to pass. None if it is not sure to be of the pattern.

    `towers` are those of the unknown terms in the run.
    """
    pattern, tests = recurrent.pattern, recurrent.tests
    if visit.procedure is not pattern.procedure:
        return None
    values = pattern.values_in(run.arguments_of(visit), run.state)
    if values is None or not all(tower.holds(values[each], towers) for each, tower in recurrent.towers):
        return None
    actual = dict(enumerate(values))
    instances = [
        Test(relation, substituted(left, actual), substituted(right, actual)) for relation, left, right in tests
    ]
    return frozenset(test for test, instance in zip(tests, instances, strict=True) if not run.holds(instance))
