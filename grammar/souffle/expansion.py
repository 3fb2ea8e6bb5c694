"""Preprocessed text, with the way back from each of its characters to the source."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import NamedTuple


class Segment(NamedTuple):
    """The text from `offset` up to the next segment stands for the span from `start` to `end` of a file."""

    offset: int
    path: str
    start: int
    end: int
    # True for a copy of that span, False for what a macro call there wrote.
    verbatim: bool


class Origin(NamedTuple):
    """Where a statement stands. The segments count from its start, in both texts; there are none for a plain copy."""

    path: str
    start: int
    end: int
    segments: tuple[Segment, ...]


class Expansion:
    def __init__(self) -> None:
        self._parts: list[str] = []
        self._segments: list[Segment] = []
        self._offsets: list[int] = []
        self.length = 0

    def add(self, text: str, path: str, start: int, end: int, *, verbatim: bool) -> None:
        if text:
            self._parts.append(text)
            self._segments.append(Segment(self.length, path, start, end, verbatim))
            self._offsets.append(self.length)
            self.length += len(text)

    def text(self) -> str:
        return "".join(self._parts)

    def origin(self, start: int, end: int) -> Origin:
        """What an include adds in the middle of a statement is placed at the end of the text before it."""
        first = bisect_right(self._offsets, start) - 1
        last = max(bisect_left(self._offsets, end), first + 1)
        offset, path, source_start, _, verbatim = self._segments[first]
        if verbatim and last == first + 1:
            return Origin(path, source_start + start - offset, source_start + end - offset, ())
        parts: list[Segment] = []
        for segment in self._segments[first:last]:
            offset, low, high = max(segment.offset, start), segment.start, segment.end
            if segment.path != path:
                low = high = parts[-1].end
            elif segment.verbatim:
                low, high = low + offset - segment.offset, min(high, low + end - segment.offset)
            parts.append(Segment(offset - start, path, low, high, segment.verbatim and segment.path == path))
        low, high = min(part.start for part in parts), max(part.end for part in parts)
        return Origin(path, low, high, tuple(p._replace(start=p.start - low, end=p.end - low) for p in parts))


def source_span(segments: tuple[Segment, ...], start: int, end: int) -> tuple[int, int]:
    """From a span of a statement's preprocessed text to one of its source."""
    if not segments:
        return start, end
    first = segments[bisect_right(segments, start, key=_offset) - 1]
    last = segments[max(bisect_left(segments, end, key=_offset) - 1, 0)]
    low = first.start + start - first.offset if first.verbatim else first.start
    high = last.start + end - last.offset if last.verbatim else last.end
    # A macro may use its arguments in any order.
    return (low, high) if low <= high else (last.start, first.end)


def _offset(segment: Segment) -> int:
    return segment.offset
