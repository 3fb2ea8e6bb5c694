"""The standard order of values: numbers, symbols, strings, then records by arity, name and arguments."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cmp_to_key
from typing import Any

from plint.datalog.evaluation.values import Record, Row, Value
from plint.grammar.terms import String


def _outermost(value: Value) -> tuple[Any, ...]:
    kind = type(value)
    if kind is str:
        return 1, value
    if kind is Record:
        return 3, len(value.parts), value.parts[0]
    return (2, value.text) if kind is String else (0, value)


def compare(left: Value, right: Value) -> int:
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        if left is right:
            continue
        first, second = _outermost(left), _outermost(right)
        if first != second:
            return -1 if first < second else 1
        if type(left) is Record:
            pending += zip(left.parts[:0:-1], right.parts[:0:-1], strict=True)
    return 0


_by_comparison = cmp_to_key(compare)


def value_key(value: Value) -> tuple[Any, ...]:
    return (3, _by_comparison(value)) if type(value) is Record else _outermost(value)


def row_key(row: Row) -> list[Any]:
    return [value_key(value) for value in row]


def sorted_values(values: Iterable[Value]) -> list[Value]:
    found = list(values)
    try:
        found.sort()
    except TypeError:
        found.sort(key=value_key)
    return found


def sorted_rows(rows: Iterable[Row]) -> list[Row]:
    found = list(rows)
    try:
        # Python's own order agrees with the standard one wherever it is defined.
        found.sort()
    except TypeError:
        found.sort(key=row_key)
    return found
