"""Soufflé's types, and how they contain one another."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Final


class Kind(Enum):
    """What a value is made of. A literal that could be several takes the first."""

    NUMBER = "number"
    UNSIGNED = "unsigned"
    FLOAT = "float"
    SYMBOL = "symbol"
    RECORD = "record"
    BRANCH = "algebraic type"


@dataclass(eq=False, repr=False)
class Type:
    """Another name for a type is the same object. Where a type is None, it is wrong, and has been reported."""

    name: str
    kind: Kind
    base: Type | None = None
    # Of a union: none is a union itself.
    members: tuple[Type, ...] = ()
    fields: list[Field] = field(default_factory=list)
    # By full name.
    branches: dict[str, list[Field]] = field(default_factory=dict)

    @property
    def parts(self) -> tuple[Type, ...]:
        return self.members or (self,)

    def contains(self, other: Type) -> bool:
        return other is self or all(self._contains_part(part) for part in other.parts)

    def _contains_part(self, part: Type | None) -> bool:
        while part and part not in self.parts:
            part = part.base
        return part is not None

    def common_parts(self, other: Type) -> tuple[Type, ...]:
        own = [part for part in self.parts if other._contains_part(part)]
        return tuple(dict.fromkeys(own + [part for part in other.parts if self._contains_part(part)]))


@dataclass(frozen=True, slots=True)
class Field:
    """A column of a relation, a field of a record or branch, or a parameter of a functor."""

    name: str
    type: Type | None


PRIMITIVES: Final = {
    kind.value: Type(kind.value, kind) for kind in (Kind.NUMBER, Kind.UNSIGNED, Kind.FLOAT, Kind.SYMBOL)
}
