"""Output streams: captured text, and files in memory."""

from __future__ import annotations

from plint.engine.errors import BudgetSpent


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


def column_after(text: str, column: int) -> int:
    """Where the text ends if it starts at the column. A tab goes to the next multiple of eight."""
    if text.isprintable():
        return column + len(text)
    line_start = max(text.rfind("\n"), text.rfind("\r")) + 1
    column = 0 if line_start else column
    for index, run in enumerate(text[line_start:].split("\t")):
        column = ((column | 7) + 1 if index else column) + len(run)
    return column
