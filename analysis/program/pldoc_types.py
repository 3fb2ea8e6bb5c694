"""Reads the type after the colon in a PlDoc argument, in the names that library(error) and common use give them."""

from __future__ import annotations

import re

from plint.engine.systems.types import Base, Functor, ListOf, OneOf, Type, parse_type

# Each maps to a type of the table that holds all its terms.
_NAMES_BY_TYPE = {
    "integer": "integer int negative_integer",
    "nonneg": "nonneg positive_integer natural nat",
    "number": "number",
    "float": "float",
    "rational": "rational",
    "atom": "atom symbol",
    "atomic": "atomic constant",
    "string": "string",
    "char": "char character",
    "code": "code character_code",
    "chars": "chars",
    "codes": "codes",
    "text": "text",
    "bool": "bool boolean",
    "callable": "callable goal callable_term",
    "compound": "compound compound_term",
    "ground": "ground",
    "nonvar": "nonvar",
    "dict": "dict",
    "list": "list proper_list ordset ord_set",
    "pair": "pair",
    "pairs": "pairs",
    "assoc": "assoc",
    "stream": "stream",
    "evaluable": "evaluable",
}
_TYPES = {name: type_ for type_, names in _NAMES_BY_TYPE.items() for name in names.split()}
_APPLIED = re.compile(r"([a-z]\w*)\((.*)\)", re.DOTALL)
_ATOM = re.compile(r"[a-z]\w*|[<=>]|'[^'\\]*'")
_PUNCTUATION = re.compile(r"'[^'\n]*'|[][(){},|;-]")
_DEEPEST = 8


def split_outside_brackets(text: str, separators: str) -> list[str]:
    """The separators are some of `,|;-`."""
    parts, start, depth = [], 0, 0
    for piece in _PUNCTUATION.finditer(text):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if depth == 0 and piece[0] in separators:
            parts.append(text[start : piece.start()].strip())
            start = piece.end()
    return [*parts, text[start:].strip()]


def documented_type(text: str) -> Type | None:
    """None for a type that allows every term, or that the author has made up."""
    type_ = _type(text.strip(), _DEEPEST)
    return None if type_ is Base.ANY else type_


def _type(text: str, depth: int) -> Type:
    if depth == 0:
        return Base.ANY
    if len(alternatives := split_outside_brackets(text, "|;")) > 1:
        return _union([_type(each, depth - 1) for each in alternatives])
    if len(halves := split_outside_brackets(text, "-")) == 2 and all(halves):
        return Functor("-", tuple(_type(half, depth - 1) for half in halves))
    if text.startswith("(") and text.endswith(")"):
        return _type(text[1:-1].strip(), depth - 1)
    if text in _TYPES:
        return parse_type(_TYPES[text])
    applied = _APPLIED.fullmatch(text)
    match (applied[1], *split_outside_brackets(applied[2], ",")) if applied else ():
        case ("list", "codes" | "chars" | "pairs" as plural):
            # Authors write this for "a list of codes" as often as for a list of such lists.
            return ListOf(OneOf((parse_type(plural[:-1]), parse_type(plural))))
        case ("list" | "list_of" | "proper_list" | "ordset", element):
            return ListOf(_type(element, depth - 1))
        case ("pair", key, value):
            return Functor("-", (_type(key, depth - 1), _type(value, depth - 1)))
        case ("between", low, high):
            return Base.INTEGER if re.fullmatch(r"-?\d+ (-?\d+|inf\w*)", f"{low} {high}") else Base.NUMBER
        case ("oneof", listed) if listed.startswith("["):
            values = split_outside_brackets(listed[1:-1], ",")
            return _union([Functor(each.strip("'"), ()) if _ATOM.fullmatch(each) else Base.ANY for each in values])
    return Base.ANY


def _union(alternatives: list[Type]) -> Type:
    if Base.ANY in alternatives:
        return Base.ANY
    return alternatives[0] if len(alternatives) == 1 else OneOf(tuple(alternatives))
