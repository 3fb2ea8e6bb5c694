"""What a load directive names: a file of the project, a library of the system, or nothing that can be seen."""

from __future__ import annotations

import os

from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.project.aliases import Aliases
from plint.project.catalogue import Catalogue, module_name, nearest_first
from plint.project.declarations import Specification
from plint.project.files import Files
from plint.project.loaded import Found, Loaded
from plint.project.store import TrackedResults, stored

_EXTENSIONS = (".pl", "", ".prolog", ".pro", ".P", ".dl", ".datalog")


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
