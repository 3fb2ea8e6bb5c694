"""The names that a Prolog system provides.

The tables are generated from real installations by `scripts/systems/generate.py`. They hold names, arities and
argument descriptions only. An entry is decoded when it is first asked for, which keeps start-up quick.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator

if TYPE_CHECKING:
    from plint.engine.systems.signatures import Signature


class Builtin(NamedTuple):
    """A predicate of the system or of one of its libraries. A nonterminal has its two hidden arguments."""

    name: str
    arity: int
    module: str
    # The `X` of `library(X)`, or None if it is built in.
    library: str | None
    # For each argument: "0" to "9" (a goal that lacks so many arguments), "^", "//", ":" or "?".
    meta: tuple[str, ...] | None
    # As documented: "+List", "-Length". A nonterminal's hidden arguments are left out.
    modes: tuple[str, ...] | None
    # The system refuses a clause for it.
    protected: bool
    # A hook: programs add clauses to it.
    dynamic: bool
    nonterminal: bool
    # What replaces it, if it is deprecated.
    successor: str | None
    # SWI-Prolog has a predicate of this name and arity too, which takes other arguments.
    is_namesake: bool = False

    @property
    def signature(self) -> Signature | None:
        """What it takes, gives and does. None if the table does not say, and then a call may do anything."""
        return None if self.is_namesake else _signature_of(self.name, self.arity, self.module)

    def __str__(self) -> str:
        return f"{self.name}//{self.arity - 2}" if self.nonterminal else f"{self.name}/{self.arity}"


# The entries are filed under SWI-Prolog's modules. GNU and Scryer Prolog keep some of the same predicates elsewhere.
_ALSO_DESCRIBED_IN = {
    "system": ("lists", "apply", "prolog_listing", "prolog_debug_tools"),
    "lists": ("apply", "system"),
    "clpz": ("clpfd",),
    "format": ("system", "prolog_listing"),
    **dict.fromkeys(("between", "dcgs", "freeze", "iso_ext"), ("system",)),
}


@cache
def _signature_of(name: str, arity: int, module: str) -> Signature | None:
    from plint.engine.systems.table import signature  # Imported late, since the engine needs only the names.

    modules = (module, *_ALSO_DESCRIBED_IN.get(module, ()))
    return next((found for each in modules if (found := signature(name, arity, each))), None)


def _decoded(indicator: str, entry: str, module: str, library: str | None) -> Builtin:
    """An entry is `flags|meta|modes|successor`, less any empty fields at the end."""
    name, _, arity = indicator.rpartition("/")
    flags, meta, modes, successor = [*entry.split("|"), "", "", ""][:4]
    return Builtin(
        name,
        int(arity),
        "user" if "u" in flags else module,
        library,
        tuple(meta.split()) if meta else None,
        tuple(modes.split()) if modes else None,
        "p" in flags,
        "d" in flags,
        "n" in flags,
        successor or None,
        "x" in flags,
    )


class Library:
    def __init__(self, name: str, record: Mapping[str, Any]) -> None:
        self.name = name
        # None for a file that is no module: what it defines is then unknown.
        self.module: str | None = record["module"]
        # Relative to the system's library folder.
        self.file: str = record["file"]
        self.operators = tuple(Operator(*operator) for operator in record.get("operators", ()))
        # Loading it changes how later clauses are compiled, so it has a use even if nothing calls it.
        self.expands: bool = record.get("expands", False)
        self._entries: Mapping[str, str] = record.get("exports", {})
        self._found: dict[str, Builtin] = {}

    def export(self, name: str, arity: int) -> Builtin | None:
        indicator = f"{name}/{arity}"
        if indicator not in self._entries:
            return None
        if indicator not in self._found:
            self._found[indicator] = _decoded(indicator, self._entries[indicator], self.module or "user", self.name)
        return self._found[indicator]

    @cached_property
    def exports(self) -> Mapping[tuple[str, int], Builtin]:
        module = self.module or "user"
        decoded = (_decoded(indicator, entry, module, self.name) for indicator, entry in self._entries.items())
        return {(export.name, export.arity): export for export in decoded}


class System:
    def __init__(self, table: Mapping[str, Any]) -> None:
        self.name: str = table["name"]
        self._builtins: Mapping[str, str] = table["builtins"]
        self._autoload: Mapping[str, str] = table.get("autoload", {})
        self._libraries: Mapping[str, Mapping[str, Any]] = table.get("libraries", {})
        self._aliases: Mapping[str, str] = table.get("aliases", {})
        self._evaluables = frozenset(table["evaluables"])
        self._found: dict[str, Builtin] = {}
        self._opened: dict[str, Library] = {}

    def builtin(self, name: str, arity: int) -> Builtin | None:
        indicator = f"{name}/{arity}"
        if indicator not in self._builtins:
            return None
        if indicator not in self._found:
            self._found[indicator] = _decoded(indicator, self._builtins[indicator], "system", None)
        return self._found[indicator]

    def autoloaded(self, name: str, arity: int) -> Builtin | None:
        """A library predicate that can be called without an import."""
        library = self.library(self._autoload.get(f"{name}/{arity}", ""))
        return library.export(name, arity) if library else None

    def library(self, name: str) -> Library | None:
        """What `library(name)` loads. Folders are joined by slashes: "dcg/basics"."""
        name = self._aliases.get(name, name)
        if name not in self._opened:
            if name not in self._libraries:
                return None
            self._opened[name] = Library(name, self._libraries[name])
        return self._opened[name]

    def library_of_module(self, module: str) -> Library | None:
        return self.library(self._library_names_by_module.get(module, ""))

    def is_evaluable(self, name: str, arity: int) -> bool:
        return f"{name}/{arity}" in self._evaluables

    def evaluables(self) -> list[tuple[str, int]]:
        return [_split(indicator) for indicator in sorted(self._evaluables)]

    def builtins(self) -> Iterator[Builtin]:
        return (found for indicator in self._builtins if (found := self.builtin(*_split(indicator))))

    def libraries(self) -> Iterator[Library]:
        return (found for name in self._libraries if (found := self.library(name)))

    @cached_property
    def arities(self) -> Mapping[str, list[int]]:
        """By name, the arities that can be called without an import."""
        arities: dict[str, list[int]] = {}
        for name, arity in map(_split, [*self._builtins, *self._autoload]):
            arities.setdefault(name, []).append(arity)
        return arities

    def exporters(self, name: str, arity: int) -> list[str]:
        """The libraries that export a predicate, the likeliest first."""
        indicator = f"{name}/{arity}"
        return _likeliest_first([key for key, record in self._libraries.items() if indicator in record["exports"]])

    def operator_exporters(self, name: str) -> list[str]:
        """The libraries that export an operator, the likeliest first."""
        return _likeliest_first(
            [key for key, record in self._libraries.items() if any(op[2] == name for op in record.get("operators", ()))]
        )

    @cached_property
    def _library_names_by_module(self) -> Mapping[str, str]:
        return {self._libraries[name]["module"]: name for name in reversed(_likeliest_first(list(self._libraries)))}


_POPULAR = ("clpfd", "dcg/basics", "dcg/high_order", "clpb", "clpr", "chr", "record", "persistency")


def _likeliest_first(libraries: list[str]) -> list[str]:
    def rank(name: str) -> tuple[int, bool, int, str]:
        popularity = _POPULAR.index(name) if name in _POPULAR else len(_POPULAR)
        return popularity, name.startswith("dialect/"), name.count("/"), name

    return sorted(libraries, key=rank)


def _split(indicator: str) -> tuple[str, int]:
    name, _, arity = indicator.rpartition("/")
    return name, int(arity)


@cache
def system_of(dialect: Dialect) -> System:
    """Datalog has no system of its own. Its table holds the few goals that are not relations."""
    with open(os.path.join(os.path.dirname(__file__), f"{dialect.profile.table}.json"), encoding="utf-8") as table:
        return System(json.load(table))
