"""Reads the files that are judged together: a root, and all that it includes or consults, each with its operators."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import field
from functools import partial

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.operators import Operator, OperatorTable
from plint.grammar.quads import without_quads
from plint.grammar.records import dataclass
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Node
from plint.project.declarations import Load, loads_in
from plint.project.files import Files
from plint.project.interfaces import Interfaces
from plint.project.load_order import Inheritance
from plint.project.loaded import Found, Loaded
from plint.project.outline import Entry, outline

_DEEPEST_LOADING = 40


@dataclass(eq=False)
class Reading:
    """One file, and what it was read from: while that stays the same, it need not be read again."""

    document: Document
    settings: ReadSettings
    parsed: ParsedFile
    # None for a clause that does not read.
    entries: dict[Clause, Entry | None]
    imports: list[tuple[Clause, Node, tuple[Operator, ...]]]
    # Those in the bodies of rules.
    later_loads: list[Load]


@dataclass(eq=False)
class Unit:
    root: str
    dialect: Dialect
    inheritance: Inheritance = field(default_factory=Inheritance)
    # The root first.
    readings: dict[str, Reading] = field(default_factory=dict)
    # By the node that names the file.
    loaded: dict[Node, Loaded] = field(default_factory=dict)
    # A `.plt` file, which is loaded into the root's module although the root does not name it.
    tests: str | None = None


def read_unit(unit: Unit, files: Files, interfaces: Interfaces, previous: Unit | None) -> Unit:
    """Fills in the unit, which names its root."""
    reader, tests = _UnitReader(unit, files, interfaces, previous), unit.tests
    inherited = ReadSettings.of(unit.dialect).operators.extended(unit.inheritance.operators)
    operators = reader.read(unit.root, inherited).operators
    if tests is not None and tests not in reader.order:
        reader.read(tests, operators)
    reader.unit.readings = {path: reader.unit.readings[path] for path in reader.order}
    return reader.unit


def tested_file(path: str, files: Files) -> str | None:
    source = os.path.splitext(path)[0] + ".pl"
    is_there = path.endswith(".plt") and files.exists(source) and files.may_read(source, path)
    return source if is_there and files.text(source) is not None else None


class _UnitReader:
    def __init__(self, unit: Unit, files: Files, interfaces: Interfaces, previous: Unit | None) -> None:
        self.unit = unit
        self.order: dict[str, None] = {}
        self._files = files
        self._interfaces = interfaces
        self._earlier = previous.readings if previous and previous.dialect is unit.dialect else {}
        self._depth = 0
        self._brought: dict[Node, tuple[Operator, ...]] = {}

    def read(self, path: str, operators: OperatorTable | None) -> ParsedFile:
        settings = ReadSettings.of(self.unit.dialect)
        settings = settings if operators is None else settings.with_operators(operators)
        text, earlier = self._files.decoded(path).text, self._earlier.get(path)
        self.order[path] = None
        self._depth += 1
        reading = earlier if earlier and self._still_holds(earlier, text, settings) else None
        reading = self.unit.readings[path] = reading or self._read_anew(path, text, settings, earlier)
        for load in reading.later_loads:
            self._follow(load, path, reading.parsed.operators)
        self._depth -= 1
        return reading.parsed

    def _still_holds(self, reading: Reading, text: str, settings: ReadSettings) -> bool:
        if reading.settings != settings or reading.parsed.text != text:
            return False
        return all(self._imported(clause, goal) == operators for clause, goal, operators in reading.imports)

    def _read_anew(self, path: str, text: str, settings: ReadSettings, earlier: Reading | None) -> Reading:
        imports: list[tuple[Clause, Node, tuple[Operator, ...]]] = []
        document = earlier.document if earlier else Document(path, self.unit.dialect)
        parsed = document.read(text, settings, partial(self._noted, imports))
        known = earlier.entries if earlier else {}
        loaded = without_quads(parsed.clauses) if parsed.dialect.profile.has_quads else parsed.clauses
        entries = {clause: known.get(clause) or outline(clause) for clause in loaded}
        later = [load for entry in entries.values() if entry and entry.loads and entry.head for load in entry.loads]
        return Reading(document, settings, parsed, entries, imports, later)

    def _noted(
        self, imports: list[tuple[Clause, Node, tuple[Operator, ...]]], clause: Clause, goal: Node
    ) -> Iterable[Operator]:
        imports.append((clause, goal, self._imported(clause, goal)))
        return imports[-1][2]

    def _imported(self, clause: Clause, goal: Node) -> tuple[Operator, ...]:
        if goal not in self._brought:
            brought: tuple[Operator, ...] = ()
            for load in loads_in(goal):
                brought += self._follow(load, clause.path, clause.operators and clause.operators.extended(brought))
            self._brought[goal] = brought
        return self._brought[goal]

    def _follow(self, load: Load, loader: str, operators: OperatorTable | None) -> tuple[Operator, ...]:
        loaded = self._interfaces.loaded(load, loader, self.unit.dialect)
        if loaded.found is Found.PART and self._depth >= _DEEPEST_LOADING:
            loaded = Loaded(Found.UNSEEN)
        self.unit.loaded[load.node] = loaded
        if loaded.found is not Found.PART or loaded.path is None:
            for_all = loaded.interface.global_operators if loaded.interface else ()
            return (*for_all, *load.imported_operators(loaded.operators))
        if loaded.path not in self.order:
            self.read(loaded.path, operators)
        # A file that is still being read has loaded this one, and handed its operators on then.
        reading = self.unit.readings.get(loaded.path)
        if reading is None or reading.parsed.operators is reading.settings.operators:
            return ()
        before = set(reading.settings.operators)
        return tuple([operator for operator in reading.parsed.operators if operator not in before])
