"""What a name stands for, and where it occurs: the same few types for Prolog and both Datalogs."""

from __future__ import annotations

from enum import Enum, Flag, auto
from typing import NamedTuple

from plint.analysis.program.references import Symbol
from plint.engine.systems import Builtin
from plint.ide.spans import Span


class Kind(Enum):
    PREDICATE = "predicate"
    MODULE = "module"
    VARIABLE = "variable"
    CONSTANT = "constant"
    KEYWORD = "keyword"
    # The rest occur only in Soufflé.
    RELATION = "relation"
    TYPE = "type"
    BRANCH = "branch"
    FUNCTOR = "functor"
    COMPONENT = "component"
    INSTANCE = "instance"


class Role(Enum):
    # The head of a clause, or the declaration of a Soufflé name.
    DEFINITION = "definition"
    # The head of a Soufflé rule.
    DERIVATION = "derivation"
    CALL = "call"
    # In an export list, a directive or an `assert`.
    MENTION = "mention"


class Trait(Flag):
    DEFINITION = auto()
    BUILT_IN = auto()
    DYNAMIC = auto()
    UNDEFINED = auto()
    SINGLETON = auto()


PLAIN = Trait(0)


class Entity(NamedTuple):
    kind: Kind
    name: str
    arity: int
    # Its module, or its component.
    scope: str | None
    # The files that define it, which tell two programs' `parent/2` apart. If it is undefined, those that might.
    # Empty if they are not the project's.
    homes: tuple[str, ...] = ()
    traits: Trait = PLAIN
    builtin: Builtin | None = None
    # Which predicate of the project it is. Compare two entities with `navigation.is_same`.
    symbol: Symbol | None = None


class Occurrence(NamedTuple):
    span: Span
    entity: Entity
    role: Role
    # False where the text does not spell the name: a macro wrote it, or it was imported under another.
    literal: bool = True
    nonterminal: bool = False
    # Written before, between or after its arguments.
    is_operator: bool = False
    # Its meaning comes from the table of the system's libraries, although the project is a copy of them.
    by_table: bool = False
