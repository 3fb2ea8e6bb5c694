"""What a load directive names: a file of the project, a library of the system, or nothing that can be seen."""

from __future__ import annotations

import os
from dataclasses import field
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from plint.engine.systems import Library, system_of
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.project.catalogue import Catalogue, module_name, nearest_first
from plint.project.declarations import Load, Specification
from plint.project.files import Files
from plint.project.names import Key, Origin, Target
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Name

if TYPE_CHECKING:
    from plint.project.aliases import Aliases

_EXTENSIONS = (".pl", "", ".prolog", ".pro", ".P", ".dl", ".datalog")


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

    def imported(self, load: Load, name: str, arity: int) -> Target | None:
        """What the name means in the loader, if this load brings it."""
        exported = load.exported_name(name, arity)
        return None if exported is None else self.export(exported, arity)

    def hides_names(self, load: Load) -> bool:
        """Whether the load may bring names that cannot be seen."""
        if load.lists_imports or self.library is not None:
            return False
        return self.interface.is_open if self.interface else self.found is not Found.PART


class Locator:
    def __init__(self, files: Files, catalogue: Catalogue, aliases: Aliases) -> None:
        self._files = files
        self._catalogue = catalogue
        self._aliases = aliases
        self.results = TrackedResults(files.store, self)

    def place(self, specification: Specification | None, loader: str, dialect: Dialect) -> Loaded:
        """The file is not read, so any file of the project is a `PART`."""
        if specification is None or "\0" in specification.path or specification == (None, "user"):
            return Loaded(Found.UNSEEN)
        # The files of a folder share their settings and their search paths.
        placed = self._place(specification, os.path.join(os.path.dirname(loader), "file"), dialect)
        return Loaded(Found.UNSEEN) if specification.alias and placed.path == loader else placed

    @stored
    def _place(self, specification: Specification, loader: str, dialect: Dialect) -> Loaded:
        alias, name = specification
        if alias is None:
            # A plain name is also looked for in the working folder, which is usually one of those above.
            is_literal = os.path.isabs(loader) and not set("$~*?") & set(name)
            absent = Loaded(Found.MISSING if is_literal else Found.UNSEEN)
            return self._in_folders(name, self._files.folders_above(loader), loader) or absent
        # A library that has a folder, such as `pldoc`, gives it an alias of the same name.
        in_library = (
            name if alias == "library" else name.removeprefix("library/") if alias == "swi" else f"{alias}/{name}"
        )
        library = system_of(dialect).library(in_library.removesuffix(".pl"))
        if library and self.is_in_library(loader):
            return Loaded(Found.LIBRARY, library=library)
        near = self._in_folders(name, self._aliases.folders(alias, loader, dialect), loader)
        if near and near.found is Found.PART:
            return near
        if library:
            return Loaded(Found.LIBRARY, library=library)
        return self._anywhere(specification, loader, dialect) or near or Loaded(Found.UNSEEN)

    @stored
    def is_in_library(self, path: str) -> bool:
        """Whether the file is in SWI-Prolog's own library, or in a copy of it."""
        marks = ("INDEX.pl", "prolog_xref.pl")
        folders = self._files.folders_above(path)
        return any(all(self._files.exists(os.path.join(folder, mark)) for mark in marks) for folder in folders)

    def _anywhere(self, specification: Specification, loader: str, dialect: Dialect) -> Loaded | None:
        """By the search paths that any file of the project sets, if the project has such a file at all."""
        alias, name = specification
        if not self._catalogue.named(loader, os.path.splitext(os.path.basename(name))[0]):
            return None
        far = self._in_folders(name, self._aliases.folders(alias or "", loader, dialect, True), loader)
        return far if far and far.found is Found.PART else self._guess(specification, loader)

    def _in_folders(self, name: str, folders: list[str], loader: str) -> Loaded | None:
        outside = None
        for folder in folders:
            base = os.path.normpath(os.path.join(folder, name))
            if not self._files.may_read(base, loader):
                # Even whether it exists is not the program's to know.
                outside = Loaded(Found.UNSEEN, base) if folder == folders[0] else outside
                continue
            for extension in _EXTENSIONS:
                if self._files.exists(path := base + extension):
                    return Loaded(Found.PART if self._files.may_read(path, loader) else Found.UNSEEN, path)
        return outside

    def _guess(self, specification: Specification, loader: str) -> Loaded | None:
        """Search paths are often set on the command line. A module of the project that has the name is then meant."""
        stem = os.path.normpath(specification.path.removesuffix(".pl"))
        candidates = [
            path
            for path in self._catalogue.named(loader, os.path.basename(stem))
            if os.path.splitext(path)[0].endswith(os.sep + stem) and module_name(self._files.text(path) or "")
        ]
        named = [path for path in candidates if f"{os.sep}{specification.alias}{os.sep}{stem}." in path]
        chosen = nearest_first(named, loader) or (candidates if len(candidates) == 1 else [])
        return Loaded(Found.PART, chosen[0]) if chosen else None
