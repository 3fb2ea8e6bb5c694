"""Decides which clauses of a file may be laid out, and tidies the space between them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.formatter.alignment import TAB_WIDTH, Tables, column_of
from plint.grammar.formatter.clause import ClauseLayout, WordsDoNotMatchTerm
from plint.grammar.formatter.page import FileStyle, Page
from plint.grammar.formatter.proof import clauses_free_of_macros
from plint.grammar.formatter.style import Replacement, Style
from plint.grammar.formatter.words import Words
from plint.grammar.quads import without_quads
from plint.grammar.syntax import Atom, Compound
from plint.grammar.tokens import RawToken, TokenKind, raw_tokens

_SWITCH = re.compile(r"(?:%+|//+|/\*+)[ \t]*plint:[ \t]*format[ \t]*[= \t][ \t]*(off|on)\b")
_TRAILING_SPACE = re.compile(r"(?<![ \t])[ \t]++(?=[\r\n])")
_PADDED_COMMENT = re.compile(r" [ \t]++(?=%|//)")
_INDENTED_LINE = re.compile(r"[\r\n]([ \t])[ \t]*+[^\s%]")
_TRAILING_IGNORE = re.compile(r"\S[ \t]*(?:%|//|/\*)[ \t]*plint:[ \t]*ignore(?!-)")
_OPENS_SECTION = {"if": 1, "begin_tests": 1, "endif": -1, "end_tests": -1}


def replacements(parsed: ParsedFile, style: Style, span: tuple[int, int] | None = None) -> list[Replacement]:
    edits = list(_FileLayout(parsed, style).replacements(span))
    return [edit for edit in edits if parsed.text[edit.start : edit.end] != edit.text]


class _FileLayout:
    def __init__(self, parsed: ParsedFile, style: Style) -> None:
        self.parsed, self.lines = parsed, parsed.lines
        self.paper = FileStyle(parsed.lines, parsed.lines.newline, _uses_tabs(parsed), style)
        self.tables = Tables(parsed)
        self.protected = _protected_spans(parsed)
        self.plain = clauses_free_of_macros(parsed) if parsed.dialect is Dialect.SOUFFLE else None
        if parsed.dialect.profile.has_quads:  # Their layout is that of a toplevel's answers.
            self.plain = {parsed.offsets[clause] for clause in without_quads(parsed.clauses)}

    def replacements(self, span: tuple[int, int] | None) -> Iterator[Replacement]:
        parsed, text = self.parsed, self.parsed.text
        sections = previous_end = margin = 0
        for index, (clause, start) in enumerate(zip(parsed.clauses, parsed.starts, strict=True)):
            end = start + len(clause.text)
            if isinstance(clause.term, Atom) and clause.term.name == "end_of_file":
                return  # What follows is not read, and may be anything.
            sections = max(sections + self._sections_between(previous_end, start), 0)
            if (span is None or (start < max(span[1], span[0] + 1) and span[0] <= end)) and self._is_free(index):
                first = max(previous_end + len(text[previous_end:start].rstrip()), self._end_of_comments(start))
                space, margin = self._space_before(index, first, margin if sections else 0, is_nested=sections > 0)
                yield Replacement(first, start, space)
                laid_out = self._laid_out(index, margin)
                yield Replacement(start, end, laid_out)
                if padding := _PADDED_COMMENT.match(text, end):
                    yield Replacement(end, padding.end(), self._padding(padding, " " * margin + laid_out))
                if trailing := _TRAILING_SPACE.match(text, end):
                    is_taken = index + 1 < len(parsed.starts) and not text[end : parsed.starts[index + 1]].strip()
                    yield Replacement(end, end if is_taken and self._is_free(index + 1) else trailing.end(), "")
            sections += _sections_opened(clause, parsed.dialect)
            previous_end = max(end, previous_end)

    def _padding(self, old: re.Match[str], clause: str) -> str:
        """What keeps the comment after a clause in its column."""
        width = len(re.split("[\r\n]", clause)[-1].expandtabs(TAB_WIDTH))
        column = column_of(self.lines, old.end())
        return old[0] if len((" " * width + old[0]).expandtabs(TAB_WIDTH)) == column else " " * max(column - width, 1)

    def _end_of_comments(self, offset: int) -> int:
        """The end of the last comment before an offset, with its trailing spaces."""
        index = bisect_left(self.parsed.comments, offset, key=lambda comment: comment.start)
        return self.parsed.comments[index - 1].end if index else 0

    def _is_free(self, index: int) -> bool:
        clause, start = self.parsed.clauses[index], self.parsed.starts[index]
        if clause.term is None or index in self.tables.rows or (self.plain is not None and start not in self.plain):
            return False
        if clause.text.startswith(("#", "/*", "//")):
            return False  # With a space beside it, it would start a comment, in this language or another.
        if "/*" in clause.text and any(map(_holds_comment_opener, raw_tokens(clause.text))):
            return False  # Datalog splits such a run of symbols, and a space between its parts could open a comment.
        if any(comment.text[0] == "/" and "/*" in comment.text[1:] for comment in clause.comments):
            return False  # Where a comment inside a comment ends depends on all that follows it.
        earlier = bisect_left(self.protected, (start + len(clause.text), 0))
        if earlier and start < self.protected[earlier - 1][1]:
            return False
        return index == 0 or not self._continues_previous(index)

    def _continues_previous(self, index: int) -> bool:
        """An indented clause right under a rule is probably the rest of its body, which should stay plain to see."""
        parsed, lines = self.parsed, self.lines
        previous, start = parsed.clauses[index - 1], parsed.starts[index]
        is_rule = isinstance(previous.term, Compound) and previous.term.name in (":-", "-->", "=>")
        if previous.term is not None and not (is_rule and len(getattr(previous.term, "args", ())) == 2):
            return False
        line, column = lines.position(start)
        distance = line - lines.position(parsed.starts[index - 1] + len(previous.text))[0]
        if distance == 0:
            return previous.term is None
        return distance == 1 and column > lines.position(parsed.starts[index - 1])[1]

    def _space_before(self, index: int, first: int, margin: int, is_nested: bool) -> tuple[str, int]:
        """A clause starts a line: at the left edge, or inside a section wherever its author put it."""
        text, start = self.parsed.text, self.parsed.starts[index]
        space = _TRAILING_SPACE.sub("", text[first:start])
        if first == 0 or "\n" in space or "\r" in space:
            flush = space.rstrip(" \t")
            is_indented = is_nested or flush[-1:] not in "\r\n"  # by a form feed or its like
            return (space, column_of(self.lines, start)) if is_indented else (flush, 0)
        if text.endswith(("*/", "{"), 0, first):
            return space, column_of(self.lines, start)
        return self.paper.newline + " " * margin, margin

    def _laid_out(self, index: int, margin: int) -> str:
        clause, start = self.parsed.clauses[index], self.parsed.starts[index]
        words = Words(clause, self.parsed.dialect)
        if not words.is_complete:
            return clause.text
        page = Page(self.paper, words, start, margin)
        keeps_head, is_data = index in self.tables.aligned_heads, index in self.tables.data
        try:
            text = ClauseLayout(page, self.parsed.dialect, keeps_head=keeps_head, is_data=is_data).text()
        except WordsDoNotMatchTerm:
            return clause.text
        return clause.text if self._would_strand_ignore(clause, start, text) else text

    def _would_strand_ignore(self, clause: Clause, start: int, text: str) -> bool:
        """A `% plint: ignore` after code covers that line alone, so the code must stay on it."""
        if text.count("\n") == clause.text.count("\n"):
            return False
        end = start + len(clause.text)
        rest_of_line = self.parsed.text[end : end + 200].splitlines()[:1]
        return _TRAILING_IGNORE.search("".join([clause.text, *rest_of_line])) is not None

    def _sections_between(self, start: int, end: int) -> int:
        """The closing brace of a Soufflé component is no clause."""
        if self.parsed.dialect is not Dialect.SOUFFLE:
            return 0
        from plint.grammar.souffle.lexemes import without_comments

        between = without_comments(self.parsed.text[start:end])
        conditions = re.findall(r"#[ \t]*(if|endif)", between)
        return conditions.count("if") - conditions.count("endif") + between.count("{") - between.count("}")


def _sections_opened(clause: Clause, dialect: Dialect) -> int:
    match clause.term:
        case Compound(":-", (Atom(name) | Compound(name),)):
            return int(name == ".comp") if dialect is Dialect.SOUFFLE else _OPENS_SECTION.get(name, 0)
    return 0


def _holds_comment_opener(token: RawToken) -> bool:
    kind, _, _, text = token
    return kind in (TokenKind.NAME, TokenKind.FUNCTOR, TokenKind.DICT_TAG) and "/*" in text and text[0] != "'"


def _uses_tabs(parsed: ParsedFile) -> bool:
    """Whether most clauses start their second line with one."""
    if "\t" not in parsed.text:
        return False
    openings = [found[1] for clause in parsed.clauses if (found := _INDENTED_LINE.search(clause.text))]
    return openings.count("\t") > openings.count(" ")


def _protected_spans(parsed: ParsedFile) -> list[tuple[int, int]]:
    """From each `% plint: format off` to the next `on`, or to the end."""
    spans: list[tuple[int, int]] = []
    since = None
    for comment in parsed.comments if "plint:" in parsed.text else ():
        switch = _SWITCH.match(comment.text)
        if switch and switch[1] == "off" and since is None:
            since = parsed.lines.starts[parsed.lines.position(comment.start)[0]]
        elif switch and switch[1] == "on" and since is not None:
            spans.append((since, comment.end))
            since = None
    return spans if since is None else [*spans, (since, len(parsed.text))]
