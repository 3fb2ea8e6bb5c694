"""Stretches of text, and changes to them. Offsets count code points from the start of the file."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from plint.grammar.clauses import Clause, Comment, ParsedFile


class Span(NamedTuple):
    path: str
    start: int
    end: int


class Change(NamedTuple):
    start: int
    end: int
    text: str


class Refused(Exception):
    """What was asked would be wrong or makes no sense here. The message says why."""


def clauses_between(parsed: ParsedFile, start: int, end: int) -> Iterator[tuple[int, Clause]]:
    """The clauses that touch a stretch, with their offsets."""
    first = max(bisect_left(parsed.starts, start) - 1, 0)
    for index in range(first, bisect_right(parsed.starts, end)):
        offset, clause = parsed.starts[index], parsed.clauses[index]
        if offset + len(clause.text) >= start:
            yield offset, clause


def comment_index(parsed: ParsedFile, offset: int) -> int:
    """The index of the last comment that starts before the offset, or -1."""
    return bisect_left(parsed.comments, offset, key=lambda comment: comment.start) - 1


def stands_alone(parsed: ParsedFile, comment: Comment) -> bool:
    line, column = parsed.lines.position(comment.start)
    return not parsed.lines.line(line)[:column].strip()


def applied(text: str, changes: list[Change]) -> str:
    pieces, done = [], 0
    for change in sorted(changes, key=lambda change: change[:2]):
        pieces += [text[done : change.start], change.text]
        done = change.end
    return "".join([*pieces, text[done:]])


def narrowed(text: str, change: Change) -> Change:
    """The same change, without the unchanged text at its start and end."""
    old, new = text[change.start : change.end], change.text
    front = _common_length(old, new)
    back = _common_length(old[front:][::-1], new[front:][::-1])
    return Change(change.start + front, change.end - back, new[front : len(new) - back])


def _common_length(left: str, right: str) -> int:
    return bisect_left(range(min(len(left), len(right))), True, key=lambda last: left[: last + 1] != right[: last + 1])
