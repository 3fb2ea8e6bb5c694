"""What every file of a workspace defines, as flat data: for the search of symbols, and for imports that are missing."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker
from plint.grammar.syntax import Compound
from plint.ide.descriptions import Description, describe
from plint.ide.entities import Entity, Kind
from plint.ide.heads import module_name
from plint.ide.leniency import LenientConfigurations
from plint.ide.outline import outline
from plint.project.configuration import Overrides
from plint.project.declarations import indicators
from plint.project.discovery import discover
from plint.project.files import Unreadable

_MOST_FOUND = 256
_BUDGETS = Budgets(seconds=120.0, memory_bytes=2 << 30)


class Entry(NamedTuple):
    label: str
    kind: Kind
    # From 0.
    line: int
    # The text of that line before the name, and the name as it is written: any encoding's columns follow from them.
    before: str
    spelling: str


class Export(NamedTuple):
    name: str
    arity: int
    description: Description


@dataclass(frozen=True, slots=True)
class FileIndex:
    path: str
    module: str | None = None
    entries: tuple[Entry, ...] = ()
    exports: tuple[Export, ...] = ()


class Index:
    def __init__(self) -> None:
        self.files: dict[str, FileIndex] = {}

    def search(self, query: str, unsaved: Iterable[FileIndex] = ()) -> list[tuple[FileIndex, Entry]]:
        """The names that hold the query's letters in order, the closest first."""
        query = query.lower()
        scattered = re.compile("".join(f"[^{re.escape(letter)}]*+{re.escape(letter)}" for letter in query))

        def rank(found: tuple[FileIndex, Entry]) -> tuple[bool, bool, int, str, str]:
            label = found[1].label.lower()
            return not label.startswith(query), query not in label, len(label), label, found[0].path

        files = (self.files | {file.path: file for file in unsaved}).values()
        matching = ((file, entry) for file in files for entry in file.entries if scattered.match(entry.label.lower()))
        return heapq.nsmallest(_MOST_FOUND, matching, key=rank)

    def exports(self) -> Iterator[tuple[FileIndex, Export]]:
        return ((file, export) for file in self.files.values() for export in file.exports)


def index_file(workspace: Workspace, path: str) -> FileIndex:
    try:
        parsed, pending = workspace.parsed(path), outline(workspace, path)
    except Unreadable:
        return FileIndex(path)
    entries: dict[tuple[str, Kind, object], Entry] = {}
    for heading in pending:
        pending += heading.children
        line, column = parsed.lines.position(heading.name_span[0])
        start, end = heading.name_span
        entry = Entry(heading.label, heading.kind, line, parsed.text[start - column : start], parsed.text[start:end])
        # A predicate's later runs of clauses are the same symbol; relations of two components are not.
        entries.setdefault((heading.label, heading.kind, heading.kind is Kind.PREDICATE or start), entry)
    module, exports = None, []
    if declared := module_name(parsed):
        module = declared[1].name
        match declared[0].term:
            case Compound(_, (Compound(_, (_, listed, *_)),)):
                named = [
                    Entity(Kind.PREDICATE, each.name, each.arity, module, (path,))
                    for each in indicators(listed, heads=False)
                ]
                exports = [Export(each.name, each.arity, describe(workspace, each)._replace(text="")) for each in named]
    return FileIndex(path, module, tuple(entries.values()), tuple(exports))


def list_files(roots: Sequence[str], overrides: Overrides) -> list[str]:
    return discover(roots, LenientConfigurations(overrides))


def index_files(roots: Sequence[str], overrides: Overrides, paths: Sequence[str], worker: Worker) -> list[FileIndex]:
    """Reads them from the disk, in the worker."""
    files: list[FileIndex] = worker.call(f"{__name__}:index_job", (roots, overrides, paths), _BUDGETS)
    return files


def index_job(payload: tuple[Sequence[str], Overrides, Sequence[str]], budgets: Budgets) -> list[FileIndex]:
    roots, overrides, paths = payload
    workspace = Workspace(roots, LenientConfigurations(overrides).for_path)
    return [index_file(workspace, path) for path in paths]
