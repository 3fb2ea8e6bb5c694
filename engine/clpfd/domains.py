"""Sets of integers, as flat tuples of closed intervals: `1..3 \\/ 7..sup` is `(1, 3, 7, SUP)`, and `()` is empty.

A domain's size in memory follows its holes, not its values. Operations give back the same tuple if nothing changes.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Final, TypeAlias

from plint.engine.clock import clock
from plint.engine.errors import domain_error, instantiation_error
from plint.grammar.terms import Term, Var, deref

# An int or an `Infinity`, which does an int's arithmetic.
Bound: TypeAlias = Any
Domain: TypeAlias = tuple[Bound, ...]


class Infinity:
    """Unlike a float's, it mixes with integers of any size, and zero times it is zero."""

    __slots__ = ("positive",)

    def __init__(self, positive: bool) -> None:
        self.positive = positive

    def __lt__(self, other: Bound) -> bool:
        return not self.positive and other is not self

    def __gt__(self, other: Bound) -> bool:
        return self.positive and other is not self

    def __le__(self, other: Bound) -> bool:
        return not self.positive or other is self

    def __ge__(self, other: Bound) -> bool:
        return self.positive or other is self

    def __neg__(self) -> Infinity:
        return INF if self.positive else SUP

    def __abs__(self) -> Infinity:
        return SUP

    def __add__(self, _: Bound) -> Infinity:
        return self

    def __rsub__(self, _: Bound) -> Infinity:
        return -self

    def __mul__(self, other: Bound) -> Bound:
        return self if other > 0 else -self if other < 0 else 0

    def __rfloordiv__(self, other: int) -> int:
        return -1 if other and (other < 0) == self.positive else 0

    __radd__ = __sub__ = __add__
    __rmul__ = __floordiv__ = __mul__


INF: Final = Infinity(positive=False)
SUP: Final = Infinity(positive=True)
EVERYTHING: Final[Domain] = (INF, SUP)
BOOLEAN: Final[Domain] = (0, 1)
_PARTS_BETWEEN_CHECKS: Final = 1000


def is_finite(domain: Domain) -> bool:
    return domain[0] is not INF and domain[-1] is not SUP


def contains(domain: Domain, value: int) -> bool:
    index = bisect_left(domain, value)
    return bool(index & 1) or (index < len(domain) and domain[index] == value)


def size(domain: Domain) -> Bound:
    if len(domain) == 2:
        return domain[1] - domain[0] + 1
    return sum(domain[1::2]) - sum(domain[::2]) + (len(domain) >> 1)


def intervals(domain: Domain) -> Iterator[tuple[Bound, Bound]]:
    return zip(domain[::2], domain[1::2], strict=True)


def values(domain: Domain) -> Iterator[int]:
    return chain.from_iterable(range(low, high + 1) for low, high in intervals(domain))


def clipped(domain: Domain, low: Bound, high: Bound) -> Domain:
    if not domain or low > high:
        return ()
    if low > domain[0]:
        index = bisect_left(domain, low)
        domain = (low, *domain[index:]) if index & 1 else domain[index:]
    if domain and high < domain[-1]:
        index = bisect_right(domain, high)
        domain = (*domain[:index], high) if index & 1 else domain[:index]
    return domain


def without(domain: Domain, value: int) -> Domain:
    index = bisect_left(domain, value)
    if index & 1:
        if domain[index] == value:
            return domain[:index] + (value - 1,) + domain[index + 1 :]  # noqa: RUF005 (faster than unpacking)
        return domain[:index] + (value - 1, value + 1) + domain[index:]  # noqa: RUF005
    if index == len(domain) or domain[index] != value:
        return domain
    if domain[index + 1] == value:
        return domain[:index] + domain[index + 2 :]
    return domain[:index] + (value + 1,) + domain[index + 1 :]  # noqa: RUF005


def intersection(domain: Domain, other: Domain) -> Domain:
    if len(other) == 2:
        return clipped(domain, other[0], other[1])
    common: list[Bound] = []
    left = right = 0
    while left < len(domain) and right < len(other):
        low, high = max(domain[left], other[right]), min(domain[left + 1], other[right + 1])
        if low <= high:
            common += (low, high)
        if domain[left + 1] < other[right + 1]:
            left += 2
        else:
            right += 2
    result = tuple(common)
    return domain if result == domain else result


def union(parts: Iterable[tuple[Bound, Bound]]) -> Domain:
    """Of intervals, in any order. Empty ones are passed over."""
    merged: list[Bound] = []
    for low, high in sorted(parts):
        if low > high or low is SUP or high is INF:
            continue
        if merged and low <= merged[-1] + 1:
            merged[-1] = max(merged[-1], high)
        else:
            merged += (low, high)
    return tuple(merged)


def of_values(members: Iterable[int]) -> Domain:
    return union((value, value) for value in members)


def complement(domain: Domain) -> Domain:
    return union((low + 1, high - 1) for low, high in intervals((INF, *domain, SUP)))


def shifted(domain: Domain, offset: int) -> Domain:
    return tuple([bound + offset for bound in domain]) if offset else domain


def negated(domain: Domain) -> Domain:
    return tuple([-bound for bound in domain[::-1]])


def bound_term(bound: Bound) -> Term:
    return "inf" if bound is INF else "sup" if bound is SUP else int(bound)


def to_term(domain: Domain) -> Term:
    term: Term | None = None
    for low, high in intervals(domain):
        part: Term = low if low == high and len(domain) > 2 else ["..", bound_term(low), bound_term(high)]
        term = part if term is None else ["\\/", term, part]
    return ["..", 1, 0] if term is None else term


def from_term(term: Term) -> Domain:
    """Of `3`, `1..sup`, `{1, 3}`, `A \\/ B` and `\\ A`."""
    # The intervals found so far: of the whole, and of each complement that is open. None in `pending` closes one.
    found: list[list[tuple[Bound, Bound]]] = [[]]
    pending: list[Term | None] = [term]
    visited = 0
    while pending:
        visited += 1
        if visited % _PARTS_BETWEEN_CHECKS == 0:  # The term may be cyclic.
            clock.charge(_PARTS_BETWEEN_CHECKS)
        part = pending.pop()
        match part if part is None else deref(part):
            case None:
                excluded = union(found.pop())
                found[-1] += intervals(complement(excluded))
            case int(value):
                found[-1].append((value, value))
            case ["\\/" | ",", left, right]:
                pending += (right, left)
            case ["{}", members]:
                pending.append(members)
            case ["\\", inner]:
                found.append([])
                pending += (None, inner)
            case ["..", low, high] if deref(low) != "sup" and deref(high) != "inf":
                found[-1].append((_bound(low, term), _bound(high, term)))
            case other:
                raise instantiation_error() if isinstance(other, Var) else domain_error("clpfd_domain", term)
    return union(found[0])


def _bound(term: Term, whole: Term) -> Bound:
    match deref(term):
        case int(value):
            return value
        case "inf":
            return INF
        case "sup":
            return SUP
        case Var():
            raise instantiation_error()
    raise domain_error("clpfd_domain", whole)
