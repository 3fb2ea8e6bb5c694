"""Constraints on order: of lists (`lex_chain/1`), of two integers (`zcompare/3`), and of tasks (`cumulative/2`)."""

from __future__ import annotations

from itertools import accumulate
from typing import TypeAlias

from plint.engine.bindings import unify
from plint.engine.clpfd import domains
from plint.engine.clpfd.distinct import terms
from plint.engine.clpfd.domains import INF, SUP
from plint.engine.clpfd.store import COSTLY, Event, Inconsistent, Propagator, Unknown
from plint.grammar.terms import Term, make_list, new_var

# Its start, duration and use of the resource.
Task: TypeAlias = tuple[Unknown, Unknown, Unknown]


class LexicographicOrder(Propagator):
    def __init__(self, first: list[Unknown], second: list[Unknown]) -> None:
        self.first, self.second = first, second
        self.post(Event.BOUNDS, first + second)

    def run(self) -> None:
        pairs = zip(self.first, self.second, strict=True)
        undecided = [(a, b) for a, b in pairs if a is not b and (a.value is None or a.value != b.value)]
        if not undecided or undecided[0][0].domain[-1] < undecided[0][1].domain[0]:
            self.retire()
            return
        (left, right), *rest = undecided
        # If the rest can only come out greater, this place must be less.
        gap = next((int(a.domain[0] > b.domain[-1]) for a, b in rest if a.domain[0] != b.domain[-1]), 0)
        left.clip(INF, right.domain[-1] - gap)
        right.clip(left.domain[0] + gap, SUP)

    def goals(self) -> list[Term]:
        return [["lex_chain", make_list([terms(self.first), terms(self.second)])]]


class Order(Propagator):
    """Binds `order` to `<`, `=` or `>` once the bounds tell. The library sees to the other direction."""

    def __init__(self, order: Term, left: Unknown, right: Unknown) -> None:
        self.order, self.left, self.right = order, left, right
        self.post(Event.BOUNDS, (left, right))

    def run(self) -> None:
        left, right = self.left, self.right
        if left.domain[-1] < right.domain[0] or left.domain[0] > right.domain[-1]:
            known = "<" if left.domain[-1] < right.domain[0] else ">"
        elif left is right or (left.value is not None and left.value == right.value):
            known = "="
        else:
            return
        self.retire()
        if not unify(self.order, known):
            raise Inconsistent

    def goals(self) -> list[Term]:
        return []  # The goal that waits for `order` shows the constraint.


class Cumulative(Propagator):
    """Time-tabling: where tasks are sure to run, no other may start so as to overload the resource."""

    queue = COSTLY

    def __init__(self, tasks: list[Task], limit: int) -> None:
        self.tasks, self.limit = tasks, limit
        self.post(Event.BOUNDS, [unknown for task in tasks for unknown in task])

    def run(self) -> None:
        # Whenever it starts, a task runs from its latest start to its earliest end.
        certain = [
            (start.domain[-1], start.domain[0] + duration.domain[0], use.domain[0])
            for start, duration, use in self.tasks
        ]
        steps: dict[int, int] = {}
        for begin, end, use in certain:
            if begin < end:
                steps[begin] = steps.get(begin, 0) + use
                steps[end] = steps.get(end, 0) - use
        times = sorted(steps)
        profile = list(zip(times, times[1:], accumulate(steps[time] for time in times), strict=False))
        if any(load > self.limit for _, _, load in profile):
            raise Inconsistent
        for (start, duration, usage), (begin, end, use) in zip(self.tasks, certain, strict=True):
            usage.clip(0, self.limit)
            forbidden = [
                (low - duration.domain[0] + 1, high - 1)
                for low, high, load in profile
                if load + use > self.limit and not begin <= low < end
            ]
            if forbidden:
                start.restrict(domains.complement(domains.union(forbidden)))

    def goals(self) -> list[Term]:
        tasks = [["task", start.term, length.term, new_var(), use.term, new_var()] for start, length, use in self.tasks]
        # Calling it takes finite starts, whose own domains may be shown later.
        starts: list[Term] = [
            ["in", at.term, domains.to_term(at.domain)] for at, _, _ in self.tasks if at.value is None
        ]
        return [*starts, ["cumulative", make_list(tasks), make_list([["limit", self.limit]])]]
