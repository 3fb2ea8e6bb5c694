"""Findings as the front ends get them: named, graded, and placed at lines and columns. Plain data throughout."""

from __future__ import annotations

from plint.grammar.lines import LineIndex
from plint.grammar.records import dataclass
from plint.project.findings import Severity, Witness


@dataclass(frozen=True, slots=True, order=True)
class Position:
    """Lines and columns start at 1, and columns count code points."""

    line: int
    column: int


def positions(lines: LineIndex, start: int, end: int) -> tuple[Position, Position]:
    """Where a span of offsets starts and ends."""
    (line, column), (end_line, end_column) = lines.position(start), lines.position(end)
    return Position(line + 1, column + 1), Position(end_line + 1, end_column + 1)


@dataclass(frozen=True, slots=True, order=True)
class Location:
    """`end` is exclusive."""

    path: str
    start: Position
    end: Position


@dataclass(frozen=True, slots=True)
class TextEdit:
    start: Position
    end: Position
    text: str


@dataclass(frozen=True, slots=True)
class Correction:
    """A `Fix`, with its edits at lines and columns."""

    title: str
    safe: bool
    edits: tuple[TextEdit, ...]


@dataclass(frozen=True, slots=True)
class Note:
    """A `Related`, with its place as lines and columns."""

    location: Location
    message: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    location: Location
    rule: str
    severity: Severity
    message: str
    witness: Witness | None = None
    fixes: tuple[Correction, ...] = ()
    related: tuple[Note, ...] = ()
