"""Sees where an author has lined things up, since that is layout to keep."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.lines import LineIndex

TAB_WIDTH = 8
# Wider rows are data, not a table that someone reads.
_LONGEST_ROW = 1000
_PADDED_WORD = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|%.*|(?:(?<=\S) {2,}|(?<=\() )(?P<word>[^\s,)%]+|,)""")


def column_of(lines: LineIndex, offset: int) -> int:
    """The column as it is displayed, with tabs expanded."""
    line, column = lines.position(offset)
    if column > _LONGEST_ROW:
        return column
    return len(lines.text[lines.starts[line] : offset].expandtabs(TAB_WIDTH))


def is_padded_to(lines: LineIndex, start: int, end: int, neighbours: Iterable[int]) -> bool:
    """Whether extra space within a span makes a word start, or a number end, where one does on a neighbouring line."""
    line, column = lines.position(start)
    span = lines.text[start : min(end, start + _LONGEST_ROW)]
    if column > _LONGEST_ROW or not ("  " in span or "\t" in span or "( " in span):
        return False
    first = column_of(lines, start)
    row = lines.text[lines.starts[line] : start + len(span)].splitlines()[0].expandtabs(TAB_WIDTH)
    has_tabs = "\t" in span
    others = [_row(lines, other) for other in neighbours if other != line and 0 <= other < len(lines)]
    for found in _PADDED_WORD.finditer(row, first):
        if found["word"] is None:
            continue
        left, right = found.span("word")
        is_wide, is_number = left - found.start() > 1, found["word"][-1].isdigit()
        for other in others:
            if is_wide and other[left - 1 : left] in (" ", ",", "(") and other[left : left + 1].strip():
                return True
            if is_number and other[right - 1 : right].isdigit() and not other[right : right + 1].isdigit():
                return is_wide or other[left - 1].isdigit()
    return has_tabs and any("\t" in lines.line(other).lstrip() for other in neighbours if 0 <= other < len(lines))


def _row(lines: LineIndex, line: int) -> str:
    start = lines.starts[line]
    return "".join(lines.text[start : start + _LONGEST_ROW].splitlines()[:1]).expandtabs(TAB_WIDTH)


def _kinds(clause: Clause) -> tuple[str, int]:
    """The text before its first bracket, and where its neck stands, which is -1 in every fact."""
    return clause.text.partition("(")[0], max(clause.text.find(neck) for neck in (":-", "-->", "=>"))


class Tables:
    """A file's clauses by index: which are rows of a table, and which have heads that line up."""

    def __init__(self, parsed: ParsedFile) -> None:
        lines = parsed.lines
        spans = [(start, start + len(clause.text)) for clause, start in zip(parsed.clauses, parsed.starts, strict=True)]
        firsts = [lines.position(start)[0] for start, _ in spans]
        lasts = [lines.position(end)[0] for _, end in spans]
        self.aligned_heads = {
            index
            for index, span in enumerate(spans)
            if is_padded_to(lines, *span, firsts[max(index - 2, 0) : index + 3])
        }
        # In runs of one-line clauses: those that hold an aligned row, and the long ones, which are data.
        self.rows: set[int] = set()
        self.data: set[int] = set()
        runs: list[list[int]] = []
        for index in range(len(spans)):
            if firsts[index] != lasts[index]:
                continue
            follows = bool(runs) and runs[-1][-1] == index - 1 and self._adjoins(lines, lasts[index - 1], firsts[index])
            if follows:
                runs[-1].append(index)
            else:
                runs.append([index])
        for run in runs:
            padded_across = any(
                firsts[left] == firsts[right]
                and spans[right][0] - spans[left][1] > 1
                and is_padded_to(lines, spans[left][1] - 1, spans[right][1], (firsts[left] - 1, firsts[left] + 1))
                for left, right in pairwise(run)
            )
            # The widest row of a table needs no padding, and is known by its likeness to those that do.
            kinds = {kind for index in self.aligned_heads.intersection(run) for kind in _kinds(parsed.clauses[index])}
            self.rows.update(i for i in run if padded_across or not kinds.isdisjoint(_kinds(parsed.clauses[i])))
            if len(run) >= 3:
                self.data.update(run)

    @staticmethod
    def _adjoins(lines: LineIndex, above: int, below: int) -> bool:
        return below - above <= 3 and all(lines.line(line).strip() for line in range(above + 1, below))
