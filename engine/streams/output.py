"""Output streams: captured text, and files in memory."""

from __future__ import annotations

from typing import Final

from plint.engine.errors import BudgetSpent
from plint.engine.streams.encodings import CODECS

_BUFFER_BYTES: Final = 4096


class Output:
    """Captured text. `limit` is in bytes, and 0 lifts it."""

    __slots__ = ("column", "limit", "parts", "size")

    def __init__(self, limit: int = 0) -> None:
        self.parts: list[str] = []
        self.size = 0
        self.limit = limit
        self.column = 0

    def write(self, text: str) -> None:
        room = self.limit - self.size
        self.size += len(text) if text.isascii() else len(text.encode("utf-8", "replace"))
        if self.limit and self.size > self.limit:
            self.parts.append(text.encode("utf-8", "replace")[: max(room, 0)].decode("utf-8", "ignore"))
            raise BudgetSpent("output")
        self.parts.append(text)
        self.column = column_after(text, self.column)

    def text(self) -> str:
        return "".join(self.parts)

    def flush(self) -> None:
        """Captured text has no buffer."""

    def counts(self) -> tuple[int, int, int]:
        """The characters written, the number of the line, and the bytes written."""
        written = self.text()
        return len(written), 1 + written.count("\n"), self.size


def column_after(text: str, column: int) -> int:
    """Where the text ends if it starts at the column. A tab goes to the next multiple of eight."""
    if text.isprintable():
        return column + len(text)
    line_start = max(text.rfind("\n"), text.rfind("\r")) + 1
    column = 0 if line_start else column
    for index, run in enumerate(text[line_start:].split("\t")):
        column = ((column | 7) + 1 if index else column) + len(run)
    return column


class FileOutput(Output):
    """Writes to a file in memory. As on a disk, a reader sees only what has been flushed."""

    __slots__ = ("buffer", "characters", "content", "encoding", "file_name", "is_binary", "lines", "mode", "path")

    def __init__(self, path: str, content: bytearray, mode: str, encoding: str) -> None:
        super().__init__()
        self.path, self.content, self.mode, self.encoding = path, content, mode, encoding
        self.file_name: str | None = None
        self.is_binary = False
        self.buffer = b""
        self.characters = self.lines = 0
        # The offset that the buffer is for.
        self.size = len(content) if mode == "append" else 0

    def write(self, text: str) -> None:
        """Raises `UnicodeEncodeError`."""
        self.buffer += text.encode(CODECS[self.encoding])
        self.characters += len(text)
        self.lines += text.count("\n")
        self.column = column_after(text, self.column)
        if len(self.buffer) >= _BUFFER_BYTES:
            self.flush()

    def flush(self) -> None:
        self.content[self.size : self.size + len(self.buffer)] = self.buffer
        self.size += len(self.buffer)
        self.buffer = b""

    def counts(self) -> tuple[int, int, int]:
        return self.characters, 1 + self.lines, self.size + len(self.buffer)
