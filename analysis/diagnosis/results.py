"""What a diagnosis says, as plain data with lines and columns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from plint.analysis.diagnostics import Location, Note, positions
from plint.grammar.clauses import ParsedFile

# The budget of one search for a repair.
DEFAULT_SECONDS = 10.0


class Replacement(NamedTuple):
    location: Location
    text: str


@dataclass(frozen=True, slots=True)
class Repair:
    """Always an unsafe fix: only the tests stand behind it."""

    # It ends by saying how many tests pass with it.
    title: str
    edits: tuple[Replacement, ...]


@dataclass(frozen=True, slots=True)
class Diagnosis:
    # The path and the line of each failing test that it is about.
    tests: tuple[tuple[str, int], ...]
    # The likeliest first.
    suspects: tuple[Note, ...]
    repair: Repair | None = None
    # Why there is no repair, or the query that would tell it from another. Empty while the search goes on.
    remark: str = ""


def location(parsed: ParsedFile, start: int, end: int) -> Location:
    return Location(parsed.path, *positions(parsed.lines, start, end))
