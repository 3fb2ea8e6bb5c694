"""Finds the Soufflé program that a file belongs to, and reads it."""

from __future__ import annotations

from plint.datalog.souffle.fragments import RootReader
from plint.datalog.souffle.lowering import lower
from plint.datalog.souffle.program import SouffleProgram
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.project.front_end import FrontEnd
from plint.project.store import stored
from plint.project.workspace import Anchor, Workspace

_MOST_ROOTS = 8


class SouffleFrontEnd(FrontEnd[SouffleProgram]):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._readers: dict[str, RootReader] = {}

    def build(self, anchor: Anchor, dialect: Dialect, previous: SouffleProgram | None) -> SouffleProgram:
        root, loaders = anchor[0], self.workspace.loaders
        if root not in self._readers:
            self._readers[root] = RootReader(root, self.workspace.files)
        checked = self._readers[root].read(self._open, lambda: bool(loaders.roots(root, dialect, anywhere=True)))
        return SouffleProgram(self.workspace, checked, lower, previous)

    def anchor(self, path: str) -> Anchor:
        """The nearest whole program that has the file, or else the one that lacks the fewest names."""
        lacking: dict[str, int] = {}
        for anywhere in (False, True):
            for root in self.workspace.loaders.roots(path, Dialect.SOUFFLE, anywhere)[:_MOST_ROOTS] or [path]:
                paths, count = self._extent(root)
                if path in paths and not lacking.setdefault(root, count):
                    return root, None
        return min(lacking, key=lacking.__getitem__, default=path), None

    def parsed(self, path: str) -> ParsedFile:
        return self.program(path).files[path]

    def discard(self, anchor: Anchor) -> None:
        self._readers.pop(anchor[0], None)
        super().discard(anchor)

    @stored
    def _extent(self, root: str) -> tuple[frozenset[str], int]:
        """The files of a root, and how many names it lacks. This outlives the program, which may be discarded."""
        program = self.anchored((root, None), Dialect.SOUFFLE)
        return frozenset(program.unit.files), 0 if program.unit.elsewhere is None else program.undeclared_count

    def _open(self, includer: str, name: str) -> tuple[str, str] | None:
        path = self.workspace.loaders.included(name, includer)
        text = self.workspace.files.text(path) if path else None
        return None if path is None or text is None else (path, text)
