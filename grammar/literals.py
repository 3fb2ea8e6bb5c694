"""The values of number tokens and quoted tokens."""

from __future__ import annotations

import math
import re
import sys
from fractions import Fraction
from functools import cache


class BadLiteral(Exception):
    """`start` and `end` are offsets in the token, and `code` is SWI-Prolog's name for the fault."""

    def __init__(self, code: str, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.code, self.message, self.start, self.end = code, message, start, end


_ESCAPED = dict(zip("abefnrstv\\'\"`", "\a\b\x1b\f\n\r \t\v\\'\"`", strict=True))
_ESCAPE = r"""\\(?: x(?P<hex>[0-9a-fA-F]+)\\? | (?P<octal>[0-7]+)\\? | (?P<unicode>u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})
                  | (?P<layout>c\s*|(?:\r\n?|\n)[ \t]*) | (?P<letter>.|$))"""
_GROUP_SEPARATORS = re.compile(r"[_\s]")
_RADIX_LETTERS = {"0x": 16, "0o": 8, "0b": 2}
# Python refuses to convert more digits than its configured limit at once, and that is never below 640.
_SAFE_DIGITS = 640


def unquote(token: str) -> str:
    """The characters between the quotes. A line ending in there is LF, however the file was saved."""
    quote, inside = token[0], token[1:-1]
    if "\\" in inside or quote in inside or "\r" in inside:
        return _special(quote).sub(_replacement, inside)
    return inside


@cache
def _special(quote: str) -> re.Pattern[str]:
    return re.compile(rf"{quote}{quote} | \r\n? | {_ESCAPE}", re.VERBOSE | re.DOTALL)


def _replacement(special: re.Match[str]) -> str:
    spelling = special.group()
    if spelling[0] != "\\":
        return "\n" if spelling[0] == "\r" else spelling[0]
    if special["layout"] is not None:
        return ""
    start, end = special.start() + 1, special.end() + 1
    if (letter := special["letter"]) is not None:
        if letter not in _ESCAPED:
            message = f"`{spelling}` is not an escape sequence: write `\\\\` for a backslash"
            raise BadLiteral("undefined_char_escape", message, start, end)
        return _ESCAPED[letter]
    code = int(special["octal"], 8) if special["octal"] else int(special["hex"] or special["unicode"][1:], 16)
    if code > sys.maxunicode:
        raise BadLiteral("illegal_character_code", "no character has this code", start, end)
    return chr(code)


def number_value(token: str) -> int | float | Fraction:
    if token.isdigit():
        return _integer(token, 10)
    if token.lstrip("0").startswith("'"):
        return _character_code(token)
    token = _GROUP_SEPARATORS.sub("", token)
    if token.isdigit():
        return _integer(token, 10)
    if radix := _RADIX_LETTERS.get("0" + token.lstrip("0")[:1]):
        return _integer(token.lstrip("0")[1:], radix)
    if "'" in token:
        base, digits = token.split("'")
        return _integer(digits, int(base.lstrip("0")))
    if "r" in token:
        numerator, denominator = (_integer(part, 10) for part in token.split("r"))
        if denominator == 0:
            raise BadLiteral("illegal_number", "a rational number cannot have 0 as its denominator", 0, len(token))
        ratio = Fraction(numerator, denominator)
        return ratio.numerator if ratio.denominator == 1 else ratio
    if token.endswith(("Inf", "NaN")):
        return math.inf if token.endswith("Inf") else math.nan
    value = float(token)
    if math.isinf(value):
        raise BadLiteral("float_overflow", "this number is too large for a float", 0, len(token))
    return value


def _character_code(token: str) -> int:
    spelling = token.lstrip("0")[1:]
    try:
        character = "'" if spelling in ("'", "''") else unquote(f"'{spelling}'")
    except BadLiteral as fault:
        raise BadLiteral("illegal_number", fault.message, 0, len(token)) from None
    if len(character) != 1:
        raise BadLiteral("illegal_number", "`0'` must be followed by one character", 0, len(token))
    return ord(character)


def _integer(digits: str, radix: int) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits, radix)
    low = len(digits) // 2
    scale: int = radix**low
    return _integer(digits[:-low], radix) * scale + _integer(digits[-low:], radix)
