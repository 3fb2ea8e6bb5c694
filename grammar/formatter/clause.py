"""Lays out one clause: a goal on each line, and control constructs in blocks.

head(X) :-
    first(X),
    (   condition(X)
    ->  then(X)
    ;   otherwise(X)
    ).
"""

from __future__ import annotations

from typing import NamedTuple

from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.formatter.goals import needs_space_before_period
from plint.grammar.formatter.page import Page
from plint.grammar.syntax import Compound, Node, Notation

_CONTROL = frozenset({",", ";", "|", "->", "*->"})
_ARROWS = frozenset({"->", "*->"})
_NECKS = frozenset({":-", "-->", "=>"})
_LOOPS = frozenset({"repeat", "between"})
_BLOCK_INDENT = 4
# Deeper constructs keep the shape that they have, so the recursion here is bounded.
_DEEPEST_BLOCK = 30


class WordsDoNotMatchTerm(Exception):
    """The words and the term do not correspond, so the clause is best left as it is."""


class _Step(NamedTuple):
    """A goal or a bracketed group, and the control operator before it."""

    operator: str | None
    node: Node
    extent: range


class ClauseLayout:
    def __init__(self, page: Page, dialect: Dialect, *, keeps_head: bool, is_data: bool) -> None:
        self.page, self.words, self.dialect = page, page.words, dialect
        self.keeps_head = keeps_head
        self.is_data = is_data
        self.is_grammar_rule = False

    def text(self) -> str:
        page, words, term = self.page, self.words, self.words.clause.term
        margin = page.column
        if self.dialect is Dialect.SOUFFLE and words[0].text == ".":
            page.goal(range(len(words)), None, 0, is_frozen=self.keeps_head)
            return page.text
        assert term is not None
        bare = term if type(term) is Compound and term not in words.clause.parentheses else None
        if bare and bare.notation is Notation.INFIX and bare.name in _NECKS:
            last = self._rule(bare)
        elif bare and bare.notation is Notation.PREFIX and words[0].text in (":-", "?-"):
            last = self._directive(bare)
        else:
            last = len(words) - 1 - (words[len(words) - 1].text == ".")
            is_foreign_rule = bare is not None and bare.notation is Notation.INFIX and bare.name != ":"
            page.goal(range(last + 1), None, 1, is_frozen=self.keeps_head or is_foreign_rule, may_wrap=not self.is_data)
        self._ending(last, margin)
        return page.text

    def _rule(self, term: Compound) -> int:
        page, words, margin = self.page, self.words, self.page.column
        self.is_grammar_rule = term.name == "-->"
        steps = self._steps(term.args[1])
        neck = steps[0].extent[0] - 1
        is_table_row = self.keeps_head and len(words.gap(neck)) > 1 and words.is_one_line(range(neck + 2))
        if neck < 1 or neck in words.comments or is_table_row:
            raise WordsDoNotMatchTerm
        stays_on_line = self._stays_on_line(range(steps[-1].extent[-1] + 1), steps)
        page.goal(range(neck), None, len(words[neck].text) + 1, is_frozen=self.keeps_head)
        is_padded = self.keeps_head and words.gap(neck) and words.is_one_line(range(neck + 1))
        page.attach(neck, words.gap(neck) if is_padded else " ")
        if stays_on_line and page.text.count(page.paper.newline) == 0:
            page.write(" ")
            self._inline(steps)
        else:
            self._body(steps, margin + page.paper.indent, on_new_line=True)
        return steps[-1].extent[-1]

    def _directive(self, term: Compound) -> int:
        steps = self._steps(term.args[0])
        if steps[0].extent[0] != 1:
            raise WordsDoNotMatchTerm
        self.page.attach(0)
        if self.words[0].text == "?-" and self._stays_on_line(range(steps[-1].extent[-1] + 1), steps, is_query=True):
            self.page.write(" ")
            self._inline(steps)
        else:
            self._body(steps, self.page.column + 1, on_new_line=False)
        return steps[-1].extent[-1]

    def _stays_on_line(self, whole: range, steps: list[_Step], is_query: bool = False) -> bool:
        """A rule of one goal, or a production of a grammar, that its author wrote on one line and that fits there."""
        words = self.words
        if not words.is_one_line(whole) or any(words[index].text in _ARROWS for index in whole):
            return False
        if not (is_query or self.is_grammar_rule) and (len(steps) > 1 or self._group(steps[0]) is not None):
            return False
        # Spacing adds at most a space after each comma, and one on each side of a neck or a comparison.
        added = sum(not words.gap(index) for index in whole[1:] if words[index - 1].text == ",")
        added += sum(not words.gap(index) for index in (steps[0].extent[0] - 1, steps[0].extent[0]) if index)
        return self.page.column + len(words.source(whole)) + added + 1 <= self.page.paper.style.line_width

    def _inline(self, steps: list[_Step]) -> None:
        for step in steps:
            if step.operator is not None:
                self._separator(step.extent[0] - 1)
                self.page.write(" ")
            self.page.goal(step.extent, step.node, 1, may_wrap=False)

    def _body(self, steps: list[_Step], column: int, on_new_line: bool) -> None:
        page = self.page
        page.move_to(steps[0].extent[0], column, on_new_line=on_new_line)
        if all(step.operator in (None, ",") for step in steps):
            self._lines(steps, column, column, 0)
        elif self.dialect in PROLOG:
            # The one place where anything but white space is added.
            page.write("(".ljust(_BLOCK_INDENT))
            self._lines(steps, column, column + _BLOCK_INDENT, 1)
            page.new_line(column)
            page.write(")")
        else:
            self._lines(steps, None, column, 0)

    def _lines(self, steps: list[_Step], edge: int | None, column: int, depth: int) -> None:
        """Goals start at `column`, and operators other than the comma at `edge`, or else end their line."""
        page = self.page
        in_loop = self._loop_bodies(steps)
        for position, step in enumerate(steps):
            first = step.extent[0]
            if step.operator == "," or (step.operator and edge is None):
                self._separator(first - 1)
                page.move_to(first, column + _BLOCK_INDENT * (position in in_loop))
            elif step.operator and edge is not None:
                page.move_to(first - 1, edge)
                page.write(self.words[first - 1].text)
                page.move_to(first, column, on_new_line=False)
            is_last = position + 1 == len(steps)
            self._step(step, depth, tail=int(depth == 0 if is_last else steps[position + 1].operator == ","))

    def _loop_bodies(self, steps: list[_Step]) -> set[int]:
        """The goals that the author has indented under `repeat` or `between/3`."""
        found = set()
        loop_column = None
        for position, step in enumerate(steps):
            first = step.extent[0]
            column = self.page.old_indentation(first)
            is_deeper = position - 1 in found if column is None else loop_column is not None and column > loop_column
            if step.operator == "," and is_deeper:
                found.add(position)
            else:
                loop_column = self.page.old_column(self.words[first]) if self.words[first].text in _LOOPS else None
        return found

    def _separator(self, index: int) -> None:
        self.page.attach(index, "" if self.words[index].text == "," else " ")

    def _step(self, step: _Step, depth: int, tail: int) -> None:
        page, words, extent = self.page, self.words, step.extent
        inner = self._group(step) if depth < _DEEPEST_BLOCK else None
        if inner is None or self._is_small(step, depth):
            page.goal(extent, step.node, tail)
            return
        edge = page.column
        is_narrow = words[extent[0]].text == "{" and all(each.operator in (None, ",") for each in inner)
        column = edge + (2 if is_narrow else _BLOCK_INDENT)
        page.write(words[extent[0]].text)
        page.move_to(extent[0] + 1, column, on_new_line=False)
        self._lines(inner, edge, column, depth + 1)
        page.move_to(extent[-1], edge)
        page.write(words[extent[-1]].text)

    def _is_small(self, step: _Step, depth: int) -> bool:
        """A grammar rule's `{ a, b }`, or `( a ; b )` inside another construct, may stay on its one line."""
        words, extent = self.words, step.extent
        if not words.is_one_line(extent) or not (depth or self.is_grammar_rule):
            return False
        fits = self.page.column + len(words.source(extent)) + 1 <= self.page.paper.style.line_width
        return fits and not any(words[index].text in _ARROWS for index in extent)

    def _group(self, step: _Step) -> list[_Step] | None:
        """The steps inside one pair of parentheses around a control construct, or inside a grammar rule's braces."""
        node, extent = step.node, step.extent
        if type(node) is not Compound:
            return None
        if node in self.words.clause.parentheses:
            inner = self._steps(node, is_opened=True) if _is_control(node) else None
        else:
            inner = self._steps(node.args[0]) if node.notation is Notation.BRACES and self.is_grammar_rule else None
        fills_brackets = inner and (inner[0].extent[0], inner[-1].extent[-1]) == (extent[0] + 1, extent[-1] - 1)
        return inner if fills_brackets else None

    def _steps(self, body: Node, is_opened: bool = False) -> list[_Step]:
        """A construct as it reads from left to right. Precedence plays no part, since no bracket is moved."""
        steps: list[_Step] = []
        parentheses = self.words.clause.parentheses
        pending: list[tuple[str | None, Node]] = [(None, body)]
        while pending:
            operator, node = pending.pop()
            if (
                isinstance(node, Compound)
                and _is_control(node)
                and (node not in parentheses or (is_opened and node is body))
            ):
                pending += [(node.name, node.args[1]), (operator, node.args[0])]
                continue
            extent = self.words.extent(node)
            if extent is None or (steps and extent[0] != steps[-1].extent[-1] + 2):
                raise WordsDoNotMatchTerm
            steps.append(_Step(operator, node, extent))
        return steps

    def _ending(self, last: int, margin: int) -> None:
        """The period, if the notation has one, and Soufflé's `.plan` after it."""
        page, words, period = self.page, self.words, last + 1
        if period == len(words):
            return
        if words[period].text != "." or (period + 1 < len(words) and self.dialect is not Dialect.SOUFFLE):
            raise WordsDoNotMatchTerm
        if page.has_comments_before(period):
            page.move_to(period, margin + page.paper.indent)
            page.write(".")
        else:
            is_closed = page.text.endswith(")") or self.dialect is Dialect.SOUFFLE
            page.write(" ." if not is_closed and needs_space_before_period(words[last].text) else ".")
        if period + 1 < len(words):
            page.move_to(period + 1, margin + page.paper.indent)
            page.goal(range(period + 1, len(words)), None, 0, is_frozen=True)


def _is_control(node: Compound) -> bool:
    return node.notation is Notation.INFIX and node.name in _CONTROL
