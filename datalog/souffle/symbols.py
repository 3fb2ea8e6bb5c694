"""The names of a Soufflé program, with the places that define and mention them: plain data for editor features."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from plint.project.findings import Place


class SymbolKind(Enum):
    RELATION = "relation"
    TYPE = "type"
    BRANCH = "branch"
    FUNCTOR = "functor"
    COMPONENT = "component"
    INSTANCE = "instance"


class Role(Enum):
    DECLARATION = "declaration"
    HEAD = "head"
    BODY = "body"
    DIRECTIVE = "directive"
    USE = "use"


@dataclass(frozen=True, slots=True, eq=False)
class Symbol:
    """One declaration in the text. A relation of a component is one symbol, however many instances it has."""

    kind: SymbolKind
    name: str
    # Of the name. Its clause is the whole declaration.
    place: Place
    # (name, type) of a relation's columns, a record's or branch's fields, or a functor's parameters.
    columns: tuple[tuple[str, str], ...] = ()
    qualifiers: tuple[str, ...] = ()
    # The name of the component that declares it.
    component: str | None = None
    # What it is called from outside all components, once for each instance: `graph.edge`.
    full_names: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Mention:
    """The place covers one name: `graph.edge` is two mentions."""

    place: Place
    symbol: Symbol
    role: Role
    # False where a macro wrote the name, so that the place is the macro's call and must not be edited.
    literal: bool = True


@dataclass(frozen=True, slots=True)
class SymbolTable:
    symbols: tuple[Symbol, ...]
    # In all files of the unit, declarations included.
    mentions: tuple[Mention, ...]
