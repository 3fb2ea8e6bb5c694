"""Looks for an argument against an endless chain in each cycle of calls.

Each argument takes some steps out of a cycle, and the search goes on with the smaller cycles that are left. So the
ranking functions are lexicographic (Alias, Darte, Feautrier and Gonnord, 2010), and each part may have its own norm.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations, product

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.ending import (
    Argument,
    Cycle,
    Impossible,
    Pairing,
    Phase,
    Ranking,
    SizeChange,
    Tabling,
    builds_no_terms,
    cycles_among,
    cycles_left,
    premises,
)
from plint.analysis.termination.checking.norms import SIZE, TERM_SIZE, Norm
from plint.analysis.termination.checking.size_change import Arc, Graph, always_descends
from plint.analysis.termination.checking.transitions import AFTER, BEFORE, Measure, Step, Transitions
from plint.analysis.termination.ending.norms import common_norms, unusual_norms
from plint.analysis.termination.ending.relations import Relations
from plint.analysis.termination.linear.forms import ONE, Constraint, Form, at_least, combine, constant, tagged
from plint.analysis.termination.linear.polyhedra import Polyhedron, projection
from plint.analysis.termination.linear.simplex import smallest_solution
from plint.analysis.termination.symbolic.arithmetic import VALUE
from plint.analysis.termination.symbolic.exploration import Path, Summary
from plint.analysis.termination.symbolic.patterns import Pattern

_FEW_STEPS = 6
_MOST_PAIRS = 150
_LONGEST_STEP = 3
_MOST_PHASES = 3


class Unbounded(Exception):
    """No argument was found for a cycle."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = paths


class Search:
    """With `is_thorough`, it goes on to the methods that are dear and seldom needed."""

    def __init__(
        self,
        transitions: Transitions,
        root: Pattern,
        summaries: Mapping[Pattern, Summary],
        budget: Budget,
        *,
        is_thorough: bool,
    ) -> None:
        self._transitions = transitions
        self._root = root
        self._summaries = summaries
        self._budget = budget
        self._is_thorough = is_thorough
        self._relations: dict[str, tuple[Norm, Relations]] = {}

    def arguments(self) -> dict[Cycle, Argument]:
        found: dict[Cycle, Argument] = {}
        pending = cycles_among(self._transitions.recursive_steps(), (), self._transitions)
        while pending:
            cycle = pending.pop()
            if cycle not in found:
                argument = self._argument(cycle)
                if argument is None:
                    raise Unbounded(self._paths(cycle))
                found[cycle] = argument
                pending += cycles_left(argument, cycle, self._transitions)
        return found

    def _paths(self, cycle: Cycle) -> list[Path]:
        return list({id(path): path for step in cycle.steps for path in map(self._transitions.path, step)}.values())

    def _argument(self, cycle: Cycle) -> Argument | None:
        transitions, own = self._transitions, self._paths(cycle)
        is_tabled = any(path.source.procedure.is_tabled for path in own)
        if is_tabled and builds_no_terms(cycle, self._summaries, transitions):
            return Tabling()
        below, length = self._below(own), len(cycle.steps[0])
        norms = list(common_norms(own, below, transitions.skeleton))
        measures = self._measures(norms, own, with_plain=length == 1, with_calls=True)
        if found := next(filter(None, (self._under(measure, cycle) for measure in measures)), None):
            return found
        if len(cycle.fallen) < _MOST_PHASES and (phase := self._phase(cycle)):
            return phase
        if self._is_thorough and length == 1:
            measures = self._measures(list(unusual_norms(own, below, transitions.skeleton)), own)
            if found := next(filter(None, (self._under(measure, cycle) for measure in measures)), None):
                return found
        if length < (_LONGEST_STEP if self._is_thorough else 2) and len(cycle.steps) <= _MOST_PAIRS:
            pairs = transitions.paired(cycle.steps)
            if len(pairs) <= _MOST_PAIRS and (len(pairs) != 1 or length == 1):
                return Pairing()
        return None

    def _below(self, own: Sequence[Path]) -> list[Path]:
        """The paths to the answers that these paths use, however indirectly."""
        pending, seen = list(own), set()
        for path in pending:
            for pattern, _ in path.answers:
                if pattern not in seen:
                    seen.add(pattern)
                    pending += [each for each in self._transitions.paths[pattern] if each.target is None]
        return pending[len(own) :]

    def _measures(
        self, norms: Sequence[Norm], own: Sequence[Path], *, with_plain: bool = False, with_calls: bool = False
    ) -> Iterator[Measure]:
        """The cheapest first: with no relations, with those of answers, and with those of calls too."""
        has_answers = any(path.answers for path in own)
        if with_plain or not has_answers:
            yield from map(Measure, norms)
        if has_answers:
            yield from (self._relations_of(norm).with_answers(own) for norm in norms)
        patterns = dict.fromkeys(path.source for path in own)
        has_values = any(self._transitions.valued.get(pattern) for pattern in patterns)
        if with_calls and (has_values or self._is_thorough) and set(patterns) != {self._root}:
            yield from (self._relations_of(norm).with_calls(patterns) for norm in norms[:2])

    def _relations_of(self, norm: Norm) -> Relations:
        key = repr(norm)
        if key not in self._relations:
            self._relations[key] = norm, Relations(self._transitions, self._root, norm, self._budget)
        return self._relations[key][1]

    def _changes(self, measure: Measure, cycle: Cycle) -> dict[Step, Polyhedron]:
        """How each step can change the fixed dimensions."""
        transitions, changes = self._transitions, {}
        for step in cycle.steps:
            axes = [(BEFORE, each) for each in transitions.fixed_dimensions(step[0].source, measure.norm)]
            axes += [(AFTER, each) for each in transitions.fixed_dimensions(transitions.target(step[0]), measure.norm)]
            changes[step] = projection(premises(step, cycle, measure, transitions), axes, self._budget)
        return changes

    def _under(self, measure: Measure, cycle: Cycle) -> Argument | None:
        changes = self._changes(measure, cycle)
        if impossible := frozenset(step for step, change in changes.items() if change.is_empty):
            return Impossible(measure, impossible)
        # One function makes the plainest reason, but with many steps it is dear to find.
        if len(changes) <= _FEW_STEPS and (ranking := self._ranking(measure, changes, cycle.steps)):
            return ranking
        arcs = {step: self._arcs(change) for step, change in changes.items()}
        if always_descends([Graph(*self._transitions.ends_of(step), arcs[step]) for step in arcs], self._budget):
            return SizeChange(measure, arcs)
        candidates = cycle.steps if len(changes) > 1 else ()
        return next(filter(None, (self._ranking(measure, changes, [step]) for step in candidates)), None)

    def _arcs(self, change: Polyhedron) -> frozenset[Arc]:
        sides: dict[Hashable, list[int]] = {BEFORE: [], AFTER: []}
        for axis in change.axes[1:]:
            assert isinstance(axis, tuple)
            if axis[1][0] == SIZE:
                sides[axis[0]].append(axis[1][1])
        arcs = set()
        for before, after in product(sides[BEFORE], sides[AFTER]):
            self._budget.spend(1)
            ends = {(BEFORE, (SIZE, before)): 1}, {(AFTER, (SIZE, after)): 1}
            if change.implies(at_least(*ends)):
                arcs.add(Arc(before, after, change.implies(at_least(*ends, 1))))
        return frozenset(arcs)

    def _ranking(self, measure: Measure, changes: Mapping[Step, Polyhedron], wanted: Sequence[Step]) -> Ranking | None:
        """The functions that never rise, and that fall and are bounded at the wanted steps."""
        numbers: dict[Hashable, int] = {}
        requirements = []
        for step, change in changes.items():
            source, target = (numbers.setdefault(end, len(numbers)) for end in self._transitions.ends_of(step))
            for vectors, is_line in ((change.lines, True), (change.rays, False)):
                for vector in vectors:
                    before, after = _at(vector, change, BEFORE, source), _at(vector, change, AFTER, target)
                    fall = combine(before, after, -1)
                    if step in wanted:
                        requirements.append(Constraint(before, is_line))
                        fall = combine(fall, constant(-vector[0]))
                    requirements.append(Constraint(fall, is_line))
        solution = smallest_solution(requirements, self._budget)
        if solution is None:
            return None
        functions: dict[Hashable, dict[Hashable, int]] = {end: {} for end in numbers}
        ends = list(numbers)
        for unknown, coefficient in solution.items():
            assert isinstance(unknown, tuple)
            functions[ends[unknown[0]]][unknown[1]] = coefficient
        done = []
        for step, change in changes.items():
            start, end = (functions[each] for each in self._transitions.ends_of(step))
            before, after = tagged(start, BEFORE), tagged(end, AFTER)
            if change.implies(at_least(before, after, 1)) and change.implies(Constraint(before)):
                done.append(step)
        return Ranking(measure, functions, frozenset(done))

    def _phase(self, cycle: Cycle) -> Phase | None:
        """A counter, or a difference of two, that falls at every step and on which some test depends."""
        patterns = {step[0].source for step in cycle.steps}
        values = [
            each for each in self._transitions.fixed_dimensions(cycle.steps[0][0].source, TERM_SIZE) if each[0] == VALUE
        ]
        if len(patterns) > 1 or len(values) < 2:
            return None
        changes = self._changes(Measure(TERM_SIZE), cycle).values()
        candidates: list[Form] = [{each: sign} for each in values for sign in (1, -1)]
        candidates += [{one: a, two: b} for one, two in combinations(values, 2) for a in (1, -1) for b in (1, -1)]
        for function in candidates:
            falls = at_least(tagged(function, BEFORE), tagged(function, AFTER), 1)
            if frozenset(function.items()) not in cycle.fallen and all(change.implies(falls) for change in changes):
                return Phase(function)
        return None


def _at(vector: Sequence[int], change: Polyhedron, side: str, node: int) -> dict[Hashable, int]:
    """The value of a node's function at one generator, as a form over the function's coefficients."""
    form: dict[Hashable, int] = {(node, ONE): vector[0]} if vector[0] else {}
    for axis, value in zip(change.axes[1:], vector[1:], strict=True):
        if value and isinstance(axis, tuple) and axis[0] == side:
            form[node, axis[1]] = value
    return form
