"""Finds a file's inline queries, `%? goal.`, their input, `%< text`, and their pinned answers, `%= X = 1.`"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from plint.analysis.program.program import normal_form
from plint.analysis.program.query_text import end_period, is_unfinished, without_remark
from plint.grammar.clauses import Clause, Comment, ParsedFile
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, Notation
from plint.project.front_end import SourceProgram

if TYPE_CHECKING:
    pass

# Whether a predicate exists. An arity of None stands for any.
Knows = Callable[[str, int | None], bool]

_CONTROL = {(",", 2), (";", 2), ("->", 2), ("*->", 2), ("\\+", 1), ("not", 1)}
_CONSTANTS = {"pi", "e", "inf", "nan", "epsilon", "max_integer", "min_integer", "random_float", "cputime"}
_CALL = re.compile(r"!?\s*([A-Za-z_][\w.?]*)\(")


@dataclass(frozen=True, slots=True)
class Pin:
    """The `%=` lines under a query: their text without the markers, and their span in the file."""

    text: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class InputLines:
    """The `%<` lines under a query: its standard input, with a newline after each, and where the last ends."""

    text: str
    end: int


@dataclass(frozen=True, slots=True)
class InlineQuery:
    # On one line, without its period.
    goal: str
    # From the marker to the end of the last line, in the file.
    start: int
    end: int
    # Of `start`, from 1.
    line: int
    # The goal as read, or None in Soufflé. An offset in it is one in the file once `goal_start` is added.
    clause: Clause | None
    goal_start: int
    goal_end: int
    pin: Pin | None = None
    input: InputLines | None = None


def comment_marker(dialect: Dialect) -> str:
    return "//" if dialect is Dialect.SOUFFLE else "%"


def query_settings(parsed: ParsedFile) -> ReadSettings:
    """A query is read as if it stood at the end of its file."""
    return ReadSettings.of(parsed.dialect).with_operators(parsed.operators)


def inline_queries(program: SourceProgram, parsed: ParsedFile) -> list[InlineQuery]:
    """The queries of one of the program's files."""
    known = program.derived(_found_so_far)
    if parsed not in known:
        names = normal_form(program) if program.dialect is Dialect.DATALOG else program
        known[parsed] = find_queries(parsed, partial(names.knows, parsed.path))
    return known[parsed]


def _found_so_far(_: SourceProgram) -> dict[ParsedFile, list[InlineQuery]]:
    return {}


def find_queries(parsed: ParsedFile, knows: Knows = lambda name, arity: False) -> list[InlineQuery]:
    """In the file's order. Text with no period is a query only if it is pinned or calls what `knows` knows."""
    finder = _Finder(parsed, knows)
    found = finder.in_comments() if finder.marker + "?" in parsed.text else []
    if parsed.dialect is Dialect.DATALOG:
        found = sorted(found + finder.in_clauses(), key=lambda query: query.start)
    return found


class _Finder:
    def __init__(self, parsed: ParsedFile, knows: Knows) -> None:
        self.parsed = parsed
        self.knows = knows
        self.marker = comment_marker(parsed.dialect)
        # The end of the last run of lines that was searched in vain, so that none is searched twice.
        self._no_period_before = 0

    def in_comments(self) -> list[InlineQuery]:
        found: list[InlineQuery] = []
        opening = self.marker + "?"
        for comment in [each for each in self.parsed.comments if each.text.startswith(opening)]:
            if not (found and comment.start < found[-1].end) and (query := self._query_at(comment)):
                found.append(query)
        return found

    def in_clauses(self) -> list[InlineQuery]:
        found = []
        for clause, start in zip(self.parsed.clauses, self.parsed.starts, strict=True):
            if type(clause.term) is Compound and clause.term.name == "?-" and len(clause.term.args) == 1:
                first, last = clause.outer_span(clause.term.args[0])
                goal = " ".join(without_remark(line).strip() for line in clause.text[first:last].splitlines())
                end, line = start + len(clause.text), self.parsed.lines.position(start)[0] + 1
                read = replace(clause, term=clause.term.args[0])
                found.append(InlineQuery(goal, start, end, line, read, start, start + last, self._pin_below(end)))
        return found

    def _query_at(self, first: Comment) -> InlineQuery | None:
        alone = self._spanning([first])
        if alone is None or end_period(self._content(first)) is not None:
            return alone
        continued = self._continuation(first)
        longer = self._spanning(continued) if continued else None
        if longer and (self._reads(longer) or (is_unfinished(alone.goal) and self._calls_known(alone))):
            return longer
        return alone if alone.pin or alone.input or self._calls_known(alone) else None

    def _continuation(self, first: Comment) -> list[Comment] | None:
        """The comment lines up to the one with a period."""
        if first.start < self._no_period_before:
            return None
        comments = [first]
        while (below := self._comment_below(comments[-1].end)) and not (self._is_pin(below) or self._is_input(below)):
            if below.text.startswith(self.marker + "?") and not self._ends_in_operator(comments[-1]):
                break
            comments.append(below)
            if end_period(self._content(below)) is not None:
                return comments
        self._no_period_before = comments[-1].end
        return None

    def _ends_in_operator(self, comment: Comment) -> bool:
        return self._content(comment).rstrip().endswith((",", ";", "->", "(", "["))

    def _content(self, comment: Comment) -> str:
        """The comment with blanks in place of its marker."""
        opening = re.match(r"(?:%+|//+)(?:\?-?)?", comment.text)
        assert opening is not None
        return " " * opening.end() + comment.text[opening.end() :]

    def _spanning(self, comments: list[Comment]) -> InlineQuery | None:
        text, start, end = self.parsed.text, comments[0].start, comments[-1].end
        is_souffle = self.parsed.dialect is Dialect.SOUFFLE
        contents = [self._content(comment) for comment in comments]
        contents[-1] = contents[-1][: end_period(contents[-1])]
        goal = " ".join((line if is_souffle else without_remark(line)).strip() for line in contents).strip()
        if not goal:
            return None
        gaps = ["", *(text[above.end : below.start] for above, below in pairwise(comments))]
        in_place = "".join(gap + content for gap, content in zip(gaps, contents, strict=True)).rstrip()
        goal_end, in_place = start + len(in_place), in_place.lstrip()
        clause = None if is_souffle else read_term(in_place, query_settings(self.parsed))
        line = self.parsed.lines.position(start)[0] + 1
        given = self._input_below(end)
        pin = self._pin_below(given.end if given else end)
        given = given or (self._input_below(pin.end) if pin else None)
        return InlineQuery(goal, start, end, line, clause, goal_end - len(in_place), goal_end, pin, given)

    def _reads(self, query: InlineQuery) -> bool:
        return query.clause is not None and query.clause.term is not None

    def _calls_known(self, query: InlineQuery) -> bool:
        if query.clause is None or query.clause.term is None:
            call = _CALL.match(query.goal)
            return call is not None and self.knows(call[1], None)
        pending: list[Node] = [query.clause.term]
        while pending:
            match goal := pending.pop():
                case Compound(name, args) if (name, len(args)) in _CONTROL:
                    pending += args
                case Compound(":", (Atom(), inner)):
                    pending.append(inner)
                case Compound("is", (Atom(word), _) | (_, Atom(word))) if word not in _CONSTANTS:  # "What is this"
                    pass
                case Compound(name, args):
                    if self.knows(name, None if goal.notation is Notation.FUNCTIONAL else len(args)):
                        return True
                case Atom(name) if self.knows(name, 0):
                    return True
        return False

    def _comment_below(self, offset: int) -> Comment | None:
        """The line comment that stands alone on the next line."""
        lines = self.parsed.lines
        line = lines.position(offset)[0] + 1
        if line >= len(lines):
            return None
        text, comments = lines.line(line), self.parsed.comments
        start = lines.starts[line] + len(text) - len(text.lstrip())
        at = bisect_left(comments, (start,))
        is_there = at < len(comments) and comments[at].start == start and comments[at].text.startswith(self.marker)
        return comments[at] if is_there else None

    def _is_pin(self, comment: Comment) -> bool:
        return comment.text.startswith((self.marker + "= ", self.marker + "=\t"))

    def _is_input(self, comment: Comment) -> bool:
        return self.parsed.dialect in PROLOG and comment.text[:3] in ("%<", "%< ", "%<\t")

    def _input_below(self, offset: int) -> InputLines | None:
        lines = []
        while (comment := self._comment_below(offset)) and self._is_input(comment):
            lines.append(comment.text[3:] + "\n")
            offset = comment.end
        return InputLines("".join(lines), offset) if lines else None

    def _pin_below(self, offset: int) -> Pin | None:
        comments = []
        while (comment := self._comment_below(offset)) and self._is_pin(comment):
            comments.append(comment)
            offset = comment.end
        if not comments:
            return None
        text = "\n".join(comment.text[len(self.marker) + 1 :].strip() for comment in comments)
        return Pin(text, comments[0].start, comments[-1].end)
