"""Writes a clause's words where they are told to go, and carries its comments along."""

from __future__ import annotations

import re
from dataclasses import dataclass

from plint.grammar.formatter.alignment import TAB_WIDTH, column_of, is_padded_to
from plint.grammar.formatter.goals import Wrapping, spaces
from plint.grammar.formatter.style import Style
from plint.grammar.formatter.words import Word, Words
from plint.grammar.lines import LineIndex
from plint.grammar.syntax import Node

_LINE_END = re.compile(r"\r\n?|\n")
# A comment on a line of its own that starts this far to the right of the code belongs to the margin.
_MARGIN_DISTANCE = 16


@dataclass(frozen=True, slots=True)
class FileStyle:
    """What all clauses of a file share."""

    lines: LineIndex
    newline: str
    uses_tabs: bool
    style: Style

    @property
    def indent(self) -> int:
        return TAB_WIDTH if self.uses_tabs else self.style.indent


class Page:
    def __init__(self, paper: FileStyle, words: Words, origin: int, column: int) -> None:
        """The clause starts at offset `origin` of the file, and will start at `column`."""
        self.paper, self.words, self.origin, self.column = paper, words, origin, column
        self._pieces: list[str] = []
        # Comments that stood before a comma, and will follow it.
        self._deferred: list[Word] = []

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    def write(self, text: str) -> None:
        self._pieces.append(text)
        last_break = max(text.rfind("\n"), text.rfind("\r"))
        line = text[last_break + 1 :] if last_break >= 0 else " " * self.column + text if "\t" in text else None
        self.column = self.column + len(text) if line is None else len(line.expandtabs(TAB_WIDTH))

    def attach(self, index: int, space: str = "") -> None:
        """Puts a word on the present line, ahead of any comment that stood before it."""
        self._deferred += self.words.comments.get(index, ())
        self.write(space + self.words[index].text)

    def has_comments_before(self, index: int) -> bool:
        return bool(self._deferred) or index in self.words.comments

    def move_to(self, index: int, column: int, *, on_new_line: bool = True) -> None:
        """Gets ready to write a word at a column. A comment before it forces a new line."""
        word = self.words[index]
        if not on_new_line and not self.has_comments_before(index):
            self.write(" " * max(column - self.column, 1))
            return
        comments, self._deferred = [*self._deferred, *self.words.comments.get(index, ())], []
        for comment in comments:
            if comment is comments[0] and not self._starts_line(comment):
                self._trail(comment)
            else:
                self._break_before(comment, self._comment_column(comment, word, column))
            self.write(comment.text)
        self._break_before(word, column)

    def new_line(self, column: int) -> None:
        self.write(self.paper.newline + self._indentation(column))

    def goal(
        self, extent: range, node: Node | None, tail: int, *, is_frozen: bool = False, may_wrap: bool = True
    ) -> None:
        """Writes words from here on. `tail` is the width of what will follow them on their line."""
        words, style = self.words, self.paper.style
        if not words.is_one_line(extent):
            self._shifted(extent)
            return
        if is_frozen or self._is_aligned(extent):
            self.write(words.source(extent))
            return
        spacing = spaces(words, extent, node)
        text = "".join(spacing.get(index, "") + words[index].text for index in extent)
        if not may_wrap or self.column + len(text) + tail <= style.line_width:
            self.write(text)
            return
        breaks = Wrapping(words, extent, spacing, style).breaks(extent, self.column, tail) or {}
        for index in extent:
            if index in breaks:
                self.new_line(breaks[index])
            self.write(("" if index in breaks else spacing.get(index, "")) + words[index].text)

    def _is_aligned(self, extent: range) -> bool:
        start, end = self.origin + self.words[extent[0]].start, self.origin + self.words[extent[-1]].end
        line = self.paper.lines.position(start)[0]
        return is_padded_to(self.paper.lines, start, end, (line - 2, line - 1, line + 1, line + 2))

    def _shifted(self, extent: range) -> None:
        """A goal of several lines keeps its shape, and moves as a whole."""
        words = self.words
        parts = [part for index in extent[1:] for part in (*words.comments.get(index, ()), words[index])]
        was_at = self.old_column(words[extent[0]])
        shift = self.column - was_at
        starters = [words[index] for index in extent[1:] if self._starts_line(words[index])]
        leftmost = min(map(self.old_column, starters), default=was_at)
        if shift and leftmost < was_at:
            # Its later lines were indented from the start of its first line, not from the goal.
            closes = all(word.text in ")]}" for word in starters if self.old_column(word) == leftmost)
            shift = self.column + (0 if closes else self.paper.style.indent) - leftmost
        self.write(words[extent[0]].text)
        done = words[extent[0]].end
        for part in parts:
            if not self._starts_line(part):
                self.write(words.clause.text[done : part.start])
            elif (column := self.old_column(part)) == 0 and part.text.startswith(("%", "//", "/*")):
                self._break_before(part, 0)
            else:
                self._break_before(part, max(column + shift, 0))
            self.write(part.text)
            done = part.end

    def _trail(self, comment: Word) -> None:
        """A comment after code keeps its column, if it was given one and there is still room."""
        space = self._space_before(comment)
        column = self.old_column(comment)
        is_undisturbed = len((" " * self.column + space).expandtabs(TAB_WIDTH)) == column
        if space and (is_undisturbed or space == " "):
            self.write(space)
        else:
            self.write(" " * max(column - self.column, 1) if space else " ")

    def _comment_column(self, comment: Word, following: Word, column: int) -> int:
        was_at = self.old_column(comment)
        if not self._starts_line(comment):
            return column
        if was_at == 0 or _LINE_END.search(comment.text):
            return was_at
        offset = was_at - self.old_column(following) if self._starts_line(following) else 0
        return was_at if offset >= _MARGIN_DISTANCE else max(column + offset, 0)

    def _break_before(self, word: Word, column: int) -> None:
        """Keeps one of the blank lines above it, and its own tabs or spaces if it stays in its column."""
        *above, indentation = _LINE_END.split(self._space_before(word))
        is_unmoved = bool(above) and len(indentation.expandtabs(TAB_WIDTH)) == column
        newlines = self.paper.newline * (2 if len(above) > 1 else 1)
        self.write(newlines + (indentation if is_unmoved else self._indentation(column)))

    def _indentation(self, column: int) -> str:
        """One tab and then spaces, so that things line up however wide a tab is shown."""
        return "\t" + " " * (column - TAB_WIDTH) if self.paper.uses_tabs and column >= TAB_WIDTH else " " * column

    def _space_before(self, word: Word) -> str:
        text, start = self.words.clause.text, word.start
        while start > 0 and text[start - 1].isspace():
            start -= 1
        return text[start : word.start]

    def _starts_line(self, word: Word) -> bool:
        space = self._space_before(word)
        return "\n" in space or "\r" in space

    def old_indentation(self, index: int) -> int | None:
        """The column that a word had, if it was the first of its line."""
        return self.old_column(self.words[index]) if self._starts_line(self.words[index]) else None

    def old_column(self, word: Word) -> int:
        return column_of(self.paper.lines, self.origin + word.start)
