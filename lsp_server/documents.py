"""The open buffers, laid over the workspace, and the translation of places between the two."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

from lsprotocol import types

from plint.grammar.detection import SUFFIXES, default_dialect
from plint.grammar.dialects import Dialect
from plint.grammar.lines import LineIndex
from plint.ide.facade import Change, LenientConfigurations, Position, Span, Workspace
from plint.lsp_server.buffers import Buffer
from plint.lsp_server.positions import PositionConverter
from plint.lsp_server.uris import to_path, to_uri
from plint.project.configuration import Configuration, Overrides
from plint.project.files import Unreadable

_MOST_RULERS = 64


class Documents:
    def __init__(self, encoding: str, warn: Callable[[str], None]) -> None:
        self.encoding = encoding
        # The one that was edited last comes last.
        self.buffers: dict[str, Buffer] = {}
        self._warn = warn
        self._rulers: dict[str, PositionConverter] = {}
        self.configure([], None)

    def configure(self, roots: list[str], dialect: Dialect | None) -> None:
        """Starts afresh from the buffers and the disk."""
        self.roots = roots
        self.configurations = LenientConfigurations(Overrides(dialect=dialect), self._warn)
        self.workspace = Workspace(roots, self.configuration)
        for buffer in [*self.buffers.values()]:
            self.sync(buffer)

    def configuration(self, path: str) -> Configuration:
        """An unsaved buffer takes the configuration of the first workspace folder."""
        return self.configurations.for_path(path if os.path.isabs(path) or not self.roots else self.roots[0])

    def has_stale_configuration(self) -> bool:
        fresh = LenientConfigurations(self.configurations.overrides, self._warn)
        return any(fresh.for_path(path) != self.configuration(path) for path in self.buffers if os.path.isabs(path))

    def sync(self, buffer: Buffer) -> None:
        self.buffers.pop(buffer.path, None)
        self.buffers[buffer.path] = buffer
        self.workspace.set_text(buffer.path, buffer.source, _language_dialect(buffer))

    def scratch_workspace(self) -> Workspace:
        """A copy of the workspace, for a job in another thread that edits the texts as it goes."""
        workspace = Workspace(self.roots, self.configuration)
        for buffer in self.buffers.values():
            workspace.set_text(buffer.path, buffer.source, _language_dialect(buffer))
        return workspace

    def close(self, path: str) -> None:
        del self.buffers[path]
        self.workspace.close(path)

    def uri(self, path: str) -> str:
        """The file's URI. For an open file it is spelt exactly as the editor sent it."""
        return self.buffers[path].uri if path in self.buffers else to_uri(path)

    def ruler(self, path: str) -> PositionConverter:
        if path in self.buffers:
            return PositionConverter(self.buffers[path].lines, self.encoding)
        try:
            text = self.workspace.text(path)
        except Unreadable:
            text = ""
        if path not in self._rulers or self._rulers[path].lines.text != text:
            if len(self._rulers) >= _MOST_RULERS:
                self._rulers.clear()
            self._rulers[path] = PositionConverter(LineIndex(text), self.encoding)
        return self._rulers[path]

    def place(self, document: types.TextDocumentIdentifier, position: types.Position) -> tuple[str, int]:
        path = to_path(document.uri)
        return path, self.ruler(path).offset(position)

    def offset(self, path: str, position: Position) -> int:
        return self.ruler(path).lines.offset(position.line - 1, position.column - 1)

    def range(self, span: Span) -> types.Range:
        return self.ruler(span.path).range(span.start, span.end)

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.path), self.range(span))

    def text_edits(self, path: str, changes: Iterable[tuple[int, int, str]]) -> list[types.TextEdit]:
        ruler = self.ruler(path)
        return [types.TextEdit(ruler.range(start, end), text) for start, end, text in changes]

    def workspace_edit(self, changes: dict[str, list[Change]]) -> types.WorkspaceEdit:
        return types.WorkspaceEdit({self.uri(path): self.text_edits(path, each) for path, each in changes.items()})


def _language_dialect(buffer: Buffer) -> Dialect | None:
    """The dialect of the editor's language identifier, for a file whose suffix does not tell."""
    if os.path.splitext(buffer.path)[1] in SUFFIXES:
        return None
    if buffer.language == "datalog":
        return default_dialect("buffer.dl", buffer.text)
    return Dialect.SOUFFLE if buffer.language == "souffle" else None
