"""Finds the file that a file is a part of: the one that consults or includes it, and so on upwards."""

from __future__ import annotations

import os

from plint.grammar.detection import DATALOG_SUFFIXES
from plint.grammar.dialects import Dialect
from plint.project.catalogue import module_name
from plint.project.files import Files
from plint.project.loaded import Found
from plint.project.locating import Locator
from plint.project.neighbours import Neighbours
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Surveys

_MOST_LOADERS = 50


class Loaders:
    def __init__(self, files: Files, surveys: Surveys, neighbours: Neighbours, locator: Locator) -> None:
        self._files = files
        self.results = TrackedResults(files.store, self)
        self._surveys = surveys
        self._neighbours = neighbours
        self._locator = locator

    def roots(self, path: str, dialect: Dialect, anywhere: bool = False) -> list[str]:
        """The outermost files that load it, the nearest first. Empty if none does. Looking `anywhere` is slower."""
        reached, roots = [path], []
        for part in reached:
            loaders = self._direct(part, dialect, anywhere)
            if not loaders and part != path:
                roots.append(part)
            reached += [each for each in loaders if each not in reached][: _MOST_LOADERS - len(reached)]
        return roots

    def included(self, name: str, includer: str) -> str | None:
        """The file that Soufflé's `#include` names."""
        folders = [*self._files.folders_above(includer), *self._files.configuration(includer).include_paths]
        for folder in folders if "\0" not in name else ():
            path = os.path.normpath(os.path.join(folder, name))
            if self._files.may_read(path, includer) and self._files.exists(path):
                return path
        return None

    @stored
    def _direct(self, path: str, dialect: Dialect, anywhere: bool) -> list[str]:
        if dialect is not Dialect.SOUFFLE and self._is_module(path):
            return []
        return [each for each in self._neighbours.mentioning(path, anywhere) if self._loads(each, path, dialect)]

    @stored
    def _is_module(self, path: str) -> bool:
        return module_name(self._files.text(path) or "") is not None

    def _loads(self, loader: str, path: str, dialect: Dialect) -> bool:
        if dialect is Dialect.SOUFFLE:
            return path in self._included_by(loader)
        if loader.endswith(DATALOG_SUFFIXES) and dialect is not Dialect.DATALOG:
            return False
        return path in self._parts(loader, dialect)

    @stored
    def _included_by(self, loader: str) -> set[str | None]:
        from plint.grammar.souffle.includes import included_names

        return {self.included(name, loader) for name in included_names(self._files.text(loader) or "")}

    @stored
    def _parts(self, loader: str, dialect: Dialect) -> set[str | None]:
        survey = self._surveys.of(loader, dialect)
        placed = [self._locator.place(load.specification, loader, dialect) for load in survey.loads] if survey else []
        return {each.path for each in placed if each.found is Found.PART}
