"""Input streams: a file's content, a string, or standard input. All of it is text in memory, read from a position."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from plint.engine.errors import NeedsInput
from plint.engine.streams.encodings import BYTE_ORDER_MARKS, CODECS, decoded
from plint.engine.streams.output import column_after


class Position(NamedTuple):
    characters: int
    line: int
    column: int
    bytes: int


class Input:
    """In a binary stream each character stands for a byte."""

    def __init__(self, text: str = "", encoding: str = "utf8") -> None:
        self.text = text
        self.index = 0
        self.encoding = encoding
        self.is_binary = False
        self.eof_action = "eof_code"
        # The end has been seen; it has been read; reading on after that has raised an error.
        self.has_seen_end = self.is_past_end = self.has_overrun = False
        self.file_name: str | None = None
        self.has_bom = False
        # Gives more text, or "" at the end.
        self.source: Callable[[], str] | None = None
        self._content: bytes | None = None
        # The index from which the present encoding holds, and the offset of that character in the content.
        self._base = 0, 0
        self._counted = Position(0, 1, 0, 0)

    @staticmethod
    def of_file(name: str, content: bytes, encoding: str, looks_for_bom: bool) -> Input:
        stream = Input("", encoding)
        stream.file_name, stream._content = name, content
        for marked, mark in BYTE_ORDER_MARKS.items() if looks_for_bom else ():
            if content.startswith(mark):
                stream.encoding, stream.has_bom, stream._base = marked, True, (0, len(mark))
        stream._counted = Position(0, 1, 0, stream._base[1])
        stream.text = decoded(content[stream._base[1] :], stream.encoding)
        return stream

    @staticmethod
    def standard(source: Callable[[], str]) -> Input:
        stream = Input()
        stream.source, stream.eof_action = source, "reset"
        return stream

    def extend(self) -> bool:
        """Asks the source for more. False at the end."""
        more = self.source() if self.source else ""
        self.text += more
        self.has_seen_end = not more
        return bool(more)

    def peek(self, count: int = 1) -> str:
        """Shorter than `count` at the end."""
        while len(self.text) - self.index < count and self.extend():
            pass
        return self.text[self.index : self.index + count]

    def take(self, count: int = 1) -> str:
        taken = self.peek(count)
        self.index += len(taken)
        self.is_past_end = len(taken) < count
        return taken

    def take_until(self, separators: str) -> tuple[str, str]:
        """The text before the first of the separators, and that separator, or "" at the end."""
        pattern = re.compile(f"[{re.escape(separators)}]") if separators else None
        while True:
            found = pattern.search(self.text, self.index) if pattern else None
            end = found.start() if found else -1
            if end >= 0 or not self.extend():
                before = self.take((len(self.text) if end < 0 else end) - self.index)
                self.is_past_end = end < 0
                return before, "" if end < 0 else self.take()

    def take_rest(self) -> str:
        return self.take_until("")[0]

    def position(self) -> Position:
        """It counts on from where it was last asked, so that asking after every term takes linear time."""
        start = self._counted
        if not self._base[0] <= start.characters <= self.index:
            before = self.text[: self._base[0]]
            start = Position(len(before), 1 + before.count("\n"), column_after(before, 0), self._base[1])
        passed = self.text[start.characters : self.index]
        size = len(passed.encode(CODECS[self.encoding], "replace"))
        line, column = start.line + passed.count("\n"), column_after(passed, start.column)
        self._counted = Position(self.index, line, column, start.bytes + size)
        return self._counted

    def size(self) -> int:
        """In bytes."""
        return len(self._bytes())

    def move_to_byte(self, offset: int) -> None:
        self.index = self._base[0] + len(decoded(self._bytes()[self._base[1] : offset], self.encoding))
        self.has_seen_end = self.is_past_end = self.has_overrun = False

    def change_encoding(self, encoding: str) -> None:
        if self.source is None:
            content, offset = self._bytes(), self.position().bytes
            self.text = self.text[: self.index] + decoded(content[offset:], encoding)
            self._content, self._base = content, (self.index, offset)
        self.encoding = encoding

    def _bytes(self) -> bytes:
        return self.text.encode(CODECS[self.encoding], "replace") if self._content is None else self._content


def no_input() -> str:
    """The source of standard input when none was given."""
    raise NeedsInput


def given_input(text: str) -> Callable[[], str]:
    pieces = iter([text])
    return lambda: next(pieces, "")
