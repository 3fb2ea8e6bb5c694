"""Linear constraints: a sum of multiples of unknowns, plus a constant, compared with zero."""

from __future__ import annotations

from enum import Enum
from functools import reduce
from math import gcd
from typing import TypeAlias

from plint.engine.bindings import Undo, trail
from plint.engine.clpfd import domains
from plint.engine.clpfd.domains import INF, SUP, Bound, Domain
from plint.engine.clpfd.store import Event, Inconsistent, Propagator, Unknown
from plint.grammar.terms import Term

# Each unknown once, with a coefficient that is not zero.
Sum: TypeAlias = list[tuple[int, Unknown]]


class Relation(Enum):
    EQUAL = "#="
    DIFFERENT = "#\\="
    AT_MOST = "#=<"

    def holds(self, total: int) -> bool:
        return total == 0 if self is Relation.EQUAL else total != 0 if self is Relation.DIFFERENT else total <= 0


def post_linear(relation: Relation, parts: Sum, constant: int) -> None:
    parts, constant = open_parts(parts, constant)
    if not parts:
        if not relation.holds(constant):
            raise Inconsistent
        return
    divisor = gcd(*[coefficient for coefficient, _ in parts])
    if divisor > 1:
        if constant % divisor and relation is not Relation.AT_MOST:
            if relation is Relation.EQUAL:
                raise Inconsistent
            return
        parts = [(coefficient // divisor, unknown) for coefficient, unknown in parts]
        constant = -(-constant // divisor)
    if len(parts) > 1:
        if relation is Relation.DIFFERENT and len(parts) == 2 and parts[0][0] == -parts[1][0]:
            Apart(parts[0][1], parts[1][1], (-constant * parts[0][0],)).watch()
        else:
            _PROPAGATORS[relation](parts, constant)
        return
    sign, unknown = parts[0]
    if relation is Relation.EQUAL:
        unknown.fix(-constant * sign)
    elif relation is Relation.DIFFERENT:
        unknown.remove(-constant * sign)
    elif sign > 0:
        unknown.clip(INF, -constant)
    else:
        unknown.clip(constant, SUP)


def open_parts(parts: Sum, constant: int) -> tuple[Sum, int]:
    """The same sum, with what is fixed moved into the constant."""
    remaining = []
    for part in parts:
        domain = part[1].domain
        if domain[0] == domain[-1]:
            constant += part[0] * domain[0]
        else:
            remaining.append(part)
    return remaining, constant


def negated(parts: Sum) -> Sum:
    return [(-coefficient, unknown) for coefficient, unknown in parts]


def least(parts: Sum, constant: int) -> Bound:
    for coefficient, unknown in parts:
        constant += coefficient * unknown.domain[0 if coefficient > 0 else -1]
    return constant


def partner_domain(parts: Sum, constant: int) -> Domain:
    """What `±X ±Y + constant = 0` leaves for X, given Y's domain."""
    (sign, _), (other_sign, other) = parts
    return domains.shifted(domains.negated(other.domain) if sign == other_sign else other.domain, -constant * sign)


def has_unit_coefficients(parts: Sum) -> bool:
    return all(abs(coefficient) == 1 for coefficient, _ in parts)


def relation_term(relation: Relation, parts: Sum, constant: int) -> Term:
    """With every coefficient positive: `X+2 #= Y`, `X #=< Y+ -1`, `X #>= 4`."""
    parts, constant = open_parts(parts, constant)
    left = [part for part in parts if part[0] > 0]
    right = negated([part for part in parts if part[0] < 0])
    name = relation.value
    if relation is Relation.AT_MOST:
        if right and (not left or constant == 0):
            return ["#>=", _sum_term(right, 0), _sum_term(left, constant)]
    elif not left or (relation is Relation.EQUAL and right and (len(right), constant < 0) > (len(left), False)):
        left, right, constant = right, left, -constant
    if relation is Relation.EQUAL and constant == 0 and len(left) == 1 and left[0][0] == 1 and right:
        left, right = right, left
    if right and constant > 0 and (relation is not Relation.AT_MOST or len(left) > 1):
        return [name, _sum_term(left, constant), _sum_term(right, 0)]
    return [name, _sum_term(left, 0), _sum_term(right, -constant)]


def _sum_term(parts: Sum, constant: int) -> Term:
    addends: list[Term] = [each.term if factor == 1 else ["*", factor, each.term] for factor, each in parts]
    if constant or not addends:
        addends.append(constant)
    return reduce(lambda total, addend: ["+", total, addend], addends)


def _keep_at_most_zero(parts: Sum, constant: int) -> None:
    """Bounds consistency: no part may exceed its own least value by more than the sum's least is below zero."""
    slack = -least(parts, constant)
    if slack is SUP:
        unbounded = [part for part in parts if least([part], 0) is INF]
        if len(unbounded) == 1:
            coefficient, unknown = unbounded[0]
            room = -least([part for part in parts if part[1] is not unknown], constant)
            if coefficient > 0:
                unknown.clip(INF, room // coefficient)
            else:
                unknown.clip(-(room // -coefficient), SUP)
        return
    if slack < 0:
        raise Inconsistent
    for coefficient, unknown in parts:
        domain = unknown.domain
        low, high = domain[0], domain[-1]
        if coefficient > 0:
            if (limit := low + slack // coefficient) < high:
                unknown.narrow(domains.clipped(domain, low, limit))
        elif (limit := high - slack // -coefficient) > low:
            unknown.narrow(domains.clipped(domain, limit, high))


class Equation(Propagator):
    """Bounds consistent, and domain consistent for `X + Y = Z` once one of the three is fixed."""

    def __init__(self, parts: Sum, constant: int) -> None:
        self.parts, self.opposite, self.constant = parts, negated(parts), constant
        self.keeps_holes = len(parts) <= 3 and has_unit_coefficients(parts)
        self.post(Event.CHANGE if self.keeps_holes else Event.BOUNDS, [unknown for _, unknown in parts])

    def run(self) -> None:
        if self.keeps_holes:
            pair, constant = open_parts(self.parts, self.constant)
            if len(pair) == 2:
                self.queued = True  # What it does here leaves it nothing more to do.
                try:
                    pair[0][1].restrict(partner_domain(pair, constant))
                    pair[1][1].restrict(partner_domain(pair[::-1], constant))
                finally:
                    self.queued = False
                return
        # Both directions in one pass, with no calls: search spends most of its time here.
        lowest: Bound = self.constant
        highest = lowest
        widest = 0
        for coefficient, unknown in self.parts:
            domain = unknown.domain
            if coefficient > 0:
                low, high = coefficient * domain[0], coefficient * domain[-1]
            else:
                low, high = coefficient * domain[-1], coefficient * domain[0]
            lowest += low
            highest += high
            if high - low > widest:
                widest = high - low
        if lowest is INF or highest is SUP:
            _keep_at_most_zero(self.parts, self.constant)
            _keep_at_most_zero(self.opposite, -self.constant)
        elif lowest > 0 or highest < 0:
            raise Inconsistent
        elif widest > highest or widest > -lowest:
            self._tighten(-lowest, highest)

    def _tighten(self, below: int, above: int) -> None:
        """The sum can be as much as `below` under zero, and `above` over it."""
        for coefficient, unknown in self.parts:
            domain = unknown.domain
            low, high = domain[0], domain[-1]
            if low == high:
                continue
            if coefficient > 0:
                first, last = high - above // coefficient, low + below // coefficient
            else:
                first, last = high - below // -coefficient, low + above // -coefficient
            if first > low or last < high:
                domain = domains.clipped(domain, first, last)
                unknown.narrow(domain)
                if coefficient > 0:
                    below -= coefficient * (domain[0] - low)
                    above -= coefficient * (high - domain[-1])
                else:
                    below += coefficient * (high - domain[-1])
                    above += coefficient * (domain[0] - low)

    def goals(self) -> list[Term]:
        return [relation_term(Relation.EQUAL, self.parts, self.constant)]


class Inequality(Propagator):
    def __init__(self, parts: Sum, constant: int) -> None:
        self.parts, self.opposite, self.constant = parts, negated(parts), constant
        self.post(Event.BOUNDS, [unknown for _, unknown in parts])

    def run(self) -> None:
        _keep_at_most_zero(self.parts, self.constant)
        if least(self.opposite, -self.constant) >= 0:
            self.retire()

    def goals(self) -> list[Term]:
        return [relation_term(Relation.AT_MOST, self.parts, self.constant)]


class Disequation(Propagator):
    def __init__(self, parts: Sum, constant: int) -> None:
        self.parts, self.constant = parts, constant
        self.post(Event.FIXED, [unknown for _, unknown in parts])

    def run(self) -> None:
        parts, constant = open_parts(self.parts, self.constant)
        if len(parts) <= 1:
            self.retire()
            post_linear(Relation.DIFFERENT, parts, constant)

    def goals(self) -> list[Term]:
        return [relation_term(Relation.DIFFERENT, self.parts, self.constant)]


class Apart(Propagator):
    """`X - Y` is none of the distances: `X #\\= Y + C`, or `abs(X - Y) #\\= C`. Puzzles post these by the hundred."""

    def __init__(self, left: Unknown, right: Unknown, distances: tuple[int, ...]) -> None:
        self.left, self.right, self.distances = left, right, distances

    def watch(self) -> None:
        """In place of `post`, for two unknowns that are not fixed: it has nothing to do until one is."""
        newest = self.left.on_fixed[-1] if self.left.on_fixed else None
        if type(newest) is Apart and newest.alive and newest.left is self.left and newest.right is self.right:
            newest.change("distances", newest.distances + self.distances)
            return
        self.alive, self.queued, self.unknowns = True, False, [self.left, self.right]
        self.left.on_fixed.append(self)
        self.right.on_fixed.append(self)
        trail.append(Undo(self._unwatch, ()))

    def _unwatch(self) -> None:
        self.left.on_fixed.pop()
        self.right.on_fixed.pop()

    def run(self) -> None:
        # It never retires: running once more costs less than a trail entry.
        domain = self.left.domain
        if domain[0] == domain[-1]:
            other, sign = self.right, -1
        else:
            other, sign, domain = self.left, 1, self.right.domain
        after = other.domain
        for distance in self.distances:
            value = domain[0] + sign * distance
            if after and after[0] <= value <= after[-1]:
                after = domains.without(after, value)
        if after is not other.domain:
            other.narrow(after)

    def goals(self) -> list[Term]:
        if self.left.value is not None or self.right.value is not None:
            return []
        goals: list[Term] = []
        for distance in dict.fromkeys(self.distances):
            if distance == 0 or -distance not in self.distances:
                goals.append(relation_term(Relation.DIFFERENT, [(1, self.left), (-1, self.right)], -distance))
            elif distance > 0:
                goals.append(["#\\=", ["abs", ["-", self.left.term, self.right.term]], distance])
        return goals


_PROPAGATORS = {Relation.EQUAL: Equation, Relation.AT_MOST: Inequality, Relation.DIFFERENT: Disequation}
