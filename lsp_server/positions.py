"""Columns in code points, as the analysis counts them, to and from the units that the editor chose."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from lsprotocol import types

from plint.grammar.lines import LineIndex

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def units(text: str, encoding: str) -> int:
    if text.isascii():
        return len(text)
    codec, size = _CODECS[encoding]
    return len(text.encode(codec, "surrogatepass")) // size


@dataclass(frozen=True, slots=True)
class PositionConverter:
    """Converts between offsets in a text and LSP positions, in one position encoding."""

    lines: LineIndex
    encoding: str

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line means that end, and one inside a character means its start."""
        if position.line >= len(self.lines):
            return len(self.lines.text)
        line = self.lines.line(position.line)
        column = min(position.character, len(line))
        if not line.isascii():
            column = (
                bisect_right(range(column + 1), position.character, key=lambda n: units(line[:n], self.encoding)) - 1
            )
        return self.lines.starts[position.line] + column

    def span(self, extent: types.Range) -> tuple[int, int]:
        start, end = self.offset(extent.start), self.offset(extent.end)
        return min(start, end), max(start, end)

    def position(self, offset: int) -> types.Position:
        line, column = self.lines.position(offset)
        if not self.lines.text.isascii():
            column = units(self.lines.text[offset - column : offset], self.encoding)
        return types.Position(line, column)

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))
