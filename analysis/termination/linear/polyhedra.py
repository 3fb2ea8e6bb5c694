"""Convex polyhedra, held as the points, rays and lines that generate them (Motzkin's double description).

In that form projection, convex hull and implication are trivial. Where a step would be too dear, a constraint is left
out, so a polyhedron may be larger than what was asked for, and is never smaller.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from math import gcd
from operator import mul
from typing import NamedTuple, TypeAlias

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.linear.forms import ONE, Constraint, Form, eliminated, is_constant, tightened

# The first coordinate is a point's denominator, and 0 in a direction.
Vector: TypeAlias = tuple[int, ...]
_MOST_PAIRS = 2500


class Polyhedron(NamedTuple):
    # `ONE` comes first.
    axes: tuple[Hashable, ...]
    lines: tuple[Vector, ...]
    # Points and rays. There are none exactly if the polyhedron is empty.
    rays: tuple[Vector, ...]

    @property
    def is_empty(self) -> bool:
        return not self.rays

    def implies(self, constraint: Constraint) -> bool:
        row = [constraint.form.get(axis, 0) for axis in self.axes]
        if any(sum(map(mul, row, line)) for line in self.lines):
            return False
        if constraint.is_equality:
            return not any(sum(map(mul, row, ray)) for ray in self.rays)
        return all(sum(map(mul, row, ray)) >= 0 for ray in self.rays)

    def hull(self, other: Polyhedron) -> Polyhedron:
        lines, rays = dict.fromkeys(self.lines + other.lines), dict.fromkeys(self.rays + other.rays)
        return Polyhedron(self.axes, tuple(lines), tuple(rays))

    def constraints(self, budget: Budget) -> list[Constraint]:
        """As few as describe it. It must not be empty."""
        rows = [(line, True) for line in self.lines] + [(ray, False) for ray in self.rays]
        equalities, inequalities = _dual(rows, len(self.axes), budget, may_skip=False)
        found = [(row, True) for row in equalities] + [(row, False) for row in inequalities if any(row[1:])]
        return [
            Constraint({axis: value for axis, value in zip(self.axes, row, strict=True) if value}, is_equality)
            for row, is_equality in found
        ]


def projection(constraints: Iterable[Constraint], unknowns: Sequence[Hashable], budget: Budget) -> Polyhedron:
    """The values that `unknowns` take in the solutions of the constraints."""
    axes = (ONE, *unknowns)
    remaining = _without_easy_unknowns(constraints, set(axes), budget)
    columns = list(dict.fromkeys([*axes, *(unknown for each in remaining for unknown in each.form)]))
    remaining.sort(key=lambda each: (not each.is_equality, len(each.form)))
    rows = [(tuple([each.form.get(column, 0) for column in columns]), each.is_equality) for each in remaining]
    lines, rays = _dual([((1,) + (0,) * (len(columns) - 1), False), *rows], len(columns), budget, may_skip=True)
    if not any(ray[0] for ray in rays):
        return Polyhedron(axes, (), ())
    return Polyhedron(axes, _cut_to(lines, len(axes)), _cut_to(rays, len(axes)))


def _cut_to(vectors: list[Vector], width: int) -> tuple[Vector, ...]:
    return tuple(dict.fromkeys([_reduced(each[:width]) for each in vectors if any(each[:width])]))


def _without_easy_unknowns(constraints: Iterable[Constraint], kept: set[Hashable], budget: Budget) -> list[Constraint]:
    """Eliminates the other unknowns where that adds no constraint."""
    pending, equalities, forms = [], [], []
    for each in constraints:
        if each.is_equality:
            pending.append(each.form)
        else:
            forms.append(tightened(each.form))
    while pending:
        budget.spend(1 + len(forms) // 8)
        equality = pending.pop()
        unknown = next((each for each in equality if each not in kept), ONE)
        if unknown is ONE:
            equalities.append(equality)
        else:
            pending = [eliminated(form, unknown, equality) for form in pending]
            forms = [eliminated(form, unknown, equality) for form in forms]
    while True:
        budget.spend(1 + len(forms) // 2)
        signs = Counter([(each, form[each] > 0) for form in forms for each in form if each not in kept])
        if one_sided := {each for each, sign in signs if (each, not sign) not in signs}:
            forms = [form for form in forms if one_sided.isdisjoint(form)]
            continue
        unknown = next((each for (each, _), count in signs.items() if count == 1), ONE)
        if unknown is ONE:
            break
        lower = [form for form in forms if form.get(unknown, 0) > 0]
        upper = [form for form in forms if form.get(unknown, 0) < 0]
        forms = [form for form in forms if unknown not in form]
        forms += [eliminated(high, unknown, low) for low in lower for high in upper]
    forms = [form for form in forms if not is_constant(form) or form.get(ONE, 0) < 0]
    return [Constraint(form, True) for form in equalities] + [Constraint(form) for form in forms]


def _dual(
    rows: Sequence[tuple[Vector, bool]], width: int, budget: Budget, *, may_skip: bool
) -> tuple[list[Vector], list[Vector]]:
    """The lines and rays of the cone in which each row's product is at least 0, or is 0 (Chernikova's algorithm)."""
    lines = [(0,) * at + (1,) + (0,) * (width - at - 1) for at in range(width)]
    # Each ray has a bit for each row whose product with it is 0.
    rays: list[tuple[Vector, int]] = []
    for index, (row, is_equality) in enumerate(rows):
        budget.spend(2 + (len(lines) + len(rays)) // 2)
        bit = 1 << index
        on_lines = [sum(map(mul, row, line)) for line in lines]
        on_rays = [sum(map(mul, row, ray)) for ray, _ in rays]
        at = next((at for at, product in enumerate(on_lines) if product), None)
        if at is not None:
            pivot, product = lines.pop(at), on_lines.pop(at)
            if product < 0:
                pivot, product = tuple([-each for each in pivot]), -product
            lines = [_sum(line, product, pivot, -own) for line, own in zip(lines, on_lines, strict=True)]
            rays = [(_sum(ray, product, pivot, -own), on | bit) for (ray, on), own in zip(rays, on_rays, strict=True)]
            if not is_equality:
                rays.append((pivot, bit - 1))
            continue
        above = [at for at, product in enumerate(on_rays) if product > 0]
        below = [at for at, product in enumerate(on_rays) if product < 0]
        if len(above) * len(below) > _MOST_PAIRS:
            if may_skip:
                continue
            raise Exhausted
        budget.spend(len(above) * len(below) * (4 + len(rays)) // 60)
        kept = [(ray, on | bit) for (ray, on), product in zip(rays, on_rays, strict=True) if product == 0]
        kept += [] if is_equality else [rays[at] for at in above]
        for high in above:
            for low in below:
                common = rays[high][1] & rays[low][1]
                # Two rays are neighbours if no third lies on all the faces that they share.
                if sum([common & on == common for _, on in rays]) == 2:
                    kept.append((_sum(rays[high][0], -on_rays[low], rays[low][0], on_rays[high]), common | bit))
        rays = kept
    return lines, [ray for ray, _ in rays]


def _sum(first: Vector, first_times: int, second: Vector, second_times: int) -> Vector:
    if not second_times:
        return first
    return _reduced(tuple([first_times * one + second_times * other for one, other in zip(first, second, strict=True)]))


def _reduced(vector: Vector) -> Vector:
    factor = gcd(*vector)
    return vector if factor <= 1 else tuple([each // factor for each in vector])


def integer_point(constraints: Sequence[Constraint], unknowns: Sequence[Hashable], budget: Budget) -> Form | None:
    """A solution near 3 in each unknown, as a person would choose one. None if this greedy search finds none."""
    point: dict[Hashable, int] = {}
    constraints = list(constraints)
    for unknown in unknowns:
        range_ = projection(constraints, [unknown], budget)
        if range_.is_empty:
            return None
        value = 3
        for bound in range_.constraints(budget):
            slope, offset = bound.form.get(unknown, 0), bound.form.get(ONE, 0)
            if slope and (bound.is_equality or slope * value + offset < 0):
                value = -(offset // slope) if slope > 0 else offset // -slope
        point[unknown] = value
        constraints.append(Constraint({unknown: 1, ONE: -value} if value else {unknown: 1}, True))
    return point
