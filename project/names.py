"""The names of predicates, and what a name means in a module."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from plint.engine.systems import Builtin


class Key(NamedTuple):
    """Names a predicate. A nonterminal's arity counts its two hidden arguments."""

    module: str
    name: str
    arity: int

    def __str__(self) -> str:
        return indicator(self.name, self.arity)


def indicator(name: str, arity: int, nonterminal: bool = False) -> str:
    if not (name.isidentifier() and name[0].islower()):
        from plint.grammar.writer import quote_atom

        name = quote_atom(name)
    return f"{name}//{arity - 2}" if nonterminal else f"{name}/{arity}"


def listed_indicator(name: str, arity: int, nonterminal: bool = False) -> str:
    """As it must be written in an import list, where an operator needs brackets."""
    written = indicator(name, arity, nonterminal)
    return f"({name}){written[len(name) :]}" if written.startswith(name) and not name.isidentifier() else written


class Origin(Enum):
    PROGRAM = auto()
    # Defined in a file or module of the user's whose clauses are not part of this program.
    IMPORTED = auto()
    SYSTEM = auto()
    LIBRARY = auto()
    UNDEFINED = auto()


class Target(NamedTuple):
    """What a name means in a module."""

    key: Key
    origin: Origin
    meta: tuple[str, ...] | None = None
    builtin: Builtin | None = None
    # The meta-arguments were inferred from the clauses, not declared.
    inferred: bool = False
    # For an imported predicate, the project's file whose program holds it.
    path: str | None = None
    # The positions of arguments that hold HTML, from `html_meta/1`.
    pages: tuple[int, ...] = ()
