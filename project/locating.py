"""What a load directive names: a file of the project, a library of the system, or nothing that can be seen."""

from __future__ import annotations

import os
from dataclasses import field
from enum import Enum, auto
from typing import NamedTuple

from plint.engine.systems import Library, system_of
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.project.declarations import Load, Specification
from plint.project.expansions import Expansions
from plint.project.files import Files
from plint.project.names import Key, Origin, Target
from plint.project.neighbours import Neighbours
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Name, Surveys

_EXTENSIONS = (".pl", "", ".prolog", ".pro", ".P", ".dl", ".datalog")
_DEEPEST_ALIAS = 4
_DEEPEST_REEXPORT = 30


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
    # An import list may name these too, with a warning from the system.
    private: set[str] = field(default_factory=set)
    # The file of each module that the exports come from.
    paths: dict[str, str] = field(default_factory=dict)
    operators: list[Operator] = field(default_factory=list)
    expansions: Expansions = field(default_factory=Expansions)
    # It may export more than can be seen.
    is_open: bool = False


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


class Locator:
    def __init__(self, files: Files, surveys: Surveys, neighbours: Neighbours) -> None:
        self._files = files
        self.results = TrackedResults(files.store, self)
        self._surveys = surveys
        self._neighbours = neighbours
        self._opening: list[str] = []

    def loaded(self, load: Load, loader: str, dialect: Dialect) -> Loaded:
        loaded = self.place(load.specification, loader, dialect)
        if loaded.path is None or loaded.found is not Found.PART:
            return loaded
        path, text = loaded.path, self._files.text(loaded.path)
        if text is None:
            return Loaded(Found.UNSEEN, path)
        survey = self._surveys.of(path, dialect) if "module" in text and not load.includes else None
        if survey is None or survey.module is None:
            return loaded
        return Loaded(Found.MODULE, path, interface=self._interface(path, dialect))

    def place(self, specification: Specification | None, loader: str, dialect: Dialect) -> Loaded:
        """As `loaded`, without reading the file: any file of the project is a `PART`."""
        if specification is None or "\0" in specification.path or specification == (None, "user"):
            return Loaded(Found.UNSEEN)
        alias, name = specification
        if alias is None:
            # A plain name is also looked for in the working folder, which is usually one of those above.
            is_literal = os.path.isabs(loader) and not set("$~*?") & set(name)
            absent = Loaded(Found.MISSING if is_literal else Found.UNSEEN)
            return self._in_folders(name, self._files.folders_above(loader), loader) or absent
        if alias == "library":
            if loaded := self._in_folders(name, self._library_folders(loader), loader):
                return loaded
            if library := system_of(dialect).library(name.removesuffix(".pl")):
                return Loaded(Found.LIBRARY, library=library)
        return self._in_folders(name, self._alias_folders(alias, loader, dialect), loader) or Loaded(Found.UNSEEN)

    def _in_folders(self, name: str, folders: list[str], loader: str) -> Loaded | None:
        for folder in folders:
            base = os.path.normpath(os.path.join(folder, name))
            if not self._files.may_read(base, loader):
                # Even whether it exists is not the program's to know.
                if folder == folders[0]:
                    return Loaded(Found.UNSEEN, base)
                continue
            for extension in _EXTENSIONS:
                if self._files.exists(path := base + extension):
                    return Loaded(Found.PART if self._files.may_read(path, loader) else Found.UNSEEN, path)
        return None

    @stored
    def _library_folders(self, loader: str) -> list[str]:
        above = self._files.folders_above(loader)
        packs = [os.path.join(each, "prolog") for each in above if self._files.exists(os.path.join(each, "pack.pl"))]
        return [*self._files.configuration(loader).library_paths, *packs]

    def _alias_folders(self, alias: str, loader: str, dialect: Dialect, depth: int = 0) -> list[str]:
        folders = []
        for definer in self._neighbours.with_aliases(loader) if depth < _DEEPEST_ALIAS else ():
            survey = self._surveys.for_aliases(definer, dialect)
            for name, (outer, folder) in survey.aliases if survey else ():
                if name == alias and outer != alias:
                    bases = self._alias_folders(outer, loader, dialect, depth + 1) if outer else []
                    folders += [os.path.join(base, folder) for base in bases or [os.path.dirname(definer)]]
        return list(dict.fromkeys(folders))[:20]

    def _interface(self, path: str, dialect: Dialect) -> Interface:
        if path in self._opening or len(self._opening) > _DEEPEST_REEXPORT:
            return Interface("", is_open=True)
        return self._opened(path, dialect)

    @stored
    def _opened(self, path: str, dialect: Dialect) -> Interface:
        self._opening.append(path)
        try:
            return self._exported(path, dialect)
        finally:
            self._opening.pop()

    def _exported(self, path: str, dialect: Dialect) -> Interface:
        survey = self._surveys.of(path, dialect)
        assert survey is not None and survey.module is not None
        module = survey.module
        private = survey.names | {name for name, _ in survey.defined}
        interface = Interface(module, {}, private, {module: path}, [*survey.operators], is_open=survey.is_broken)
        interface.expansions.extend(survey.expansions)
        for name in survey.exports:
            interface.exports[name] = Target(Key(module, *name), Origin.IMPORTED, survey.metas.get(name))
        for load in survey.loads:
            if load.reexports:
                _reexport(load, self.loaded(load, path, dialect), interface)
        return interface


def _reexport(load: Load, loaded: Loaded, interface: Interface) -> None:
    interface.operators += load.imported_operators(loaded.operators)
    interface.is_open |= loaded.found not in (Found.MODULE, Found.LIBRARY)
    if loaded.interface:
        interface.is_open |= loaded.interface.is_open
        interface.paths = loaded.interface.paths | interface.paths
        interface.expansions.extend(loaded.interface.expansions)
    for name, arity in loaded.exported_names():
        if (local := load.local_name(name, arity)) and (target := loaded.export(name, arity)):
            interface.exports[local, arity] = target
