"""The text of an open file. pygls keeps one too, but ends lines at form feeds and so misplaces edits."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lsprotocol import types

from plint.grammar.lines import LineIndex
from plint.lsp_server.positions import PositionConverter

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

    def change(self, events: Iterable[types.TextDocumentContentChangeEvent], version: int, encoding: str) -> None:
        for event in events:
            start, end, text = 0, len(self.text), _encodable(event.text)
            if isinstance(event, types.TextDocumentContentChangePartial):
                start, end = PositionConverter(self.lines, encoding).span(event.range)
            self.text, self._lines = f"{self.text[:start]}{text}{self.text[end:]}", None
        self.version = version


def _encodable(text: str) -> str:
    return text if text.isascii() else _LONE_SURROGATE.sub("\ufffd", text)
