"""Reads the paths of a program as linear constraints on the sizes and values of arguments.

A *dimension* of a pattern is `(SIZE, n)` or `(VALUE, n)`, for its variable `n`. Constraints on terms that are not
ground hold for all their instances, but only a dimension that is fixed at the call may count towards a ranking.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import field
from typing import NamedTuple, TypeAlias

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.checking.norms import LENGTH, SIZE, TERM_SIZE, Norm
from plint.analysis.termination.linear.elimination import contradictory
from plint.analysis.termination.linear.forms import (
    ONE,
    Constraint,
    Form,
    combine,
    constant,
    equal,
    substituted,
    tagged,
)
from plint.analysis.termination.symbolic.arithmetic import VALUE, Linearisation, operand_variables
from plint.analysis.termination.symbolic.exploration import Path
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import GROUND, RIGID, Skeleton, State
from plint.analysis.termination.symbolic.terms import Term, shifted, variables
from plint.engine.systems import signatures
from plint.grammar.records import dataclass
from plint.project.graphs import strong_components

Dimension: TypeAlias = tuple[str, int]
# The tags of a step's dimensions at its source and at its target.
BEFORE, AFTER = "before", "after"
_TABLE_NORMS = {TERM_SIZE: signatures.Norm.SIZE, LENGTH: signatures.Norm.LENGTH}


@dataclass(frozen=True, eq=False)
class Measure:
    """A norm, and what is claimed under it. A pattern that is not listed has no claim."""

    norm: Norm
    # On a pattern's dimensions after any answer, and at any call.
    answers: Mapping[Pattern, Sequence[Constraint]] = field(default_factory=dict)
    calls: Mapping[Pattern, Sequence[Constraint]] = field(default_factory=dict)


class Leg(NamedTuple):
    """One case of the arithmetic on one path."""

    source: Pattern
    path: int
    case: int


# A call, and the calls that follow it directly. A step goes from all its legs but the last to all but the first.
Step: TypeAlias = tuple[Leg, ...]


class Transitions:
    def __init__(
        self,
        paths: Mapping[Pattern, Sequence[Path]],
        valued: Mapping[Pattern, Collection[int]],
        skeleton: Skeleton,
        budget: Budget,
    ) -> None:
        self.paths = paths
        # By pattern, the variables whose values are followed.
        self.valued = valued
        self.skeleton = skeleton
        self._budget = budget
        self._cases: dict[tuple[Pattern, int], list[list[Constraint]]] = {}

    def path(self, leg: Leg) -> Path:
        return self.paths[leg.source][leg.path]

    def target(self, leg: Leg) -> Pattern:
        target = self.path(leg).target
        assert target is not None
        return target

    def legs(self, pattern: Pattern, *, to_answers: bool) -> Iterator[Leg]:
        for number, path in enumerate(self.paths[pattern]):
            if (path.target is None) == to_answers:
                yield from (Leg(pattern, number, case) for case in range(len(self._cases_of(pattern, number))))

    def recursive_steps(self) -> list[Step]:
        """The calls that lie on a cycle of patterns."""
        callees = {pattern: [path.target for path in paths if path.target] for pattern, paths in self.paths.items()}
        groups = strong_components(callees, callees.__getitem__)
        group_of = {pattern: number for number, group in enumerate(groups) for pattern in group}
        return [
            (Leg(pattern, number, case),)
            for pattern, paths in self.paths.items()
            for number, path in enumerate(paths)
            if path.target is not None and group_of[path.target] == group_of[pattern]
            for case in range(len(self._cases_of(pattern, number)))
        ]

    def ends_of(self, step: Step) -> tuple[Hashable, Hashable]:
        return (step[0].source, self.target(step[0])) if len(step) == 1 else (step[:-1], step[1:])

    def cycles(self, steps: Collection[Step]) -> list[list[Step]]:
        """The strongly connected groups. An endless chain of steps ends up inside one of them."""
        ends = {step: self.ends_of(step) for step in steps}
        following: dict[Hashable, list[Hashable]] = {}
        for source, target in ends.values():
            following.setdefault(source, []).append(target)
        groups = strong_components(following, lambda node: following.get(node, ()))
        group_of = {node: number for number, group in enumerate(groups) for node in group}
        inside: dict[int, list[Step]] = {}
        for step, (source, target) in ends.items():
            if group_of[source] == group_of[target]:
                inside.setdefault(group_of[source], []).append(step)
        return [inside[number] for number in sorted(inside)]

    def paired(self, steps: Collection[Step]) -> list[Step]:
        """Each step with each that can follow it."""
        leaving: dict[Hashable, list[Step]] = {}
        for step in steps:
            leaving.setdefault(self.ends_of(step)[0], []).append(step)
        pairs = ((step, then[-1]) for step in steps for then in leaving.get(self.ends_of(step)[1], ()))
        return [(*step, last) for step, last in pairs if self._unifies(step[-1], last)]

    def _unifies(self, first: Leg, second: Leg) -> bool:
        self._budget.spend(4)
        arguments, state = self.path(first).arguments, State()
        base = max(variables(*arguments), default=0) + 1
        return state.unify(("call", *arguments), shifted(("call", *self.path(second).head), base))

    def dimensions(self, pattern: Pattern) -> list[Dimension]:
        sizes = [(SIZE, at) for at in range(len(pattern.kinds))]
        return sizes + [(VALUE, at) for at in sorted(self.valued.get(pattern, ()))]

    def fixed_dimensions(self, pattern: Pattern, norm: Norm) -> list[Dimension]:
        """Those that no later binding can change."""
        enough = {SIZE: GROUND | RIGID * norm.is_within(self.skeleton), VALUE: GROUND}
        return [(kind, at) for kind, at in self.dimensions(pattern) if pattern.kinds[at] & enough[kind]]

    def leg_constraints(self, leg: Leg, measure: Measure) -> list[Constraint]:
        """On the sizes and values of the path's own variables."""
        path, norm = self.path(leg), measure.norm
        self._budget.spend(4 + 4 * len(path.answers))
        found = [*self._cases_of(leg.source, leg.path)[leg.case]]
        found += [applied(claim, path.head, norm) for claim in measure.calls.get(leg.source, ())]
        for pattern, values in path.answers:
            found += [applied(claim, values, norm) for claim in measure.answers.get(pattern, ())]
        for relation, values in path.sizes:
            if all(each is _TABLE_NORMS.get(norm) for _, each, _ in relation.terms):
                form = constant(relation.constant)
                for coefficient, _, position in relation.terms:
                    form = combine(form, norm.size(values[position]), coefficient)
                found.append(Constraint(form, relation.is_equality))
        terms = [
            *path.head,
            *path.arguments,
            *(value for _, values in (*path.answers, *path.sizes) for value in values),
        ]
        return found + [Constraint({(SIZE, variable): 1}) for variable in variables(*terms)]

    def step_constraints(self, step: Step, measure: Measure) -> list[Constraint]:
        """On `(BEFORE, dimension)` and `(AFTER, dimension)`, for the fixed dimensions around its first leg."""
        found, norm = [], measure.norm
        for at, leg in enumerate(step):
            path = self.path(leg)
            found += [Constraint(tagged(form, at), sign) for form, sign in self.leg_constraints(leg, measure)]
            for place, pattern, values in ((at, leg.source, path.head), (at + 1, self.target(leg), path.arguments)):
                tag = (BEFORE, AFTER)[place] if place < 2 else ("later", place)
                for each in self.fixed_dimensions(pattern, norm):
                    found.append(equal({(tag, each): 1}, tagged(measured(each, values, norm), at)))
        return found

    def _cases_of(self, pattern: Pattern, number: int) -> list[list[Constraint]]:
        if (pattern, number) not in self._cases:
            path, arithmetic = self.paths[pattern][number], Linearisation()
            followed = followed_terms(path, self.valued)
            needed = needed_variables(path, followed)
            for term in followed:
                arithmetic.value(term)
            for group in path.tests:
                if group[0].relation != "is" or not isinstance(group[0].left, int) or group[0].left in needed:
                    arithmetic.require(group)
            self._cases[pattern, number] = arithmetic.cases(lambda case: not contradictory(case, self._budget))
        return self._cases[pattern, number]


def measured(dimension: Dimension, values: Sequence[Term], norm: Norm) -> Form:
    kind, at = dimension
    return norm.size(values[at]) if kind == SIZE else Linearisation().value(values[at])


def applied(claim: Constraint, values: Sequence[Term], norm: Norm) -> Constraint:
    """A claim on a pattern's dimensions, for these values of its variables."""
    return Constraint(substituted(claim.form, lambda each: measured(each, values, norm)), claim.is_equality)


def followed_terms(path: Path, valued: Mapping[Pattern, Collection[int]]) -> list[Term]:
    calls = [(path.source, path.head), *path.answers, *([(path.target, path.arguments)] if path.target else [])]
    return [values[at] for pattern, values in calls for at in sorted(valued.get(pattern, ()))]


def needed_variables(path: Path, followed: Sequence[Term]) -> set[int]:
    """Those on whose values a test or a followed term depends."""
    needed = set(operand_variables(*followed))
    definitions = []
    for test in [test for group in path.tests for test in group]:
        if test.relation == "is" and isinstance(test.left, int):
            definitions.append(test)
        else:
            needed.update(operand_variables(test.left, test.right))
    for _, variable, expression in reversed(definitions):
        if variable in needed:
            needed.update(operand_variables(expression))
    return needed


def only_uses(form: Form, dimensions: Collection[Dimension]) -> bool:
    return all(each is ONE or each in dimensions for each in form)
