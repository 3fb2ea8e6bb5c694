"""The text of an open file. pygls keeps one too, but ends lines at form feeds and so misplaces edits."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lsprotocol import types

from plint.grammar.lines import LineIndex
from plint.lsp_server.positions import Ruler

_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class Buffer:
    def __init__(self, uri: str, path: str, language: str, version: int, text: str) -> None:
        self.uri = uri
        self.path = path
        self.language = language
        self.version = version
        self.text = _encodable(text)
        self._lines: LineIndex | None = None

    @property
    def lines(self) -> LineIndex:
        if self._lines is None:
            self._lines = LineIndex(self.text)
        return self._lines

    @property
    def source(self) -> str:
        """The text for the reader. A few editors leave the BOM in; a space in its place moves nothing."""
        return " " + self.text[1:] if self.text.startswith("\ufeff") else self.text

    def share_lines(self, lines: LineIndex) -> None:
        """Saves indexing the same text twice."""
        if lines.text is self.text:
            self._lines = lines

    def change(self, changes: Iterable[types.TextDocumentContentChangeEvent], version: int, encoding: str) -> None:
        for change in changes:
            text = _encodable(change.text)
            if isinstance(change, types.TextDocumentContentChangePartial):
                start, end = Ruler(self.lines, encoding).span(change.range)
                text = f"{self.text[:start]}{text}{self.text[end:]}"
            self.text, self._lines = text, None
        self.version = version


def _encodable(text: str) -> str:
    return text if text.isascii() else _LONE_SURROGATE.sub("\ufffd", text)
