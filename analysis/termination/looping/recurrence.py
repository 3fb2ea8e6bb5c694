"""Proves that one query loops: runs it for a while, and generalises the calls that keep coming to a recurrent set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice, takewhile
from math import gcd
from typing import NamedTuple, TypeAlias

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.execution import Execution, Stops, Undecided, Visit
from plint.analysis.termination.checking.looping import (
    Escapes,
    Looping,
    RecurrentSet,
    Tower,
    check_looping,
    check_recurrence,
)
from plint.analysis.termination.symbolic.arithmetic import Test, evaluate
from plint.analysis.termination.symbolic.clauses import Clause, Procedure
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import ANY, EVALUABLE, FREE, GROUND_TERM, WHOLE, State, resolve
from plint.analysis.termination.symbolic.terms import (
    Term,
    TooLarge,
    matching,
    renumbered,
    size,
    substituted,
    subterms,
    variables,
)
from plint.analysis.termination.symbolic.translation import Procedures

SLACK = 20
_LONGEST_PERIOD = 12
_MOST_PROCEDURES = 3
_MOST_SAMPLES = 4
_LONGEST_STRETCH = 30
_STEPS_OF_A_CALL = 24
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


class Chain(NamedTuple):
    """Calls from the query down, each made by the one before."""

    visits: tuple[Visit, ...]
    # What was bound at the last of them, in order.
    bindings: tuple[tuple[int, Term], ...]


class Run(NamedTuple):
    """The start of a query's run."""

    query: Clause
    # Whether it came to an end, perhaps by an error. False also if it came to a goal that cannot be run here.
    has_ended: bool
    may_raise: bool
    answers: int
    # To the deepest call, and to the latest call of the recursion that is both deep and long-lived.
    chains: tuple[Chain, ...]

    @property
    def recurs(self) -> bool:
        """Whether some procedure comes often enough in a chain for a loop to be guessed."""
        return any(max(Counter([each.procedure for each in chain.visits]).values()) > 2 for chain in self.chains)


# A call, and what was bound when it was made.
_Record: TypeAlias = tuple[Visit, dict[int, Term]]


class Running:
    """A query's run, which can be taken further, up to `most_calls`."""

    __slots__ = (
        "_answered",
        "_began",
        "_budget",
        "_calls",
        "_deepest",
        "_execution",
        "_has_ended",
        "_may_raise",
        "_query",
        "_widest",
        "_widest_extent",
        "is_over",
    )

    def __init__(self, query: Clause, procedures: Procedures, most_calls: int, budget: Budget) -> None:
        self._query = query
        self._budget = budget.part(_STEPS_OF_A_CALL * most_calls)
        self._execution = Execution(procedures, State(kinds=[FREE] * query.variable_count), (), self._budget)
        self._execution.answered = []
        self._calls = self._execution.calls(query.body)
        # For each call so far, the first call of its recursion.
        self._began: list[Visit] = []
        # The bindings at the answers that the first `up_to` met.
        self._answered: list[dict[int, Term]] = []
        self._deepest: _Record | None = None
        self._widest: _Record | None = None
        self._widest_extent = -1
        self._has_ended = self._may_raise = False
        # It has ended, or cannot be taken further.
        self.is_over = False

    def up_to(self, calls: int) -> Run:
        """Goes on until it has made so many calls in all."""
        try:
            while not self.is_over and len(self._began) < calls:
                visit = next(self._calls, None)
                if visit is None:
                    self.is_over = self._has_ended = True
                else:
                    self._note(visit)
        except Stops:
            self.is_over = self._has_ended = self._may_raise = True
        except (Undecided, TooLarge, RecursionError, Exhausted):
            self.is_over = True
        self._answered, self._execution.answered = self._execution.answered or self._answered, None
        records = [each for each in (self._deepest, self._widest) if each is not None]
        lasts: dict[int, Chain] = {}
        for visit, bindings in records:
            if visit.number not in lasts:
                # No loop is looked for in a run that has ended.
                lasts[visit.number] = Chain(_ancestry(visit), () if self._has_ended else tuple(bindings.items()))
        return Run(self._query, self._has_ended, self._may_raise, self._execution.answers, tuple(lasts.values()))

    def starts_to_enumerate(self, count: int) -> bool:
        """Whether the first stretch of the run gave so many answers, and all of them differed."""
        if len(self._answered) < count:
            return False
        asked = ("", *range(self._query.variable_count))
        try:
            return len({renumbered(resolve(asked, each), {}) for each in self._answered}) == len(self._answered)
        except TooLarge:
            return False

    def _note(self, visit: Visit) -> None:
        parent = visit.parent
        first = self._began[parent.number - 1] if parent is not None and parent.procedure is visit.procedure else visit
        self._began.append(first)
        extent = (visit.number - first.number) * (visit.depth - first.depth)
        is_deepest = self._deepest is None or visit.depth > self._deepest[0].depth
        if is_deepest or extent > self._widest_extent:
            record = visit, self._execution.state.bindings.copy()
            if is_deepest:
                self._deepest = record
            if extent > self._widest_extent:
                self._widest, self._widest_extent = record, extent
            self._budget.spend(visit.bound // 200)


def _ancestry(last: Visit) -> tuple[Visit, ...]:
    visits = [last]
    while visits[-1].parent is not None:
        visits.append(visits[-1].parent)
    return tuple(visits[::-1])


def find_loop(run: Run, procedures: Procedures, budget: Budget, slack: int = SLACK) -> Loop | None:
    """Where no answers were seen to come, it prefers a proof that none can.

    A round of the proof may take twice as many calls as one of the run did, and `slack` more.
    """
    loops = _loops(run, procedures, budget, slack)
    first = next(loops, None)
    if first is None or not first.may_answer or first.chain[first.end].answers < run.answers:
        return first
    with suppress(Exhausted):
        return next((each for each in islice(loops, 2) if not each.may_answer), first)
    return first


def _loops(run: Run, procedures: Procedures, budget: Budget, slack: int) -> Iterator[Loop]:
    tried: set[object] = set()
    for chain, window, guess in _guesses(run, budget):
        recurrent = guess._replace(within=guess.within + slack)
        entry, key = chain.visits[window[0]].number, (recurrent._replace(within=0), chain.visits[-1].number)
        if key in tried:
            continue
        tried.add(key)
        try:
            certificate = Looping(run.query, entry, _inductive(recurrent, procedures, budget.part(_STEPS_OF_A_CHECK)))
            may_answer = check_looping(certificate, procedures, budget.part(_STEPS_OF_A_CHECK + budget.allowed // 4))
        except (Undecided, TooLarge, RecursionError, Exhausted):
            budget.spend(0)
        else:
            yield Loop(certificate, may_answer, chain.visits, window[0], window[1], chain.bindings, run.answers)


def _guesses(run: Run, budget: Budget) -> Iterator[tuple[Chain, list[int], RecurrentSet]]:
    """Each set comes with the places in a chain of the calls that it was guessed from."""
    streams = []
    for chain in run.chains:
        for procedure, count in Counter([visit.procedure for visit in chain.visits]).most_common(_MOST_PROCEDURES):
            places = [at for at, visit in enumerate(chain.visits) if visit.procedure is procedure]
            # The calls after the last answer show best what goes wrong.
            late = [at for at in places if chain.visits[at].answers == run.answers]
            if count > 2:
                streams.append(_guesses_in(chain, late if 2 * len(late) > count > 5 else places, budget))
    for stream in [*[islice(each, 3) for each in streams], *streams]:
        yield from stream


def _guesses_in(chain: Chain, places: list[int], budget: Budget) -> Iterator[tuple[Chain, list[int], RecurrentSet]]:
    for window, samples in _windows(chain, places, budget):
        first, second = (chain.visits[at] for at in window[:2])
        budget.spend(sum([size(sample) for sample in samples]) // 2)
        pattern, rows = _generalised(first.procedure, samples)
        recurrent = RecurrentSet(pattern, _bounds(pattern, rows), 2 * (second.number - first.number))
        yield chain, window, _with_towers(recurrent, rows) if len(window) > _MOST_SAMPLES else recurrent


class _Arguments:
    """Those of the calls in a chain, by place. None where they are too large."""

    def __init__(self, chain: Chain, budget: Budget) -> None:
        self._chain, self._budget = chain, budget
        self._known: dict[int, list[Term] | None] = {}
        self._bindings: dict[int, Term] = {}

    def at(self, place: int) -> list[Term] | None:
        if place not in self._known:
            visit = self._chain.visits[place]
            self._budget.spend(6 + visit.bound // 40)
            # The places are mostly asked for in order, so few bindings have to be added or taken back.
            bindings = self._bindings
            while len(bindings) > visit.bound:
                bindings.popitem()
            bindings.update(self._chain.bindings[len(bindings) : visit.bound])
            try:
                self._known[place] = [resolve(each, bindings, 400) for each in visit.args]
            except TooLarge:
                self._known[place] = None
        return self._known[place]


def _windows(chain: Chain, places: list[int], budget: Budget) -> Iterator[tuple[list[int], list[list[Term]]]]:
    """Places in the chain that may be whole rounds apart, with the arguments there."""
    arguments = _Arguments(chain, budget)
    # First a call that comes again unchanged, however long the round.
    seen: dict[Term, int] = {}
    for place in places[:80]:
        if (found := arguments.at(place)) is None:
            break
        if (earlier := seen.setdefault(renumbered(("call", *found), {}), place)) != place:
            yield [earlier, place], [found, found]
            break
    for period in range(1, _LONGEST_PERIOD + 1):
        if period == 3:
            # Rounds that grow longer have no period, so all the calls of a stretch are taken together.
            for start in (1, 8):
                stretch = list(takewhile(arguments.at, places[start : start + _LONGEST_STRETCH]))
                if len(stretch) > _MOST_SAMPLES:
                    yield stretch, [each for place in stretch if (each := arguments.at(place))]
        last = len(places) - 1 - 2 * period
        for start in dict.fromkeys([0, min(1, last), min(6, last), last // 3, last - period] if last >= 0 else []):
            window = places[max(start, 0) :: period][:_MOST_SAMPLES]
            samples = [each for place in window if (each := arguments.at(place)) is not None]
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
    if len(compounds) < len(terms):
        return numbers.setdefault(terms, len(numbers))
    first = compounds[0]
    for each in compounds:
        if each[0] != first[0] or len(each) != len(first):
            return numbers.setdefault(terms, len(numbers))
    if len(first) == 1:
        return first
    return (first[0], *[_common_part(tuple([each[at] for each in compounds]), numbers) for at in range(1, len(first))])


def _with_towers(recurrent: RecurrentSet, rows: Sequence[tuple[Term, ...]]) -> RecurrentSet:
    kinds = recurrent.pattern.kinds
    towers = [(at, tower) for at, row in enumerate(rows) if kinds[at] == GROUND_TERM and (tower := _tower(row))]
    return recurrent._replace(towers=tuple(towers))


def _tower(values: Sequence[Term]) -> Tower | None:
    """The narrowest that has all these ground terms."""
    base, second, *_ = sorted(dict.fromkeys(values), key=lambda term: size([term]))
    lowest = next((each for each in subterms(second) if not isinstance(each, int) and base in each[1:]), None)
    if lowest is None:
        return None
    storey = (lowest[0], *[0 if part == base else part for part in lowest[1:]])
    heights = []
    for value in values:
        height = 0
        while value != base and (inside := matching([storey], [value])):
            value, height = inside[0], height + 1
        if value != base:
            return None
        heights.append(height)
    layer: Term = 0
    for _ in range(gcd(*heights)):
        layer = substituted(storey, {0: layer})
    return Tower(base, layer)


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
    # By each set that is not recurrent, the tests to blame.
    refuted: dict[RecurrentSet, frozenset[Test]] = procedures.table("refuted sets")
    while True:
        if recurrent not in refuted:
            try:
                check_recurrence(recurrent, procedures, budget)
            except Undecided as undecided:
                refuted[recurrent] = undecided.tests if isinstance(undecided, Escapes) else frozenset()
            else:
                return recurrent
        failed = refuted[recurrent]
        if not failed:
            raise Undecided
        recurrent = recurrent._replace(tests=tuple([each for each in recurrent.tests if each not in failed]))
