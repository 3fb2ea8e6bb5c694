"""Soufflé's numbers: machine words that wrap around, and floats of the same width."""

from __future__ import annotations

import math
import re
import struct
from typing import Final

from plint.datalog.souffle.types import Kind

# One object, so that a relation holds it once.
NAN: Final = math.nan

FOR_64_BITS: Final = "packaged Soufflé has 64: set `macros = { RAM_DOMAIN_SIZE = 64 }` in plint.toml"

_SINGLE = struct.Struct("f")
_INTEGER = re.compile(r"\s*([+-]?)(?:0x([0-9a-fA-F]{1,40})|0b([01]{1,100})|([0-9]{1,100}))")
_FLOAT = re.compile(r"\s*[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?|nan)", re.IGNORECASE)


def limits(kind: Kind, bits: int) -> range:
    return range(1 << bits) if kind is Kind.UNSIGNED else range(-(1 << bits - 1), 1 << bits - 1)


def wrap(kind: Kind, bits: int, value: int) -> int:
    lowest = 0 if kind is Kind.UNSIGNED else -(1 << bits - 1)
    return ((value - lowest) & (1 << bits) - 1) + lowest


def rounded(bits: int, value: float) -> float:
    if value != value:
        return NAN
    try:
        return float(value if bits == 64 else _SINGLE.unpack(_SINGLE.pack(float(value)))[0])
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def reinterpret(source: Kind, target: Kind, bits: int, value: float) -> float:
    """The value of another kind with the same bits."""
    floating, integral = ("d", "q") if bits == 64 else ("f", "i")
    word = struct.unpack(integral, struct.pack(floating, value))[0] if source is Kind.FLOAT else value
    if target is Kind.FLOAT:
        return rounded(bits, struct.unpack(floating, struct.pack(integral, wrap(Kind.NUMBER, bits, int(word))))[0])
    return wrap(target, bits, int(word))


def scan_number(kind: Kind, bits: int, text: str, start: int = 0) -> tuple[float, int]:
    """The number that starts there, and its end. Raises ValueError with what was expected."""
    if kind is Kind.FLOAT:
        if found := _FLOAT.match(text, start):
            return rounded(bits, float(found[0])), found.end()
        raise ValueError("a float")
    expected = "an unsigned number" if kind is Kind.UNSIGNED else "a number"
    if not (found := _INTEGER.match(text, start)):
        raise ValueError(expected)
    sign, hexadecimal, binary, decimal = found.groups()
    value = int(sign + (hexadecimal or binary or decimal), 16 if hexadecimal else 2 if binary else 10)
    if value not in limits(kind, bits):
        advice = f" ({FOR_64_BITS})" if value in limits(kind, 64) else ""
        raise ValueError(f"{expected} of {bits} bits{advice}")
    return value, found.end()
