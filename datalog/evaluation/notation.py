"""Writes values, atoms and whole relations as text, in the spelling of the program that they came from."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

from plint.datalog.evaluation.ordering import sorted_rows, sorted_values
from plint.datalog.evaluation.relations import Relation, stored_shape
from plint.datalog.evaluation.rules import Column, Declaration, Key
from plint.datalog.evaluation.values import EMPTY_LIST, EvaluationError, Record, Row, Value, bottom_up
from plint.grammar.dialects import Dialect
from plint.grammar.terms import NIL, String, Term
from plint.grammar.writer import TooLong, WriteOptions, quote_atom, write_term

_LONGEST_VALUE: Final = 10_000_000
_OPTIONS: Final = WriteOptions(quoted=True, spaced=True, priority=699, operand=True, max_length=_LONGEST_VALUE)
_PLAIN_ATOM: Final = re.compile(r"[a-z]\w*", re.ASCII)
_INTEGER: Final = re.compile(r"0|-?[1-9][0-9]{0,3999}")
_NUMBER: Final = re.compile(r"[-+]?((?:[0-9]{1,4000}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")
_FLOAT: Final = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+([eE][-+]?[0-9]{1,2})?|[eE][-+][0-9]{1,2})")


def to_term(value: Value) -> Term:
    if type(value) is not Record:
        term: Term = value
        return term
    built: dict[Record, Term] = {}
    for inner in bottom_up(value):
        parts = [built[part] if type(part) is Record else part for part in inner.parts]
        built[inner] = NIL if inner is EMPTY_LIST else parts
    return built[value]


def value_text(value: Value) -> str:
    """Text that reads back as the value."""
    if (type(value) is str and _PLAIN_ATOM.fullmatch(value)) or (type(value) is int and value.bit_length() < 64):
        return str(value)
    try:
        return write_term(to_term(value), _OPTIONS)
    except TooLong:
        raise EvaluationError(f"a value is more than {_LONGEST_VALUE:,} characters long") from None


def _quoted_text(value: Value) -> str:
    text = value_text(value)
    return f"'{text}'" if type(value) is str and text[0].isalpha() else text


def _field_text(value: Value) -> str:
    text = value if type(value) is str else value.text if type(value) is String else None
    # Quoted, a tab or a line break cannot split the tuple.
    return value_text(value) if text is None or "\t" in text or "\n" in text or "\r" in text else text


def parse_field(text: str) -> Value:
    """A number if it is written as programs write one, so that `007` stays text; otherwise a symbol."""
    text = text.strip()
    if text[:1] in "-0123456789":
        if _INTEGER.fullmatch(text):
            return int(text)
        if _FLOAT.fullmatch(text) and len(text) < 200:
            return float(text)
    return text


def parse_number(text: str) -> Value:
    """For a column that the program computes with, where `007` and `1e3` can only be numbers."""
    found = _NUMBER.fullmatch(text.strip())
    if found and not found[1].isdigit() and math.isfinite(value := float(found[0])):
        return value
    if found and found[1].isdigit():
        return int(found[0])
    raise ValueError("a number, since the program computes with it")


def textbook_column(name: str, quoted: bool = False) -> Column:
    return Column(name, "any", parse_field, _field_text, _quoted_text if quoted else value_text)


class _Memo(dict[Value, str]):
    def __init__(self, spell: Callable[[Value], str]) -> None:
        self.spell = spell

    def __missing__(self, value: Value) -> str:
        text = self[value] = self.spell(value)
        return text


@dataclass(frozen=True)
class Notation:
    dialect: Dialect
    declarations: Mapping[Key, Declaration]
    # That of database courses, where bare names are variables: `Par('ann', 'bob')`.
    capitalised: bool = False

    def name(self, key: Key) -> str:
        bare = self.dialect is Dialect.SOUFFLE or (self.capitalised and key[0].isidentifier())
        return key[0] if bare else quote_atom(key[0])

    def title(self, key: Key) -> str:
        """As messages name a relation."""
        return self.name(key) if self.dialect is Dialect.SOUFFLE else f"{self.name(key)}/{key[1]}"

    def columns(self, key: Key) -> Sequence[Column]:
        declaration = self.declarations.get(key)
        if declaration is not None and declaration.columns is not None:
            return declaration.columns
        return [textbook_column(f"c{number}", self.capitalised) for number in range(1, key[1] + 1)]

    def apply(self, key: Key, arguments: Sequence[str]) -> str:
        if arguments or self.dialect is Dialect.SOUFFLE:
            return f"{self.name(key)}({', '.join(arguments)})"
        return self.name(key)

    def atom(self, key: Key, row: Row) -> str:
        return self.apply(key, [column.to_source(value) for column, value in zip(self.columns(key), row, strict=True)])

    def atoms(self, key: Key, relation: Relation) -> Iterator[str]:
        """In standard order."""
        if not key[1]:
            return iter([self.apply(key, ())] * len(relation))
        return spell_rows(relation, [column.to_source for column in self.columns(key)], f"{self.name(key)}(", ", ", ")")


def spell_rows(
    relation: Relation, spellers: Sequence[Callable[[Value], str]], opening: str, separator: str, closing: str
) -> Iterator[str]:
    """In standard order. Tuples that differ only in their last column share the work on the others."""
    *leading, last = [_Memo(spell) for spell in spellers]
    groups: Any = relation.index(stored_shape(relation.arity, relation.arity - 1))
    single = len(leading) == 1
    for key in sorted_values(groups) if single else sorted_rows(groups):
        texts = [memo[value] + separator for memo, value in zip(leading, (key,) if single else key, strict=True)]
        start = opening + "".join(texts)
        yield from [f"{start}{last[value]}{closing}" for value in sorted_values(groups[key])]
