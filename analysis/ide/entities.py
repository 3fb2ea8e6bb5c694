"""What a name stands for, and where it occurs: the same few types for Prolog and both Datalogs."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from plint.analysis.ide.spans import Span


class Kind(Enum):
    PREDICATE = "predicate"
    MODULE = "module"
    VARIABLE = "variable"
    CONSTANT = "constant"
    KEYWORD = "keyword"
    # Soufflé's.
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


class Entity(NamedTuple):
    """Equal for all occurrences of one thing, in any file."""

    kind: Kind
    name: str
    arity: int
    # Its module, or its component.
    scope: str | None
    # The file that it belongs to, which tells two programs' `parent/2` apart. None for the system's and libraries'.
    home: str | None


class Occurrence(NamedTuple):
    span: Span
    entity: Entity
    role: Role
    # False where the text does not spell the name, as when a macro wrote it.
    literal: bool = True
