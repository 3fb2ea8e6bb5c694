"""Proves that one query loops: runs it for a while, and generalises the calls that keep coming to a recurrent set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.execution import Execution, Stops, Undecided, Visit
from plint.analysis.termination.checking.looping import (
    Escapes,
    Looping,
    RecurrentSet,
    check_looping,
    check_recurrence,
)
from plint.analysis.termination.symbolic.arithmetic import Test, evaluate
from plint.analysis.termination.symbolic.clauses import Clause, Procedure
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import ANY, EVALUABLE, FREE, WHOLE, State, resolve
from plint.analysis.termination.symbolic.terms import Term, TooLarge, renumbered, substituted, variables
from plint.analysis.termination.symbolic.translation import Procedures

_LONGEST_PERIOD = 12
_MOST_PROCEDURES = 3
_MOST_SAMPLES = 4
_STEPS_OF_A_CHECK = 20_000


class Loop(NamedTuple):
    """A certificate that the checker has confirmed, and what was seen on the way to it."""

    certificate: Looping
    # Answers may keep coming.
    may_answer: bool
    # From the query down. Each call is made by the one before.
    chain: tuple[Visit, ...]
    # The places in `chain` of two calls of the set, with one round of the loop between them.
    start: int
    end: int
    # What was bound at the end of the chain, in order.
    bindings: tuple[tuple[int, Term], ...]
    # How many answers the query gave in the whole run.
    answers: int

    @property
    def round(self) -> tuple[Visit, ...]:
        return self.chain[self.start + 1 : self.end + 1]

    def arguments(self, visit: Visit) -> list[Term]:
        """Of a call in the chain, when it was made."""
        bindings = dict(self.bindings[: visit.bound])
        return [resolve(each, bindings) for each in visit.args]


class Run(NamedTuple):
    """The start of a query's run."""

    query: Clause
    # Whether it came to an end, perhaps by an error. False also if it came to a goal that cannot be run here.
    has_ended: bool
    # The deepest chain of calls.
    chain: tuple[Visit, ...] = ()
    bindings: tuple[tuple[int, Term], ...] = ()
    answers: int = 0


def start_of_run(query: Clause, procedures: Procedures, calls: int, budget: Budget) -> Run:
    run = Execution(procedures, State(kinds=[FREE] * query.variable_count), (), budget)
    deepest: Visit | None = None
    bindings: tuple[tuple[int, Term], ...] = ()
    count = 0
    try:
        for visit in islice(run.calls(query.body), calls):
            count += 1
            if deepest is None or visit.depth > deepest.depth:
                deepest, bindings = visit, tuple(run.state.bindings.items())
                budget.spend(len(bindings) // 100)
        if count < calls:
            return Run(query, True, answers=run.answers)
    except Stops:
        return Run(query, True, answers=run.answers)
    except (Undecided, TooLarge, RecursionError):
        pass
    chain = []
    while deepest is not None:
        chain.append(deepest)
        deepest = deepest.parent
    return Run(query, False, tuple(chain[::-1]), bindings, run.answers)


def find_loop(run: Run, procedures: Procedures, budget: Budget) -> Loop | None:
    tried: set[object] = set()
    for procedure, count in Counter([visit.procedure for visit in run.chain]).most_common(_MOST_PROCEDURES):
        places = [at for at, visit in enumerate(run.chain) if visit.procedure is procedure]
        # The calls after the last answer show best what goes wrong.
        late = [at for at in places if run.chain[at].answers == run.answers]
        places = late if 2 * len(late) > len(places) > 5 else places
        for window, samples in _windows(run, places, budget) if count > 2 else ():
            pattern, rows = _generalised(procedure, samples)
            first, second = (run.chain[at] for at in window[:2])
            recurrent = RecurrentSet(pattern, _bounds(pattern, rows), 2 * (second.number - first.number) + 20)
            if (pattern, recurrent.tests) in tried:
                continue
            tried.add((pattern, recurrent.tests))
            try:
                checking = budget.part(_STEPS_OF_A_CHECK)
                certificate = Looping(run.query, first.number, _inductive(recurrent, procedures, checking))
                may_answer = check_looping(certificate, procedures, budget.part(_STEPS_OF_A_CHECK + 20 * first.number))
            except (Undecided, TooLarge, RecursionError, Exhausted):
                budget.spend(0)
                continue
            return Loop(certificate, may_answer, run.chain, window[0], window[1], run.bindings, run.answers)
    return None


def _windows(run: Run, places: list[int], budget: Budget) -> Iterator[tuple[list[int], list[list[Term]]]]:
    """Places in the chain that may be whole rounds apart, with the arguments there."""
    known: dict[int, list[Term] | None] = {}

    def arguments(place: int) -> list[Term] | None:
        if place not in known:
            visit = run.chain[place]
            budget.spend(6 + visit.bound // 40)
            bindings = dict(run.bindings[: visit.bound])
            try:
                known[place] = [resolve(each, bindings, 400) for each in visit.args]
            except TooLarge:
                known[place] = None
        return known[place]

    # First a call that comes again unchanged, however long the round.
    seen: dict[Term, int] = {}
    for place in places[:80]:
        if (found := arguments(place)) is None:
            break
        if (earlier := seen.setdefault(renumbered(("call", *found), {}), place)) != place:
            yield [earlier, place], [found, found]
            break
    for period in range(1, _LONGEST_PERIOD + 1):
        last = len(places) - 1 - 2 * period
        for start in dict.fromkeys([0, min(1, last), min(6, last), last // 3, last - period] if last >= 0 else []):
            window = places[max(start, 0) :: period][:_MOST_SAMPLES]
            samples = [each for place in window if (each := arguments(place)) is not None]
            if len(samples) == len(window):
                yield window, samples


def _generalised(procedure: Procedure, samples: Sequence[Sequence[Term]]) -> tuple[Pattern, list[tuple[Term, ...]]]:
    """The most specific pattern of the calls, and for each of its variables the values that it has in them."""
    numbers: dict[tuple[Term, ...], int] = {}
    args = tuple([_common_part(column, numbers) for column in zip(*samples, strict=True)])
    uses = Counter((at, each) for row in numbers for at, value in enumerate(row) for each in variables(value))
    kinds, state = [], State()
    for row in numbers:
        if all(isinstance(value, int) and uses[at, value] == 1 for at, value in enumerate(row)):
            kinds.append(FREE)
            continue
        kind = ~ANY
        for value in row:
            kind &= state.kind(value)
        kinds.append(kind if kind & EVALUABLE else kind & ~WHOLE)
    return Pattern(procedure, args, tuple(kinds)), list(numbers)


def _common_part(terms: tuple[Term, ...], numbers: dict[tuple[Term, ...], int]) -> Term:
    compounds = [each for each in terms if not isinstance(each, int)]
    if len(compounds) < len(terms) or len({(each[0], len(each)) for each in compounds}) > 1:
        return numbers.setdefault(terms, len(numbers))
    columns = zip(*[each[1:] for each in compounds], strict=True)
    return (compounds[0][0], *[_common_part(column, numbers) for column in columns])


def _bounds(pattern: Pattern, rows: Sequence[tuple[Term, ...]]) -> tuple[Test, ...]:
    """Bounds on the numbers, and on their differences, that the samples keep to and do not seem to be leaving."""
    counters = [at for at, kind in enumerate(pattern.kinds) if kind & EVALUABLE][:5]
    tests = []
    expressions: list[Term] = [*counters, *[("-", one, other) for one, other in combinations(counters, 2)]]
    for expression in expressions:
        instances = [substituted(expression, dict(enumerate(column))) for column in zip(*rows, strict=True)]
        values = [value for each in instances if isinstance(value := evaluate(each), int)]
        if len(values) == len(instances):
            tests += [Test(">=", expression, (min(values),))] * (min(values[:-1]) <= values[-1])
            tests += [Test("=<", expression, (max(values),))] * (max(values[:-1]) >= values[-1])
    return tuple(tests)


def _inductive(recurrent: RecurrentSet, procedures: Procedures, budget: Budget) -> RecurrentSet:
    """Drops the tests that a round does not keep true, until all that are left are kept."""
    while True:
        try:
            check_recurrence(recurrent, procedures, budget)
        except Escapes as escapes:
            if not escapes.tests:
                raise
            recurrent = recurrent._replace(tests=tuple([each for each in recurrent.tests if each not in escapes.tests]))
        else:
            return recurrent
