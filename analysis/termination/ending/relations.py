"""Infers linear relations between the sizes of arguments, by a fixpoint over polyhedra (Cousot and Halbwachs, 1978)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import permutations

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.norms import Norm
from plint.analysis.termination.checking.transitions import (
    Dimension,
    Leg,
    Measure,
    Transitions,
    followed_terms,
    measured,
    needed_variables,
)
from plint.analysis.termination.linear.forms import FALSE, ONE, Constraint, at_least, equal, scaled
from plint.analysis.termination.linear.polyhedra import Polyhedron, projection
from plint.analysis.termination.symbolic.arithmetic import operand_variables
from plint.analysis.termination.symbolic.exploration import Path
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.project.graphs import strong_components

_EXACT_ROUNDS = 3
_MOST_ROUNDS = 12
_MOST_DIMENSIONS = 12
_MOST_CONSTRAINTS = 24
_OWN = "own"


def valued_variables(paths: Mapping[Pattern, Sequence[Path]]) -> dict[Pattern, set[int]]:
    """By pattern, the variables on whose values some comparison depends."""
    valued: dict[Pattern, set[int]] = {pattern: set() for pattern in paths}
    every = [path for each in paths.values() for path in each]
    count = -1 if any(path.tests for path in every) else 0
    while (found := sum(map(len, valued.values()))) != count:
        count = found
        for path in every:
            if needed := needed_variables(path, followed_terms(path, valued)):
                for pattern, values in ((path.source, path.head), *path.answers):
                    valued[pattern].update(at for at, each in enumerate(values) if needed & {*operand_variables(each)})
    return valued


class Relations:
    """Those of one norm. They are worked out for the patterns that a proof asks about, and no others."""

    def __init__(self, transitions: Transitions, root: Pattern, norm: Norm, budget: Budget) -> None:
        self._transitions = transitions
        self._root = root
        self._norm = norm
        self._budget = budget
        self._answers: dict[Pattern, list[Constraint]] = {}
        self._calls: dict[Pattern, list[Constraint]] = {}

    def with_answers(self, paths: Iterable[Path]) -> Measure:
        """With what holds after each call that has succeeded on the paths."""
        transitions = self._transitions

        def answered(pattern: Pattern) -> list[Pattern]:
            exits = [path for path in transitions.paths[pattern] if path.target is None]
            return [callee for path in exits for callee, _ in path.answers]

        wanted = [callee for path in paths for callee, _ in path.answers]
        groups = strong_components(wanted, answered)
        for group in [group for group in groups if group[0] not in self._answers]:
            legs = {pattern: list(transitions.legs(pattern, to_answers=True)) for pattern in group}
            is_recursive = len(group) > 1 or group[0] in answered(group[0])
            self._solve(legs, self._answers, transitions.dimensions, Measure(self._norm, self._answers), is_recursive)
        return Measure(self._norm, {pattern: self._answers[pattern] for group in groups for pattern in group})

    def with_calls(self, patterns: Collection[Pattern]) -> Measure:
        """With what holds at each call of the patterns too."""
        transitions = self._transitions
        arriving: dict[Pattern, list[Leg]] = {pattern: [] for pattern in transitions.paths}
        for pattern in transitions.paths:
            for leg in transitions.legs(pattern, to_answers=False):
                arriving[transitions.target(leg)].append(leg)
        arriving[self._root] = []
        groups = strong_components(patterns, lambda pattern: [leg.source for leg in arriving[pattern]])
        leading = [transitions.path(leg) for group in groups for pattern in group for leg in arriving[pattern]]
        own = [path for pattern in patterns for path in transitions.paths[pattern] if path.target in patterns]
        answers = self.with_answers([*leading, *own]).answers
        self._calls[self._root] = []
        for group in [group for group in groups if group[0] not in self._calls]:
            self._solve(
                {pattern: arriving[pattern] for pattern in group},
                self._calls,
                lambda pattern: transitions.fixed_dimensions(pattern, self._norm),
                Measure(self._norm, answers, self._calls),
                is_recursive=True,
            )
        return Measure(self._norm, answers, {pattern: self._calls[pattern] for group in groups for pattern in group})

    def _solve(
        self,
        legs: Mapping[Pattern, Sequence[Leg]],
        claims: dict[Pattern, list[Constraint]],
        dimensions: Callable[[Pattern], list[Dimension]],
        measure: Measure,
        is_recursive: bool,
    ) -> None:
        """Finds claims on each pattern that its legs keep true. `measure` reads `claims` as they grow."""
        claims.update({pattern: [FALSE] for pattern in legs})
        shapes: dict[Pattern, Polyhedron] = {}
        rounds: Counter[Pattern] = Counter()
        is_changing = True
        while is_changing:
            is_changing = False
            for pattern, ways in legs.items():
                axes = dimensions(pattern)[-_MOST_DIMENSIONS:]
                found = self._hull(ways, axes, measure)
                if found.is_empty or all(map(found.implies, claims[pattern])):
                    continue
                shape = shapes[pattern] = shapes[pattern].hull(found) if pattern in shapes else found
                rounds[pattern] += 1
                if rounds[pattern] <= _EXACT_ROUNDS:
                    claims[pattern] = shape.constraints(self._budget)[:_MOST_CONSTRAINTS]
                else:
                    claims[pattern] = self._widened(claims[pattern], shape, rounds[pattern] - _EXACT_ROUNDS)
                is_changing = is_recursive

    def _hull(self, legs: Sequence[Leg], axes: list[Dimension], measure: Measure) -> Polyhedron:
        hull = Polyhedron((ONE, *axes), (), ())
        for leg in legs:
            path = self._transitions.path(leg)
            values = path.arguments if path.target else path.head
            links = [equal({(_OWN, axis): 1}, measured(axis, values, self._norm)) for axis in axes]
            constraints = links + self._transitions.leg_constraints(leg, measure)
            hull = hull.hull(projection(constraints, [(_OWN, axis) for axis in axes], self._budget))
        return hull

    def _widened(self, old: list[Constraint], shape: Polyhedron, round_: int) -> list[Constraint]:
        """Keeps what still holds. The first time it also tries the simplest relations, which others may hide."""
        candidates = [Constraint(side) for form, both in old for side in [form, scaled(form, -1)][: 1 + both]]
        if round_ == 1:
            axes = shape.axes[1:]
            candidates += [each for each in shape.constraints(self._budget) if each.is_equality]
            candidates += [at_least({axis: 1}, {}, by) for axis in axes for by in (0, 1)]
            candidates += [at_least({one: 1}, {two: 1}, by) for one, two in permutations(axes, 2) for by in (0, 1)]
        self._budget.spend(len(candidates))
        kept = [each for each in candidates if shape.implies(each)] if round_ < _MOST_ROUNDS else []
        return list({(frozenset(each.form.items()), each.is_equality): each for each in kept}.values())
