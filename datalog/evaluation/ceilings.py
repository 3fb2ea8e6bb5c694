"""Stops a recursion that counts, at the largest (or least) value that a query can use.

    nat(N) :- nat(M), N = M + 1.          nat(N) :- nat(M), N = M + 1, N =< 5.
    ?- nat(N), N < 5.

Magic sets cannot do this, since arithmetic does not run backwards. A column's *ceiling* is the largest of its values
that any goal can use: the goal's rule compares it with a constant, joins it with facts, or makes from it a value at
least as large that has a ceiling itself. Invariant: every tuple within its relation's ceilings is still derived.
Floors are the mirror image. Numbers must not wrap around.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Final, TypeAlias

from plint.datalog.evaluation.dependencies import components, inner_signs
from plint.datalog.evaluation.functions import AT_LEAST, AT_MOST
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, unused_slot
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Key

_Number: TypeAlias = int | float | Fraction
_Column: TypeAlias = tuple[Key, int]
_NUMBERS: Final = (int, float, Fraction)


def with_ceilings(program: FlatProgram, goal: Key) -> FlatProgram:
    """The program with bounds added to its counting rules. The goal's relation keeps all its tuples."""
    recursive = {key for keys in components(program.graph) if inner_signs(program.graph, keys) for key in keys}
    rules = list(program.rules)
    for direction, test in ((1, AT_MOST), (-1, AT_LEAST)):
        ceilings = _Ceilings(program, direction).needed_for(goal)
        for number, rule in enumerate(rules):
            computed = {operation.result for operation in rule.body if operation.kind is Kind.COMPUTE}
            for column, slot in enumerate(rule.head if rule.key in recursive else ()):
                if slot in computed and abs(ceiling := ceilings.get((rule.key, column), inf)) != inf:
                    limit = unused_slot(rule)
                    body = (*rule.body, Operation(Kind.CHECK, (slot, limit), test))
                    rule = replace(rule, body=body, constants={**rule.constants, limit: ceiling * direction})
            rules[number] = rule
    return replace(program, rules=rules)


class _Ceilings:
    """Finds the ceilings of the values multiplied by `direction`, so that -1 gives the floors."""

    def __init__(self, program: FlatProgram, direction: int) -> None:
        self.program, self.direction = program, direction
        self._extremes: dict[_Column, tuple[_Number, _Number]] = {}

    def needed_for(self, goal: Key) -> dict[_Column, _Number]:
        """Ceilings only rise, and each is one of the program's numbers, so this ends."""
        ceilings: dict[_Column, _Number] = {(goal, column): inf for column in range(goal[1])}
        pending, seen = [goal], {goal}
        while pending:
            key = pending.pop()
            for rule in self.program.definitions.get(key, ()):
                given = [(slot, ceilings[key, column]) for column, slot in enumerate(rule.head)]
                for scan, limits in self._scans(rule, rule.body, given):
                    changed = scan.subject not in seen
                    for column, slot in enumerate(scan.args):
                        old, new = ceilings.get((scan.subject, column), -inf), limits.get(slot, inf)
                        ceilings[scan.subject, column] = max(old, new)
                        changed |= new > old
                    seen.add(scan.subject)
                    pending += [scan.subject] * changed
        return ceilings

    def _scans(
        self, rule: FlatRule, body: Sequence[Operation], given: list[tuple[int, _Number]]
    ) -> Iterator[tuple[Operation, dict[int, _Number]]]:
        """Each scan, with the ceilings of the slots of the body that it stands in."""
        ranges = {slot: self._range([value]) for slot, value in rule.constants.items()}
        for scan in body:
            if scan.kind is Kind.SCAN and scan.subject not in self.program.definitions:
                ranges |= {slot: self._stored(scan.subject, c) for c, slot in enumerate(scan.args)} | ranges
        below: defaultdict[int, list[int]] = defaultdict(list)
        for operation in body:
            for low, high in self._inequalities(operation, ranges):
                below[high].append(low)
        limits: dict[int, _Number] = {}
        direct = [*given, *((slot, high) for slot, (_, high) in ranges.items())]
        for start, ceiling in sorted(direct, key=lambda pair: pair[1]):
            reached = [start]
            while reached:
                if (slot := reached.pop()) not in limits:
                    limits[slot] = ceiling
                    reached += below[slot]
        for operation in body:
            if operation.kind is Kind.SCAN:
                yield operation, limits
            elif operation.body:
                yield from self._scans(rule, operation.body, [(s, limits.get(s, inf)) for s in operation.args])

    def _inequalities(
        self, operation: Operation, ranges: dict[int, tuple[_Number, _Number]]
    ) -> Iterator[tuple[int, int]]:
        """Pairs of slots of which the first is never the greater."""
        if len(operation.args) != 2:
            return
        left, right = operation.args
        if operation.kind is Kind.SAME:
            yield from ((left, right), (right, left))
        elif operation.kind is Kind.CHECK and operation.subject.name in ("<", "<=", ">", ">="):
            yield (left, right) if (operation.subject.name[0] == "<") == (self.direction > 0) else (right, left)
        elif operation.kind is Kind.COMPUTE and operation.result is not None:
            name, unknown = operation.subject.name, (-inf, inf)
            for base, step in ((left, right), (right, left)) if name == "+" else ((left, right),) * (name == "-"):
                low, high = ranges.get(step, unknown)
                if low >= 0 or high <= 0:
                    yield (base, operation.result) if (low >= 0) == (name == "+") else (operation.result, base)

    def _stored(self, key: Key, column: int) -> tuple[_Number, _Number]:
        if (key, column) not in self._extremes:
            self._extremes[key, column] = self._range([row[column] for row in self.program.facts.get(key, ())])
        return self._extremes[key, column]

    def _range(self, values: Sequence[object]) -> tuple[_Number, _Number]:
        numbers = [value * self.direction for value in values if isinstance(value, _NUMBERS)]
        return (min(numbers), max(numbers)) if numbers and len(numbers) == len(values) else (-inf, inf)
