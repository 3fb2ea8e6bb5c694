"""Relations as JSON, for `IO=json` and `IO=jsonfile`: a tuple or a record is an array or an object, and nil is null."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from plint.datalog.evaluation.ordering import sorted_rows
from plint.datalog.evaluation.values import Row, Value, record
from plint.datalog.souffle.fields import NIL, record_name, write
from plint.datalog.souffle.numbers import FOR_64_BITS, limits, rounded
from plint.datalog.souffle.types import Field, Kind, Type


def read_json(columns: Sequence[Field], bits: int, text: str) -> list[Row]:
    """Raises ValueError with the cause."""
    try:
        tuples = json.loads(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"it is not JSON: {error}") from None
    if not isinstance(tuples, list):
        raise ValueError("it must hold one array of tuples")
    rows = []
    for number, item in enumerate(tuples, 1):
        try:
            rows.append(_row(columns, bits, item))
        except ValueError as error:
            raise ValueError(f"in tuple {number}, {error}") from None
    return rows


def _row(columns: Sequence[Field], bits: int, item: Any) -> Row:
    # For the tuple and each record that is open in it: its name, its fields, their JSON, and the values so far.
    opened: list[tuple[str, Sequence[Field], list[Any], list[Value]]] = [("", columns, _members(columns, item), [])]
    while True:
        name, fields, members, values = opened[-1]
        if len(values) == len(fields):
            opened.pop()
            if not opened:
                return tuple(values)
            opened[-1][3].append(record(name, *values))
            continue
        field, member = fields[len(values)], members[len(values)]
        assert field.type is not None
        if field.type.kind is Kind.RECORD and member is not None:
            opened.append((record_name(field.type), field.type.fields, _members(field.type.fields, member), []))
        else:
            values.append(_scalar(field.name, field.type, bits, member))


def _members(fields: Sequence[Field], item: Any) -> list[Any]:
    names = [field.name for field in fields]
    if isinstance(item, dict) and item.keys() == set(names):
        return [item[name] for name in names]
    if isinstance(item, list) and len(item) == len(names):
        return item
    raise ValueError(f"an array or an object is needed, with exactly {', '.join(names)}")


def _scalar(name: str, of: Type, bits: int, member: Any) -> Value:
    match of.kind:
        case Kind.RECORD:
            return NIL
        case Kind.SYMBOL if type(member) is str:
            return member
        case Kind.FLOAT if type(member) in (int, float):
            return rounded(bits, member)
        case Kind.NUMBER | Kind.UNSIGNED if type(member) is int and member in limits(of.kind, bits):
            return member
        case Kind.NUMBER | Kind.UNSIGNED if type(member) is int and member in limits(of.kind, 64):
            raise ValueError(f"{name} needs a number of {bits} bits ({FOR_64_BITS})")
    raise ValueError(f"{name} needs a value of type {of.name}")


def write_json(columns: Sequence[Field], bits: int, as_objects: bool, rows: Iterable[Row]) -> str:
    return "[" + ",\n".join(_row_text(columns, bits, as_objects, row) for row in sorted_rows(rows)) + "]\n"


def _row_text(columns: Sequence[Field], bits: int, as_objects: bool, row: Row) -> str:
    pieces = []
    pending: list[str | tuple[Sequence[Field], Sequence[Value]]] = [(columns, row)]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            pieces.append(part)
            continue
        inner: list[str | tuple[Sequence[Field], Sequence[Value]]] = []
        for field, value in zip(*part, strict=True):
            inner.append(", " * bool(inner) + (f"{json.dumps(field.name)}: " if as_objects else ""))
            if field.type and field.type.kind is Kind.RECORD:
                inner.append("null" if value is NIL else (field.type.fields, value.parts[1:]))
            else:
                text = write(bits, False, value)
                inner.append(text if isinstance(value, int | float) and math.isfinite(value) else json.dumps(text))
        pieces.append("{" if as_objects else "[")
        pending += ["}" if as_objects else "]", *reversed(inner)]
    return "".join(pieces)
