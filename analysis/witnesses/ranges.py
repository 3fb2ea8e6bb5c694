"""Terms that stand for many calls at once: with ranges in place of integers, and parts that must not be looked at."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from plint.grammar import terms
from plint.grammar.terms import Var, new_var

# Here a variable may also be bound to a `Range`, or to `Anything`.
deref: Callable[[Any], Any] = terms.deref

_LARGEST_TERM = 3000
_DEEPEST_EXPRESSION = 30
# Larger integers cannot be added to an infinite limit, which is a float.
_LARGEST_INTEGER = 1 << 500


class Undecided(Exception):
    """The outcome differs among the calls that a term stands for, or is beyond this reasoning."""


@dataclass(slots=True, eq=False)
class Range:
    """Some integer within the limits, which may be infinite."""

    low: float
    high: float


class Anything:
    """Some term."""


def widen(earlier: Any, later: Any) -> Any:
    """A term that covers both, and with integers all that lie further in the direction in which they moved."""
    variables: dict[tuple[Var, Var], Var] = {}
    root = [None]
    pending = [(root, 0, earlier, later)]
    for _ in range(_LARGEST_TERM):
        if not pending:
            return root[0]
        parent, index, one, other = pending.pop()
        one, other = deref(one), deref(other)
        if isinstance(one, Var) and isinstance(other, Var):
            result: Any = variables.setdefault((one, other), new_var())
        elif type(one) is list and type(other) is list and one[0] == other[0] and len(one) == len(other):
            result = one.copy()
            pending += [(result, at, one[at], other[at]) for at in range(1, len(one))]
        elif type(one) in (int, Range) and type(other) in (int, Range):
            (low, high), (next_low, next_high) = _limits(one), _limits(other)
            is_huge = any(_LARGEST_INTEGER < abs(each) < math.inf for each in (low, high))
            rises, falls = is_huge or next_high > high, is_huge or next_low < low
            result = _number(-math.inf if falls else low, math.inf if rises else high)
        else:
            result = one if type(one) is type(other) and type(one) is not list and one == other else Anything()
        parent[index] = result
    raise Undecided


def covers(general: Any, specific: Any) -> bool:
    """Variables must correspond one to one: a more general call need not behave like a special one."""
    pairs: dict[Var, Var] = {}
    pending = [(general, specific)]
    while pending:
        one, other = map(deref, pending.pop())
        if isinstance(one, Var):
            if not isinstance(other, Var) or pairs.setdefault(one, other) is not other:
                return False
        elif type(one) is Range:
            if type(other) not in (int, Range) or _limits(other)[0] < one.low or _limits(other)[1] > one.high:
                return False
        elif type(one) is list:
            if type(other) is not list or one[0] != other[0] or len(one) != len(other):
                return False
            pending += zip(one[1:], other[1:], strict=True)
        elif type(one) is not Anything and (type(one) is not type(other) or one != other):
            return False
    return len(set(pairs.values())) == len(pairs)


def copy(term: Any) -> Any:
    variables: dict[Var, Var] = {}
    root = [term]
    pending = [(root, 0)]
    for _ in range(_LARGEST_TERM):
        if not pending:
            return root[0]
        parent, index = pending.pop()
        part = deref(parent[index])
        if isinstance(part, Var):
            part = variables.setdefault(part, new_var())
        elif type(part) is list:
            part = part.copy()
            pending += [(part, at) for at in range(1, len(part))]
        parent[index] = part
    raise Undecided


def unify(left: Any, right: Any, bound: list[Var], *, binds: bool = True) -> bool:
    """Adds what it binds to `bound`. Without `binds` it is `==`."""
    undecided = False
    pending = [(left, right)]
    for _ in range(_LARGEST_TERM):
        if not pending:
            if undecided:
                raise Undecided
            return True
        one, other = map(deref, pending.pop())
        if isinstance(other, Var) or (type(other) is Range and not isinstance(one, Var)):
            one, other = other, one
        if one is other:
            continue
        if isinstance(one, Var) and binds:
            one.ref = other
            bound.append(one)
        elif Anything in (type(one), type(other)):
            undecided = True
        elif type(one) is Range:
            if type(other) not in (int, Range) or _are_apart(one, other):
                return False
            undecided = True
        elif type(one) is list and type(other) is list and one[0] == other[0] and len(one) == len(other):
            pending += zip(one[1:], other[1:], strict=True)
        elif type(one) is not type(other) or type(one) is list or one != other:
            return False
    raise Undecided


def _limits(number: Any) -> tuple[float, float]:
    return (number.low, number.high) if type(number) is Range else (number, number)


def _number(low: float, high: float) -> Any:
    return low if low == high else Range(low, high)


def _are_apart(one: Any, other: Any) -> bool:
    return _limits(one)[1] < _limits(other)[0] or _limits(other)[1] < _limits(one)[0]


def compare(name: str, left: Any, right: Any) -> bool:
    (low, high), (other_low, other_high) = _limits(left), _limits(right)
    possible = {-1: low < other_high, 0: not _are_apart(left, right), 1: high > other_low}
    accepted = {"<": (-1,), ">": (1,), "=<": (-1, 0), ">=": (0, 1), "=:=": (0,), "=\\=": (-1, 1)}[name]
    outcomes = {order in accepted for order, can_be in possible.items() if can_be}
    if len(outcomes) > 1:
        raise Undecided
    return outcomes.pop()


def _times(one: float, other: float) -> float:
    return one * other if one and other else 0


def _quotient(one: float, other: float) -> float:
    sign = 1 if (one < 0) == (other < 0) else -1
    return sign * (math.inf if abs(one) == math.inf else 0 if abs(other) == math.inf else abs(one) // abs(other))


# Each is monotonic in one operand while the other is held, so its extremes are at the corners.
_MONOTONIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _times,
    "//": _quotient,
    "min": min,
    "max": max,
}


def evaluate(expression: Any, depth: int = 0) -> Any:
    """Integer arithmetic only: floats round and overflow, which ends many a loop."""
    term: Any = deref(expression)
    if type(term) in (int, Range):
        return term
    if type(term) is not list or depth > _DEEPEST_EXPRESSION:
        raise Undecided
    name, *operands = term[0], *(evaluate(operand, depth + 1) for operand in term[1:])
    if len(operands) == 1 and name in ("-", "abs"):
        low, high = _limits(operands[0])
        return _number(-high, -low) if name == "-" else _number(max(low, -high, 0), max(-low, high))
    if len(operands) != 2 or (name in ("//", "mod") and not _are_apart(operands[1], 0)):
        raise Undecided
    (low, high), (other_low, other_high) = map(_limits, operands)
    if name == "mod" and other_low > 0:
        if low == high and other_low == other_high:
            return low % other_low
        return operands[0] if low >= 0 and high < other_low else _number(0, other_high - 1)
    if name not in _MONOTONIC or any(
        _LARGEST_INTEGER < abs(each) < math.inf for each in (low, high, other_low, other_high)
    ):
        raise Undecided
    corners = [_MONOTONIC[name](one, other) for one in (low, high) for other in (other_low, other_high)]
    corners = [corner for corner in corners if not math.isnan(corner)]  # Infinity less infinity.
    return _number(min(corners), max(corners))
