"""The non-linear operations on known integers. None stands for no value, as in a division by zero."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Final

from plint.engine.clock import clock


def truncated_quotient(dividend: int, divisor: int) -> int | None:
    if divisor == 0:
        return None
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


def remainder(dividend: int, divisor: int) -> int | None:
    quotient = truncated_quotient(dividend, divisor)
    return None if quotient is None else dividend - divisor * quotient


def power(base: int, exponent: int) -> int | None:
    if abs(base) == 1:
        return base if exponent & 1 else 1
    if exponent < 0:
        return None
    clock.reserve(base.bit_length() * exponent)
    result: int = base**exponent
    return result


def shifted_left(value: int, places: int) -> int:
    if places < 0:
        return value >> -places
    clock.reserve(places if value else 0)
    return value << places if value else 0


def floor_root(value: int, degree: int) -> int:
    """The greatest integer whose `degree`th power is at most `value`, which is not negative. Newton's method."""
    if value < 2 or degree >= value.bit_length():
        return min(value, 1)
    root = 1 << -(-value.bit_length() // degree)
    while (better := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = better
    return root


def floor_log(value: int, base: int) -> int:
    """The greatest exponent at which `base`, at least 2, is at most `value`; -1 if there is none."""
    low, high = -1, value.bit_length() if value > 0 else -1
    while low < high:
        middle = (low + high + 1) // 2
        fits = (base.bit_length() - 1) * middle <= value.bit_length() and base**middle <= value
        low, high = (middle, high) if fits else (low, middle - 1)
    return low


# By name and arity. An operation of one argument is given 0 as its second.
OPERATIONS: Final[dict[tuple[str, int], Callable[[int, int], int | None]]] = {
    ("*", 2): operator.mul,
    ("//", 2): truncated_quotient,
    ("div", 2): lambda dividend, divisor: dividend // divisor if divisor else None,
    ("mod", 2): lambda dividend, divisor: dividend % divisor if divisor else None,
    ("rem", 2): remainder,
    ("^", 2): power,
    ("min", 2): min,
    ("max", 2): max,
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("<<", 2): shifted_left,
    (">>", 2): lambda value, places: shifted_left(value, -places),
    ("abs", 1): lambda value, _: abs(value),
    ("\\", 1): lambda value, _: ~value,
    ("msb", 1): lambda value, _: value.bit_length() - 1 if value > 0 else None,
    ("lsb", 1): lambda value, _: (value & -value).bit_length() - 1 if value > 0 else None,
    ("popcount", 1): lambda value, _: value.bit_count() if value >= 0 else None,
}
