"""What a load directive turns out to name, and what that gives to the file that loads it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from enum import Enum, auto
from functools import cache, cached_property
from typing import NamedTuple

from plint.engine.systems import Library
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.project.declarations import Load
from plint.project.names import Key, Origin, Target
from plint.project.surveys import Name


class Found(Enum):
    # A file whose clauses become the loader's own.
    PART = auto()
    MODULE = auto()
    LIBRARY = auto()
    MISSING = auto()
    # It may well exist: in a pack, behind an alias, under a computed name, or outside the project.
    UNSEEN = auto()


@dataclass()
class Interface:
    """What a module of the project gives to a file that loads it."""

    module: str
    exports: dict[Name, Target] = field(default_factory=dict)
    operators: list[Operator] = field(default_factory=list)
    # Those that it declares for every module, so that no import list leaves them out.
    global_operators: list[Operator] = field(default_factory=list)
    # The files, its own among them, whose expansion hooks apply once it is loaded.
    hook_files: list[str] = field(default_factory=list)
    # It may export more than can be seen.
    is_open: bool = False

    @cached_property
    def arities(self) -> Mapping[str, list[int]]:
        return _by_name(self.exports)

    @property
    def paths(self) -> dict[str, str]:
        """The file of each module that the exports come from."""
        return {target.key.module: target.path for target in self.exports.values() if target.path}


class Loaded(NamedTuple):
    found: Found
    path: str | None = None
    library: Library | None = None
    interface: Interface | None = None

    @property
    def operators(self) -> tuple[Operator, ...]:
        exporter = self.library or self.interface
        return tuple(exporter.operators) if exporter else ()

    def export(self, name: str, arity: int) -> Target | None:
        if self.library is not None:
            builtin = self.library.export(name, arity)
            return builtin and Target(Key(builtin.module, name, arity), Origin.LIBRARY, builtin.meta, builtin)
        return self.interface.exports.get((name, arity)) if self.interface else None

    def exported_names(self) -> list[Name]:
        exporter = self.library or self.interface
        return list(exporter.exports) if exporter else []

    def arities(self, name: str) -> Sequence[int]:
        """Those at which it exports the name."""
        return self.names.get(name, ())

    @property
    def names(self) -> Mapping[str, list[int]]:
        return _library_arities(self.library) if self.library else self.interface.arities if self.interface else {}

    def imported(self, load: Load, name: str, arity: int) -> Target | None:
        """What the name means in the loader, if this load brings it."""
        exported = load.exported_name(name, arity)
        return None if exported is None else self.export(exported, arity)

    def hides_names(self, load: Load) -> bool:
        """Whether the load may bring names that cannot be seen."""
        if load.lists_imports or self.library is not None:
            return False
        return self.interface.is_open if self.interface else self.found is not Found.PART


@cache
def _library_arities(library: Library) -> Mapping[str, list[int]]:
    return _by_name(library.exports)


def _by_name(names: Iterable[Name]) -> Mapping[str, list[int]]:
    arities: dict[str, list[int]] = {}
    for name, arity in names:
        arities.setdefault(name, []).append(arity)
    return arities
