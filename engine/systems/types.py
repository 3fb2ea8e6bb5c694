"""The types in which the table of built-ins is written. A type is a set of terms, and implies an instantiation."""

from __future__ import annotations

import re
from enum import Enum
from functools import cache
from typing import NamedTuple, TypeAlias


class Base(Enum):
    """Only ANY, VAR and FD hold a variable. NONVAR, COMPOUND, CALLABLE and DICT may have variables inside."""

    ANY = "any"
    # An unbound variable, with or without constraints. It is the one type that a binding can take a term out of.
    VAR = "var"
    NONVAR = "nonvar"
    GROUND = "ground"
    ATOMIC = "atomic"
    # As in SWI-Prolog, `[]` is no atom: it is `list(none)`.
    ATOM = "atom"
    # An atom of one character.
    CHAR = "char"
    STRING = "string"
    NUMBER = "number"
    RATIONAL = "rational"
    INTEGER = "integer"
    NONNEG = "nonneg"
    # The integer that stands for a character.
    CODE = "code"
    FLOAT = "float"
    # A ground arithmetic expression. A number is one.
    EVALUABLE = "evaluable"
    COMPOUND = "compound"
    CALLABLE = "callable"
    DICT = "dict"
    # A handle such as a stream or a clause reference. It is atomic, and no atom.
    BLOB = "blob"
    # An integer, or a variable that can only become one.
    FD = "fd"
    NONE = "none"

    def __str__(self) -> str:
        return self.value


class TypeVariable(NamedTuple):
    """Stands for the terms that the call has in the variable's places, and for all their instances."""

    name: str

    def __str__(self) -> str:
        return self.name


class ListOf(NamedTuple):
    """A list that ends in `[]`."""

    element: Type

    def __str__(self) -> str:
        return "list" if self.element is Base.ANY else f"list({self.element})"


class Functor(NamedTuple):
    """The compounds of one name and arity, or one atom if there are no arguments."""

    name: str
    arguments: tuple[Type, ...]

    def __str__(self) -> str:
        if not self.arguments:
            return self.name
        return f"{'pair' if self.name == '-' else self.name}({','.join(map(str, self.arguments))})"


class OneOf(NamedTuple):
    alternatives: tuple[Type, ...]
    # What the table calls it, such as "text", if it has a name.
    name: str | None = None

    def __str__(self) -> str:
        return self.name or "|".join(map(str, self.alternatives))


Type: TypeAlias = Base | TypeVariable | ListOf | Functor | OneOf

_ABBREVIATIONS = {
    "list": "list(any)",
    "codes": "list(code)",
    "chars": "list(char)",
    "pair": "pair(any,any)",
    "pairs": "list(pair)",
    "bool": "'true'|'false'",
    "order": "'<'|'='|'>'",
    "text": "atom|string|codes|chars",
    # What most predicates on atoms and strings really take.
    "printable": "atomic|codes|chars",
    # The database takes `[]` for a name.
    "head": "callable|list(none)",
    # A character in any of the forms that char_type/2 takes.
    "character": "char|integer|string|chars|codes|'end_of_file'",
    "stream": "atom|blob",
    "assoc": "'t'|'t'(any,any,any,any,any)",
}
_BASES = {base.value: base for base in Base}
_TOKEN = re.compile(r"'[^']*'|\w+|\S")
_MAY_HOLD_VARIABLES = frozenset({Base.ANY, Base.VAR, Base.FD, Base.NONVAR, Base.COMPOUND, Base.CALLABLE, Base.DICT})


def is_ground(type_: Type) -> bool:
    """Whether every term of the type is ground, whatever its type variables stand for."""
    match type_:
        case Base():
            return type_ not in _MAY_HOLD_VARIABLES
        case ListOf(element):
            return is_ground(element)
        case Functor(_, parts) | OneOf(parts):
            return all(map(is_ground, parts))
    return False


def is_nonvar(type_: Type) -> bool:
    """Whether no term of the type is an unbound variable."""
    if isinstance(type_, OneOf):
        return all(map(is_nonvar, type_.alternatives))
    return not isinstance(type_, TypeVariable) and type_ not in (Base.ANY, Base.VAR, Base.FD)


@cache
def parse_type(text: str) -> Type:
    """Reads `integer`, `list(pair(K,V))`, `'inf'|integer` or `'atom'(any)`. Quotes mark an atom or a functor."""
    tokens = _TOKEN.findall(text)[::-1]
    parsed = _union(tokens)
    if tokens:
        raise ValueError(f"{text!r} is not a type")
    return parsed


def _union(tokens: list[str]) -> Type:
    alternatives = [_primary(tokens)]
    while tokens and tokens[-1] == "|":
        tokens.pop()
        alternatives.append(_primary(tokens))
    return alternatives[0] if len(alternatives) == 1 else OneOf(tuple(alternatives))


def _primary(tokens: list[str]) -> Type:
    word = tokens.pop()
    arguments: list[Type] = []
    if tokens and tokens[-1] == "(":
        while tokens.pop() != ")":
            arguments.append(_union(tokens))
    if word.startswith("'"):
        return Functor(word[1:-1], tuple(arguments))
    if arguments:
        if (word, len(arguments)) not in (("list", 1), ("pair", 2)):
            raise ValueError(f"{word}/{len(arguments)} is not a type")
        return ListOf(arguments[0]) if word == "list" else Functor("-", tuple(arguments))
    if word[0].isupper():
        return TypeVariable(word)
    if word in _ABBREVIATIONS:
        meant = parse_type(_ABBREVIATIONS[word])
        return OneOf(meant.alternatives, word) if isinstance(meant, OneOf) else meant
    return _BASES[word]
