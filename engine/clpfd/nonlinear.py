"""Propagators for `Z = X op Y`. Each operation narrows bounds by interval arithmetic, until X and Y are known."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from plint.engine.clpfd import domains
from plint.engine.clpfd.domains import INF, SUP, Bound, Domain
from plint.engine.clpfd.linear import Relation, post_linear
from plint.engine.clpfd.operations import OPERATIONS, floor_log, floor_root
from plint.engine.clpfd.store import Event, Inconsistent, Propagator, Unknown
from plint.grammar.terms import Term

# An operand with at most this many values has its bounds tried one by one.
_MOST_VALUES_TRIED: Final = 1000
# A power with more bits than this is not worth computing as a bound.
_MOST_BOUND_BITS: Final = 100_000


class Function(Propagator):
    def __init__(self, operation: tuple[str, int], x: Unknown, y: Unknown, z: Unknown) -> None:
        self.operation, self.x, self.y, self.z = operation, x, y, z
        self.post(Event.CHANGE, (x, y, z))

    def run(self) -> None:
        x, y, z = self.x, self.y, self.z
        compute = OPERATIONS[self.operation]
        left, right = x.value, y.value
        if left is not None and right is not None:
            result = compute(left, right)
            if result is None:
                raise Inconsistent
            z.fix(result)
            return
        if self.operation[0] == "*" and (left is not None or right is not None):
            factor, other = (x.domain[0], y) if right is None else (right, x)
            self.retire()
            parts = [(factor - 1, z)] if other is z else [(factor, other), (-1, z)]
            post_linear(Relation.EQUAL, [part for part in parts if part[0]], 0)
            return
        narrow = _NARROWERS.get(self.operation[0])
        if narrow is not None and narrow(x, y, z):
            self.retire()
        elif self.operation[0] not in ("^", "<<", ">>"):  # Their values can be too large to try.
            if right is not None:
                _shave(x, z, lambda value: compute(value, right))
            elif left is not None:
                _shave(y, z, lambda value: compute(left, value))

    def goals(self) -> list[Term]:
        value, z = application(self.operation, self.x, self.y), self.z.term
        return [["#=", z, value] if self.operation[0] in ("abs", "min", "max") else ["#=", value, z]]


def application(operation: tuple[str, int], x: Unknown, y: Unknown) -> Term:
    return [operation[0], *[x.term, y.term][: operation[1]]]


def _shave(operand: Unknown, z: Unknown, compute: Callable[[int], int | None]) -> None:
    def supported(value: int) -> bool:
        return (result := compute(value)) is not None and domains.contains(z.domain, result)

    if domains.size(operand.domain) <= _MOST_VALUES_TRIED:
        low = next(filter(supported, domains.values(operand.domain)), None)
        if low is None:
            raise Inconsistent
        descending = (-value for value in domains.values(domains.negated(operand.domain)))
        operand.clip(low, next(filter(supported, descending)))


def _ends(unknown: Unknown) -> tuple[Bound, Bound]:
    return unknown.domain[0], unknown.domain[-1]


def _magnitude(unknown: Unknown) -> Bound:
    return max(abs(unknown.domain[0]), abs(unknown.domain[-1]))


def _signed_parts(unknown: Unknown) -> Iterator[tuple[int, Bound, Bound]]:
    """Its negative and its positive values, each as a sign and the least and greatest magnitude."""
    if negative := domains.clipped(unknown.domain, INF, -1):
        yield -1, -negative[-1], -negative[0]
    if positive := domains.clipped(unknown.domain, 1, SUP):
        yield 1, positive[0], positive[-1]


def _with_sign(sign: int, low: Bound, high: Bound) -> tuple[Bound, Bound]:
    return (low, high) if sign > 0 else (-high, -low)


def _clip_to_any(unknown: Unknown, ranges: list[tuple[Bound, Bound]]) -> None:
    allowed = domains.union(ranges)
    if not allowed:
        raise Inconsistent
    unknown.clip(allowed[0], allowed[-1])


# A narrower returns whether the constraint now holds for all the values that are left.


def _times(x: Unknown, y: Unknown, z: Unknown) -> bool:
    products = [a * b for a in _ends(x) for b in _ends(y)]
    z.clip(min(products), max(products))
    if not domains.contains(z.domain, 0):
        x.remove(0)
        y.remove(0)
    for factor, other in ((x, y), (y, x)):
        if not domains.contains(other.domain, 0):
            quotients = []
            for sign, small, large in _signed_parts(other):
                low, high = _with_sign(sign, *_ends(z))
                quotients.append((-(-low // (large if low > 0 else small)), high // (large if high < 0 else small)))
            _clip_to_any(factor, quotients)
    return False


def _quotient(truncating: bool) -> Callable[[Unknown, Unknown, Unknown], bool]:
    def divide(dividend: Bound, divisor: Bound) -> Bound:
        return -(-dividend // divisor) if truncating and dividend < 0 else dividend // divisor

    def narrow(x: Unknown, y: Unknown, z: Unknown) -> bool:
        y.remove(0)
        was_determined = y.value is not None and z.value is not None
        quotients, dividends = [], []
        for sign, small, large in _signed_parts(y):
            low, high = _with_sign(sign, *_ends(x))
            quotients.append((divide(low, large if low >= 0 else small), divide(high, large if high < 0 else small)))
            low, high = _ends(z)
            first = (low - 1) * large + 1 if truncating and low <= 0 else low * (small if low > 0 else large)
            last = high * small if truncating and high < 0 else (high + 1) * (large if high >= 0 else small) - 1
            dividends.append(_with_sign(sign, first, last))
        _clip_to_any(z, quotients)
        _clip_to_any(x, dividends)
        if x.domain[0] >= 0 and y.domain[0] > 0 and z.domain[0] >= 0:
            y.clip(x.domain[0] // (z.domain[-1] + 1) + 1, x.domain[-1] // z.domain[0] if z.domain[0] else SUP)
        return was_determined

    return narrow


def _modulo(x: Unknown, y: Unknown, z: Unknown) -> bool:
    y.remove(0)
    z.clip(min(y.domain[0] + 1, 0), max(y.domain[-1] - 1, 0))
    if z.domain[0] > 0:
        y.clip(z.domain[0] + 1, SUP)
    elif z.domain[-1] < 0:
        y.clip(INF, z.domain[-1] - 1)
    if x.domain[0] >= 0 and y.domain[0] > 0:
        z.clip(0, x.domain[-1])
    _align(x, y, z)
    return False


def _remainder(x: Unknown, y: Unknown, z: Unknown) -> bool:
    y.remove(0)
    limit = _magnitude(y) - 1
    z.clip(max(-limit, min(x.domain[0], 0)), min(limit, max(x.domain[-1], 0)))
    x.clip(z.domain[0] if z.domain[0] > 0 else INF, z.domain[-1] if z.domain[-1] < 0 else SUP)
    _align(x, y, z)
    return False


def _align(x: Unknown, y: Unknown, z: Unknown) -> None:
    """Moves X's bounds in to the nearest values that leave a known remainder."""
    if y.value is not None and z.value is not None:
        (low, high), period = _ends(x), abs(y.value)
        first = low if low is INF else low + (z.value - low) % period
        x.clip(first, high if high is SUP else high - (high - z.value) % period)


def _absolute(x: Unknown, _: Unknown, z: Unknown) -> bool:
    z.restrict(domains.clipped(_mirrored(x.domain), 0, SUP))
    x.restrict(_mirrored(z.domain))
    return z.value is not None


def _mirrored(domain: Domain) -> Domain:
    return domains.union([*domains.intervals(domain), *domains.intervals(domains.negated(domain))])


def _extremum(sign: int) -> Callable[[Unknown, Unknown, Unknown], bool]:
    """`max` for a sign of 1, and `min` for -1, which is `max` in a mirror."""

    def ends(unknown: Unknown) -> tuple[Bound, Bound]:
        return _with_sign(sign, *_ends(unknown))

    def narrow(x: Unknown, y: Unknown, z: Unknown) -> bool:
        z.clip(*_with_sign(sign, max(ends(x)[0], ends(y)[0]), max(ends(x)[1], ends(y)[1])))
        for operand, other in ((x, y), (y, x)):
            low, high = ends(z)
            operand.clip(*_with_sign(sign, low if ends(other)[1] < low else INF, high))
        return False

    return narrow


def _power(x: Unknown, y: Unknown, z: Unknown) -> bool:
    if not domains.intersection(x.domain, (-1, -1, 1, 1)):
        y.clip(0, SUP)
    if y.domain[-1] < 0:
        x.restrict((-1, -1, 1, 1))
        z.restrict((-1, -1, 1, 1))
    elif y.value == 0 or x.value == 1:
        z.fix(1)
        return True
    elif y.value is not None:
        return _fixed_exponent(x, y.value, z)
    elif x.domain[0] >= 0 and y.domain[0] >= 0:
        low = _bounded_power(x.domain[0], y.domain[0], 0) if x.domain[0] else 0
        z.clip(low, _bounded_power(max(x.domain[-1], 1), y.domain[-1], SUP))
    if (largest := _magnitude(z)) is not SUP:
        if y.domain[0] > 0:
            x.clip(-floor_root(largest, y.domain[0]), floor_root(largest, y.domain[0]))
        if not domains.intersection(x.domain, (-1, 1)):
            y.clip(0, floor_log(largest, min(small for _, small, _ in _signed_parts(x))))
    if x.domain[0] > 1 and x.domain[-1] is not SUP and z.domain[0] > 0:
        y.clip(floor_log(z.domain[0] - 1, x.domain[-1]) + 1, SUP)
    return False


def _fixed_exponent(x: Unknown, exponent: int, z: Unknown) -> bool:
    def root_below(value: Bound) -> Bound:
        if type(value) is not int:
            return value
        return floor_root(value, exponent) if value >= 0 else -floor_root(-value - 1, exponent) - 1

    low, high = _ends(x)
    if exponent % 2 == 0:
        low, high = domains.clipped(_mirrored(x.domain), 0, SUP)[0], _magnitude(x)
    z.clip(_bounded_power(low, exponent, INF if low < 0 else 0), _bounded_power(high, exponent, SUP))
    was_determined = z.value is not None
    roots = domains.union([(-root_below(-z.domain[0]), root_below(z.domain[-1]))])
    x.restrict(roots if exponent % 2 else _mirrored(roots))
    return was_determined


def _bounded_power(base: Bound, exponent: Bound, otherwise: Bound) -> Bound:
    """`otherwise` if it is infinite or too large."""
    if type(base) is not int or type(exponent) is not int or (base.bit_length() - 1) * exponent > _MOST_BOUND_BITS:
        return otherwise
    return base**exponent


_NARROWERS: Final = {
    "*": _times,
    "//": _quotient(truncating=True),
    "div": _quotient(truncating=False),
    "mod": _modulo,
    "rem": _remainder,
    "abs": _absolute,
    "min": _extremum(-1),
    "max": _extremum(1),
    "^": _power,
}
