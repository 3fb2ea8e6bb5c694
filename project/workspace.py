"""A project's files, their dialects, and which are read together. A change has only what it touches read again."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from plint.grammar.decoding import Decoded
from plint.grammar.detection import DATALOG_SUFFIXES, default_dialect, looks_like_souffle
from plint.grammar.dialects import Dialect
from plint.grammar.system_signs import sign_of_another_system
from plint.project.configuration import Configuration
from plint.project.files import Buffer, Files, Unreadable
from plint.project.model import ProjectModel
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Survey
from plint.project.units import Unit, tested_file

_DEFAULT = Configuration()
_MOST_KEPT = 8
_MOST_KEPT_MODULES = 300
_MOST_KEPT_CHARACTERS = 5_000_000

# A root, and the `.plt` file that is judged with it.
Anchor = tuple[str, str | None]


class Keeper(Protocol):
    """What the workspace asks of a front end."""

    def discard(self, anchor: Anchor) -> None: ...

    def trim(self, anchor: Anchor) -> None: ...


Part = TypeVar("Part", bound=Keeper)


class Workspace:
    """One thread changes it, and any may read. Paths are absolute, except those of buffers that are no file."""

    def __init__(
        self, roots: Sequence[str], configuration: Callable[[str], Configuration] = lambda _: _DEFAULT
    ) -> None:
        self.configuration = configuration
        self.files = Files(roots, configuration)
        self.results = TrackedResults(self.files.store, self)
        self.model = ProjectModel(self.files)
        self.loaders = self.model.loaders
        # The latest of each, for the next to build on.
        self._units: dict[Anchor, Unit] = {}
        # The files of each program that a front end keeps. The one that was made last comes last.
        self._programs: dict[Anchor, Collection[str]] = {}
        # The size of each program that others have looked into. The latest comes last.
        self._wanted: dict[Anchor, int] = {}
        self._front_ends: dict[object, Any] = {}

    def front_end(self, kind: Callable[[Workspace], Part]) -> Part:
        """The workspace's one front end of this class."""
        found: Part = self._front_ends.get(kind) or self._front_ends.setdefault(kind, kind(self))
        return found

    def keep(self, anchor: Anchor, paths: Collection[str]) -> None:
        """A front end has made a program of these files, and keeps it until it is told to discard it."""
        self._programs.pop(anchor, None)
        self._programs[anchor] = paths

    def set_text(self, path: str, text: str, dialect: Dialect | None = None) -> None:
        """The text stands in for the disk's. `dialect` is the editor's guess, which yields to any real choice."""
        self.files.set_buffer(path, Buffer(Decoded(text.removeprefix("\ufeff")), dialect))

    def close(self, path: str) -> None:
        with self.files.store.lock:
            self.files.set_buffer(path, None)
            self._discard((path, None))

    def changed(self, path: str) -> None:
        """The file was written, made or deleted."""
        self.files.changed(path)

    def release(self, path: str) -> None:
        """Frees what was made of a file that is done with. The last few programs that other files need are kept."""
        with self.files.store.lock:
            self._release_closed()
            # A module's importers need its facts, but not the analysis of the module as a whole.
            if len(self._programs.get((path, None), ())) == 1:
                for front_end in [*self._front_ends.values()]:
                    front_end.trim((path, None))

    def _release_closed(self) -> None:
        buffers = self.files.buffers
        closed = {*self._units, *self._programs}
        if buffers:
            closed = {anchor for anchor in closed if buffers.keys().isdisjoint(self._paths(anchor))}
        shared = [anchor for anchor in self._programs if anchor in closed and len(self._paths(anchor)) > 1]
        room = _MOST_KEPT_CHARACTERS
        for count, (anchor, size) in enumerate([*reversed(self._wanted.items())]):
            if (room := room - size) < 0 or count >= _MOST_KEPT_MODULES:
                del self._wanted[anchor]
        for anchor in closed - {*shared[-_MOST_KEPT:], *self._wanted}:
            self._discard(anchor)

    def want(self, anchor: Anchor, size: int) -> None:
        """Another program has looked into this one, of so many characters. The next may well do so too."""
        with self.files.store.lock:
            self._wanted.pop(anchor, None)
            self._wanted[anchor] = size

    def decoded(self, path: str) -> Decoded:
        """Raises `Unreadable`, as does all else that needs the text."""
        if language := self.files.foreign_language(path):
            raise Unreadable(f"it is {language.description}", skipped=True)
        return self.files.decoded(path)

    def text(self, path: str) -> str:
        return self.decoded(path).text

    def may_read(self, path: str, reader: str) -> bool:
        return self.files.may_read(path, reader)

    def other_roots(self, path: str) -> list[str]:
        """The files that load it too, besides the root of its own program."""
        return [root for root in self.loaders.roots(path, self.dialect(path))[1:_MOST_KEPT] if self._is_program(root)]

    def siblings(self, path: str, name: str, arity: int) -> Iterator[tuple[str, Survey]]:
        """The files in its folder that define a predicate, and export it if they are modules."""
        dialect = self.dialect(path)
        surveys = self.model.surveys
        for sibling in self.model.neighbours.defining(path, name):
            is_alike = sibling.endswith(DATALOG_SUFFIXES) == (dialect is Dialect.DATALOG)
            if not is_alike or (survey := surveys.of(sibling, dialect)) is None:
                continue
            if (name, arity) in survey.exports if survey.module else surveys.defines(sibling, name, arity, dialect):
                yield sibling, survey

    def _is_program(self, path: str) -> bool:
        try:
            self.text(path)
        except Unreadable:
            return False
        return True

    @stored
    def dialect(self, path: str) -> Dialect:
        text, buffer = self.text(path), self.files.buffer(path)
        if chosen := self.configuration(path).chosen_dialect(path, text):
            return chosen
        guessed = buffer.dialect if buffer else None
        if guessed is Dialect.SOUFFLE or not (guessed is Dialect.DATALOG or path.lower().endswith(DATALOG_SUFFIXES)):
            sign = sign_of_another_system(text)
            return guessed or (sign.dialect if sign else Dialect.SWI)
        if default_dialect("program.dl", text) is Dialect.SOUFFLE or self.loaders.roots(path, Dialect.SOUFFLE):
            return Dialect.SOUFFLE
        return Dialect.SOUFFLE if looks_like_souffle(text) and self._is_among_souffle(path) else Dialect.DATALOG

    def _is_among_souffle(self, path: str) -> bool:
        beside = self.files.programs_in(os.path.dirname(path)) if os.path.isabs(path) else ()
        texts = ((each, self.files.text(each) or "") for each in beside if self.may_read(each, path))
        is_beside = any(default_dialect(each, text) is Dialect.SOUFFLE for each, text in texts)
        return is_beside or bool(self.loaders.roots(path, Dialect.SOUFFLE, anywhere=True))

    @stored
    def anchor(self, path: str) -> Anchor:
        dialect = self.dialect(path)
        for root in self.loaders.roots(path, dialect)[:_MOST_KEPT]:
            if self._is_program(root) and path in self.unit((root, None), dialect).readings:
                return root, None
        tested = tested_file(path, self.files)
        return (tested, path) if tested else (path, None)

    @stored
    def unit(self, anchor: Anchor, dialect: Dialect) -> Unit:
        root, tests = anchor
        self._units[anchor] = self.model.read_unit(root, dialect, self._units.get(anchor), tests)
        return self._units[anchor]

    def _paths(self, anchor: Anchor) -> Collection[str]:
        return self._programs[anchor] if anchor in self._programs else self._units[anchor].readings

    def _discard(self, anchor: Anchor) -> None:
        self._units.pop(anchor, None)
        self._programs.pop(anchor, None)
        for dialect in Dialect:
            self.results.evict(Workspace.unit, anchor, dialect)
        for front_end in [*self._front_ends.values()]:
            front_end.discard(anchor)
