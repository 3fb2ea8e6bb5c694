"""A project's files, and the program that each belongs to. After a change, only what it touches is made anew."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.program.program import Program
from plint.engine.protocol import Sources
from plint.grammar.clauses import ParsedFile
from plint.grammar.decoding import Decoded
from plint.grammar.detection import DATALOG_SUFFIXES, default_dialect, looks_like_souffle
from plint.grammar.dialects import Dialect
from plint.project.configuration import Configuration
from plint.project.files import Buffer, Files, Unreadable
from plint.project.loaders import Loaders
from plint.project.locating import Found, Locator
from plint.project.neighbours import Neighbours
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Survey, Surveys
from plint.project.units import Unit, read_unit, tested_file

if TYPE_CHECKING:
    from plint.datalog.souffle.fragments import RootReader

_DEFAULT = Configuration()
_MOST_KEPT = 8

# A root, and the `.plt` file that is judged with it.
_Anchor = tuple[str, str | None]


class Workspace:
    """One thread changes it, and any may read. Paths are absolute, except those of buffers that are no file."""

    def __init__(
        self, roots: Sequence[str], configuration: Callable[[str], Configuration] = lambda _: _DEFAULT
    ) -> None:
        self.configuration = configuration
        self.files = Files(roots, configuration)
        self.results = TrackedResults(self.files.store, self)
        self._surveys = Surveys(self.files)
        self._neighbours = neighbours = Neighbours(self.files)
        self.locator = Locator(self.files, self._surveys, neighbours)
        self._loaders = Loaders(self.files, self._surveys, neighbours, self.locator)
        # The latest of each, for the next to build on.
        self._units: dict[_Anchor, Unit] = {}
        self._programs: dict[_Anchor, Program] = {}
        self._souffle_readers: dict[str, RootReader] = {}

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
        """Frees what was made of a file that is done with. The last few programs of several files are kept."""
        with self.files.store.lock:
            self._release_closed()

    def _release_closed(self) -> None:
        buffers = self.files.buffers
        closed = [
            anchor for anchor in {*self._units, *self._programs} if buffers.keys().isdisjoint(self._paths(anchor))
        ]
        shared = [anchor for anchor in self._programs if anchor in closed and len(self._paths(anchor)) > 1]
        for anchor in {*closed} - {*shared[-_MOST_KEPT:]}:
            self._discard(anchor)

    def decoded(self, path: str) -> Decoded:
        """Raises `Unreadable`, as does all else that needs the text."""
        if self.files.is_perl(path):
            raise Unreadable("it is a Perl script", skipped=True)
        return self.files.decoded(path)

    def text(self, path: str) -> str:
        return self.decoded(path).text

    def may_read(self, path: str, reader: str) -> bool:
        return self.files.may_read(path, reader)

    def parsed(self, path: str) -> ParsedFile:
        if self.dialect(path) is Dialect.SOUFFLE:
            return self.program(path).files[path]
        return self._unit(self._anchor(path), self.dialect(path)).readings[path].parsed

    def program(self, path: str) -> Program:
        """The file with all that it is judged together with. `Program.root` is the one that loads the others."""
        dialect = self.dialect(path)
        if dialect is Dialect.SOUFFLE:
            return self._including(path)
        return self._built(self._anchor(path), dialect)

    def other_programs(self, path: str) -> list[Program]:
        """Those of the other files that load it."""
        roots = self._loaders.roots(path, self.dialect(path))
        return [self.program(root) for root in roots[1:_MOST_KEPT] if self._is_program(root)]

    def siblings(self, path: str, name: str, arity: int) -> Iterator[tuple[str, Survey]]:
        """The files in its folder that define a predicate, and export it if they are modules."""
        dialect = self.dialect(path)
        for sibling in self._neighbours.defining(path, name):
            is_alike = sibling.endswith(DATALOG_SUFFIXES) == (dialect is Dialect.DATALOG)
            survey = self._surveys.in_full(sibling, dialect) if is_alike else None
            if survey and (name, arity) in (survey.exports if survey.module else survey.defined):
                yield sibling, survey

    def sources(self, path: str) -> Sources:
        """All that the engine needs to answer a query that stands in the file."""
        program = self.program(path)
        return program.sources() if path == program.root else replace(program.sources(), context=path)

    def gather(self, unit: Unit) -> Sources:
        """The unit's texts, with those of the modules that it loads, and of all that those load."""
        texts = {path: reading.parsed.text for path, reading in unit.readings.items()}
        loads, pending = {}, list(texts)
        for path in pending:
            if reading := unit.readings.get(path):
                named = [load for entry in reading.entries.values() if entry and entry.loads for load in entry.loads]
            else:
                named = survey.loads if (survey := self._surveys.of(path, unit.dialect)) else []
            for load in named:
                found, target, *_ = self.locator.place(load.specification, path, unit.dialect)
                if found is Found.PART and target and (text := self.files.text(target)) is not None:
                    loads[path, str(load.specification)] = target
                    if target not in texts:
                        texts[target] = text
                        pending.append(target)
        return Sources(unit.root, unit.dialect, texts, loads, unit.tests, self.files.data_files(unit.root))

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
            return guessed or Dialect.SWI
        if default_dialect("program.dl", text) is Dialect.SOUFFLE or self._loaders.roots(path, Dialect.SOUFFLE):
            return Dialect.SOUFFLE
        return Dialect.SOUFFLE if looks_like_souffle(text) and self._is_among_souffle(path) else Dialect.DATALOG

    def _is_among_souffle(self, path: str) -> bool:
        beside = self.files.programs_in(os.path.dirname(path)) if os.path.isabs(path) else ()
        texts = ((each, self.files.text(each) or "") for each in beside if self.may_read(each, path))
        is_beside = any(default_dialect(each, text) is Dialect.SOUFFLE for each, text in texts)
        return is_beside or bool(self._loaders.roots(path, Dialect.SOUFFLE, anywhere=True))

    @stored
    def _anchor(self, path: str) -> _Anchor:
        dialect = self.dialect(path)
        for root in self._loaders.roots(path, dialect)[:_MOST_KEPT]:
            if self._is_program(root) and path in self._unit((root, None), dialect).readings:
                return root, None
        tested = tested_file(path, self.files)
        return (tested, path) if tested else (path, None)

    @stored
    def _unit(self, anchor: _Anchor, dialect: Dialect) -> Unit:
        root, tests = anchor
        self._units[anchor] = read_unit(root, dialect, self.files, self.locator, self._units.get(anchor), tests)
        return self._units[anchor]

    @stored
    def _built(self, anchor: _Anchor, dialect: Dialect) -> Program:
        unit, previous = self._unit(anchor, dialect), self._programs.pop(anchor, None)
        # Only in an editor does it pay to note what each fact reads.
        program = self._programs[anchor] = Program(self, unit, previous, is_tracked=bool(self.files.buffers))
        return program

    def _including(self, path: str) -> Program:
        """The nearest whole Soufflé program that has the file, or else the one that lacks the fewest names."""
        lacking: dict[str, int] = {}
        for anywhere in (False, True):
            for root in self._loaders.roots(path, Dialect.SOUFFLE, anywhere)[:_MOST_KEPT] or [path]:
                paths, count = self._sized_up(root)
                if path in paths and not lacking.setdefault(root, count):
                    return self._souffle(root)
        return self._souffle(min(lacking, key=lacking.__getitem__, default=path))

    @stored
    def _sized_up(self, root: str) -> tuple[frozenset[str], int]:
        """The files of a root, and how many names it lacks. This outlives the program, which `release` may free."""
        from plint.datalog.souffle.program import analysed

        program = analysed(self._souffle(root))
        return frozenset(program.unit.files), 0 if program.unit.elsewhere is None else len(program.undeclared)

    @stored
    def _souffle(self, root: str) -> Program:
        from plint.datalog.souffle.fragments import RootReader

        def open_include(includer: str, name: str) -> tuple[str, str] | None:
            path = self._loaders.included(name, includer)
            text = self.files.text(path) if path else None
            return None if path is None or text is None else (path, text)

        reader = self._souffle_readers.setdefault(root, RootReader(root, self.files))
        unit = reader.read(open_include, lambda: bool(self._loaders.roots(root, Dialect.SOUFFLE, anywhere=True)))
        self._programs.pop((root, None), None)
        program = self._programs[root, None] = Program(self, Unit(root, Dialect.SOUFFLE), souffle=unit)
        return program

    def _paths(self, anchor: _Anchor) -> list[str]:
        return list(self._programs[anchor].files if anchor in self._programs else self._units[anchor].readings)

    def _discard(self, anchor: _Anchor) -> None:
        self._souffle_readers.pop(anchor[0], None)
        self._units.pop(anchor, None)
        if program := self._programs.pop(anchor, None):
            program.retire()
        self.results.evict(Workspace._souffle, anchor[0])
        for dialect in Dialect:
            self.results.evict(Workspace._unit, anchor, dialect)
            self.results.evict(Workspace._built, anchor, dialect)
