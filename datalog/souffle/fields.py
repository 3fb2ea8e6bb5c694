"""Reads Soufflé's values from the fields of fact files, and writes them to fields and to program text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Final

from plint.datalog.evaluation.rules import Column
from plint.datalog.evaluation.values import Record, Value, record
from plint.datalog.souffle.numbers import rounded, scan_number
from plint.datalog.souffle.types import Field, Kind, Type
from plint.grammar.souffle.lexemes import STRING, quote, unquote

NIL: Final = record("nil")

_COLUMN_KINDS = {Kind.NUMBER: "integer", Kind.UNSIGNED: "integer", Kind.FLOAT: "float", Kind.SYMBOL: "symbol"}
_RECORD_START = re.compile(r"\s*(?:(nil)|\[)")
_BRANCH_START = re.compile(r"\s*\$\s*([\w?.]+)\s*(\()?")
_SYMBOLS = {closer: re.compile(rf"\s*(?:({STRING})|([^,\{closer}]*))") for closer in "])"}
_MARK = re.compile(r"\s*(.?)", re.DOTALL)


def record_name(of: Type) -> str:
    """Records of different types are different values, so that the fields 1 and 1.0 are never taken for each other."""
    return f"[{of.name}"


def column(name: str, kind: Kind, of: Type | None, bits: int) -> Column:
    parse: Callable[[str], Value] = str
    if of and kind in (Kind.RECORD, Kind.BRANCH):
        parse = partial(_parse_composite, of, bits)
    elif kind is not Kind.SYMBOL:
        parse = partial(_parse_number, kind, bits)
    to_field = str if kind in (Kind.SYMBOL, Kind.NUMBER, Kind.UNSIGNED) else partial(write, bits, False)
    return Column(name, _COLUMN_KINDS.get(kind, "record"), parse, to_field, partial(write, bits, True))


def _parse_number(kind: Kind, bits: int, text: str) -> Value:
    if len(text) < 10 and kind is not Kind.FLOAT and text.isdigit() and text.isascii():
        return int(text)
    value, end = scan_number(kind, bits, text)
    if text[end:].strip() not in ("", "u" if kind is Kind.UNSIGNED else ""):
        raise ValueError("a float" if kind is Kind.FLOAT else "a number")
    return value


def _parse_composite(of: Type, bits: int, text: str) -> Value:
    try:
        value, end = _scan(of, bits, text)
    except ValueError as expected:
        raise ValueError(f"a value of type {of.name} ({expected} is missing)") from None
    if text[end:].strip():
        raise ValueError(f"a value of type {of.name} (more follows it)")
    return value


def _scan(of: Type | None, bits: int, text: str) -> tuple[Value, int]:
    # For each record or branch that is open: its fields, its closing bracket, and its name and values so far.
    opened: list[tuple[list[Field], str, list[Value]]] = []
    position = 0
    while True:
        assert of is not None
        value: Value = None
        if of.kind is Kind.RECORD:
            found = _expect(_RECORD_START, text, position, "a [")
            if found[1]:
                value = NIL
            else:
                opened.append((of.fields, "]", [record_name(of)]))
            position = found.end()
        elif of.kind is Kind.BRANCH:
            found = _expect(_BRANCH_START, text, position, f"a branch of {of.name}")
            name = next((name for name in of.branches if f".{name}".endswith(f".{found[1]}")), None)
            if name is None or (of.branches[name] and not found[2]):
                raise ValueError(f"a branch of {of.name}")
            if found[2]:
                opened.append((of.branches[name], ")", [f"${name}"]))
            else:
                value = record(f"${name}")
            position = found.end()
        elif of.kind is Kind.SYMBOL:
            found = _expect(_SYMBOLS[opened[-1][1]], text, position, "a symbol")
            value, position = unquote(found[1]) if found[1] else found[2], found.end()
        else:
            value, position = scan_number(of.kind, bits, text, position)
        while opened:
            fields, closer, parts = opened[-1]
            parts += [] if value is None else [value]
            mark = closer if len(parts) > len(fields) else "," if len(parts) > 1 else ""
            if mark:
                found = _expect(_MARK, text, position, mark)
                if found[1] != mark:
                    raise ValueError(f"a {mark}")
                position = found.end()
            if mark != closer:
                of = fields[len(parts) - 1].type
                break
            value = record(*opened.pop()[2])
        else:
            return value, position


def _expect(pattern: re.Pattern[str], text: str, position: int, expected: str) -> re.Match[str]:
    if found := pattern.match(text, position):
        return found
    raise ValueError(expected)


def write(bits: int, as_source: bool, value: Value) -> str:
    pieces = []
    # Punctuation is wrapped in a tuple, to tell it from a symbol.
    pending = [value]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pieces.append(part[0])
        elif type(part) is str:
            pieces.append(quote(part) if as_source else part)
        elif type(part) is float:
            pieces.append(_float_source(bits, part) if as_source else f"{part:.{17 if bits == 64 else 9}g}")
        elif type(part) is not Record:
            pieces.append(str(part))
        else:
            name, *arguments = part.parts
            if part is NIL or (name[0] == "$" and not arguments and not as_source):
                pieces.append(name)
                continue
            pieces.append(f"{name}(" if name[0] == "$" else "[")
            pending.append((")" if name[0] == "$" else "]",))
            pending += [item for argument in reversed(arguments) for item in ((", ",), argument)][1:]
    return "".join(pieces)


def _float_source(bits: int, value: float) -> str:
    """The shortest that reads back, and with no exponent, which Soufflé's syntax lacks."""
    if not math.isfinite(value):
        return str(value)
    shortest = next(
        (text for digits in range(1, 18) if rounded(bits, float(text := f"{value:.{digits}g}")) == value), ""
    )
    text = f"{Decimal(shortest or value):f}"
    return text if "." in text else f"{text}.0"
