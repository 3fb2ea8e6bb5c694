"""Proves that one query loops: runs it for a while, and generalises the calls that keep coming to a recurrent set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice, takewhile
from math import gcd
from typing import NamedTuple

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
    substituted,
    subterms,
    variables,
)
from plint.analysis.termination.symbolic.translation import Procedures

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


def start_of_run(query: Clause, procedures: Procedures, calls: int, budget: Budget) -> Run:
    budget = budget.part(_STEPS_OF_A_CALL * calls)
    run = Execution(procedures, State(kinds=[FREE] * query.variable_count), (), budget)
    # By the number of a call, the first call of its recursion.
    began: dict[int, Visit] = {}
    records: dict[str, tuple[int, Visit, tuple[tuple[int, Term], ...]]] = {}
    has_ended = may_raise = False
    try:
        for visit in islice(run.calls(query.body), calls):
            parent = visit.parent
            first = began[visit.number] = (
                began[parent.number] if parent and parent.procedure is visit.procedure else visit
            )
            extent = (visit.number - first.number) * (visit.depth - first.depth)
            for measure, value in (("depth", visit.depth), ("extent", extent)):
                if measure not in records or value > records[measure][0]:
                    records[measure] = value, visit, tuple(run.state.bindings.items())
                    budget.spend(visit.bound // 200)
        has_ended = len(began) < calls
    except Stops:
        has_ended = may_raise = True
    except (Undecided, TooLarge, RecursionError, Exhausted):
        pass
    lasts = {visit.number: Chain(_ancestry(visit), bindings) for _, visit, bindings in records.values()}
    return Run(query, has_ended, may_raise, run.answers, tuple(lasts.values()))


def _ancestry(last: Visit) -> tuple[Visit, ...]:
    visits = [last]
    while visits[-1].parent is not None:
        visits.append(visits[-1].parent)
    return tuple(visits[::-1])


def find_loop(run: Run, procedures: Procedures, budget: Budget) -> Loop | None:
    """Where no answers were seen to come, it prefers a proof that none can."""
    loops = _loops(run, procedures, budget)
    first = next(loops, None)
    if first is None or not first.may_answer or first.chain[first.end].answers < run.answers:
        return first
    with suppress(Exhausted):
        return next((each for each in islice(loops, 2) if not each.may_answer), first)
    return first


def _loops(run: Run, procedures: Procedures, budget: Budget) -> Iterator[Loop]:
    tried: set[object] = set()
    for chain, window, recurrent in _guesses(run, budget):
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
        budget.spend(sum(1 for sample in samples for _ in subterms(*sample)) // 2)
        pattern, rows = _generalised(first.procedure, samples)
        recurrent = RecurrentSet(pattern, _bounds(pattern, rows), 2 * (second.number - first.number) + 20)
        yield chain, window, _with_towers(recurrent, rows) if len(window) > _MOST_SAMPLES else recurrent


def _windows(chain: Chain, places: list[int], budget: Budget) -> Iterator[tuple[list[int], list[list[Term]]]]:
    """Places in the chain that may be whole rounds apart, with the arguments there."""
    known: dict[int, list[Term] | None] = {}

    def arguments(place: int) -> list[Term] | None:
        if place not in known:
            visit = chain.visits[place]
            budget.spend(6 + visit.bound // 40)
            bindings = dict(chain.bindings[: visit.bound])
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
        if period == 3:
            # Rounds that grow longer have no period, so all the calls of a stretch are taken together.
            for start in (1, 8):
                stretch = list(takewhile(arguments, places[start : start + _LONGEST_STRETCH]))
                if len(stretch) > _MOST_SAMPLES:
                    yield stretch, [each for place in stretch if (each := arguments(place))]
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


def _with_towers(recurrent: RecurrentSet, rows: Sequence[tuple[Term, ...]]) -> RecurrentSet:
    kinds = recurrent.pattern.kinds
    towers = [(at, tower) for at, row in enumerate(rows) if kinds[at] == GROUND_TERM and (tower := _tower(row))]
    return recurrent._replace(towers=tuple(towers))


def _tower(values: Sequence[Term]) -> Tower | None:
    """The narrowest that has all these ground terms."""
    base, second, *_ = sorted(dict.fromkeys(values), key=lambda term: sum(1 for _ in subterms(term)))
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
    while True:
        try:
            check_recurrence(recurrent, procedures, budget)
        except Escapes as escapes:
            if not escapes.tests:
                raise
            recurrent = recurrent._replace(tests=tuple([each for each in recurrent.tests if each not in escapes.tests]))
        else:
            return recurrent
