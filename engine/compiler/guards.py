"""Tells when the comparison that opens one clause rules another out, so that no choice point is needed."""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from plint.engine.bodies import CALL
from plint.engine.interpreter import body_of
from plint.engine.predicates import StoredClause
from plint.engine.templates import Slot, Template

# The signs of `left - right` under which each holds.
_SIGNS: Final = {"<": {-1}, ">": {1}, "=<": {-1, 0}, ">=": {0, 1}, "=:=": {0}, "=\\=": {-1, 1}}
_DEEPEST: Final = 6


class Guard(NamedTuple):
    """In the operands each variable is its place in the head: `(2,)` or `(0, 1)`."""

    left: Any
    right: Any
    signs: set[int]


def opening_guard(clause: StoredClause) -> Guard | None:
    first = body_of(clause).first
    if first is None or first.kind != CALL or first.key[0] not in _SIGNS or first.key[1] != 2:
        return None
    places: dict[int, tuple[int, ...]] = {}
    for position, argument in enumerate(clause.head):
        parts = [((position, i), part) for i, part in enumerate(argument)] if type(argument) is tuple else []
        for place, part in [((position,), argument), *parts]:
            if type(part) is Slot:
                places.setdefault(part.index, place)
    left, right = (_placed(operand, places, 0) for operand in first.arguments)
    return None if left is None or right is None else Guard(left, right, _SIGNS[first.key[0]])


def _placed(template: Template, places: dict[int, tuple[int, ...]], depth: int) -> Any:
    if type(template) is Slot:
        return places.get(template.index)
    if type(template) is tuple and depth < _DEEPEST:
        operands = [_placed(part, places, depth + 1) for part in template[1:]]
        return None if None in operands else [template[0], *operands]
    return template if type(template) is int else None


def refuses(guard: Guard | None, position: int, number: Any) -> bool:
    """Whether the guard fails when the argument at the position is this number."""
    if guard is None or type(number) is not int:
        return False
    left, right = (number if operand == (position,) else operand for operand in (guard.left, guard.right))
    return type(left) is int and type(right) is int and (left > right) - (left < right) not in guard.signs


def excludes(guard: Guard, other: StoredClause) -> bool:
    """Whether the other clause must fail on a call in which the guard's variables are integers, and it holds."""
    if any(refuses(guard, position, argument) for position, argument in enumerate(other.head)):
        return True
    rival = opening_guard(other)
    if rival is None:
        return False
    if (rival.left, rival.right) == (guard.left, guard.right):
        return not rival.signs & guard.signs
    return (rival.right, rival.left) == (guard.left, guard.right) and not {-sign for sign in rival.signs} & guard.signs
