"""Spaces a goal that stands on one line, and breaks it if that line is too long."""

from __future__ import annotations

from itertools import accumulate

from plint.grammar.characters import CharacterClass, character_class
from plint.grammar.formatter.style import Style
from plint.grammar.formatter.words import CLOSERS, OPENERS, Words
from plint.grammar.syntax import Compound, Node, Notation

# The operators of goals, as opposed to those that build data.
_RELATIONS = frozenset(
    r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@= != <= #= #\= #< #> #=< #>= in ins".split()  # noqa: SIM905
)
_SYMBOL_CHARACTERS = frozenset("+-*/\\^<>=~:.?@#&$")
_DEEPEST_BREAK = 4

# The words that start a new line, and their columns.
Breaks = dict[int, int]


def spaces(words: Words, extent: range, node: Node | None) -> dict[int, str]:
    """What goes before each word but the first.

    A call's own arguments are spaced. In data and in directives, where `[a/1,b/2]` is as usual as `[a/1, b/2]`, only
    runs of spaces shrink.
    """
    result = {}
    negation, relation = _operators(node)
    is_declaration = words[0].text == "."
    is_data = relation is not None or words[0].text == ":-"
    enclosing: list[bool] = []  # Whether each open bracket holds the goal's own arguments.
    for index in extent:
        word = words[index]
        if index != extent[0]:
            before = words[index - 1]
            is_own = len(enclosing) == 1 and enclosing[0]
            if word.text == ",":
                space = ""
            elif (
                relation in (word.start, before.start)
                or (before.text == "," and (not enclosing or (is_own and not is_data)))
                or (before.start == negation and before.text == "\\+" and word.text != "(")
            ):
                space = " "
            elif is_own and (before.text == "(" or word.text == ")"):
                space = ""
            elif is_own and is_declaration and ":" in (word.text, before.text):
                space = "" if word.text == ":" else " "
            else:
                space = " " if words.gap(index) else ""
            result[index] = space
        if word.text in OPENERS:
            is_call = word.text == "(" and index != extent[0] and words[index - 1].text[-1] not in ",([{"
            enclosing.append(is_call and not result[index] and not _is_symbol(words[index - 1].text))
        elif word.text in CLOSERS and enclosing:
            enclosing.pop()
    return result


def _operators(node: Node | None) -> tuple[int | None, int | None]:
    """Where the `\\+` and the `=` of `\\+ X = Y` start."""
    negation = relation = None
    if type(node) is Compound and node.name == "\\+" and node.notation is Notation.PREFIX:
        negation, node = node.name_start, node.args[0]
    if type(node) is Compound and node.notation is Notation.INFIX and node.name in _RELATIONS:
        relation = node.name_start
    return negation, relation


def _is_symbol(text: str) -> bool:
    last = text[-1]
    return last in _SYMBOL_CHARACTERS if last.isascii() else character_class(last) is CharacterClass.SYMBOLIC


def needs_space_before_period(text: str) -> bool:
    return _is_symbol(text) and not text.startswith("0'")


class Wrapping:
    """Fills lines, with arguments lined up after their bracket. If no way makes every line fit, there are no breaks."""

    def __init__(self, words: Words, extent: range, spacing: dict[int, str], style: Style) -> None:
        self.words, self.spacing, self.style = words, spacing, style
        widths = (len(spacing.get(index, "")) + len(words[index].text) for index in extent)
        self._ends = dict(zip(extent, accumulate(widths), strict=True))
        self._partners: dict[int, int] = {}
        open_brackets = []
        for index in extent:
            if words[index].text in OPENERS:
                open_brackets.append(index)
            elif words[index].text in CLOSERS and open_brackets:
                self._partners[index] = open_brackets.pop()
                self._partners[self._partners[index]] = index

    def width(self, extent: range) -> int:
        return self._ends[extent[-1]] - self._ends[extent[0]] + len(self.words[extent[0]].text)

    def breaks(self, extent: range, column: int, tail: int, depth: int = 0) -> Breaks | None:
        """`tail` is the width of what must follow on the last line."""
        if column + self.width(extent) + tail <= self.style.line_width:
            return {}
        if depth == _DEEPEST_BREAK:
            return None
        operands = self._parts(extent, at_operators=True)
        ways = [self._aligned, self._between_operands, self._hanging]
        for way in ways[1::-1] if len(operands) > 2 else ways:
            if (found := way(extent, column, tail, depth + 1)) is not None:
                return found
        return None

    def _aligned(self, extent: range, column: int, tail: int, depth: int) -> Breaks | None:
        inside = self._last_brackets(extent)
        if not inside:
            return None
        start = column + self.width(range(extent[0], inside[0] + 1)) - len(self.words[inside[0]].text)
        if start > self.style.line_width - 16:
            return None
        closing = self.width(range(inside[-1], extent[-1] + 1)) - len(self.words[inside[-1]].text)
        return self._filled(self._parts(inside), start, start, tail + closing, depth)

    def _between_operands(self, extent: range, column: int, tail: int, depth: int) -> Breaks | None:
        parts = self._parts(extent, at_operators=True)
        return self._filled(parts, column, column + self.style.indent, tail, depth) if len(parts) > 1 else None

    def _hanging(self, extent: range, column: int, tail: int, depth: int) -> Breaks | None:
        inside = self._last_brackets(extent)
        is_head = extent[0] == 0 and extent[-1] + 2 < len(self.words)  # Its arguments would look like goals.
        if (
            not inside
            or depth > 1
            or is_head
            or column + self.width(range(extent[0], inside[0])) > self.style.line_width
        ):
            return None
        start = column + self.style.indent
        found = self._filled(self._parts(inside), start, start, tail + 1 + len(self.spacing[extent[-1]]), depth)
        return None if found is None else {inside[0]: start} | found

    def _filled(self, parts: list[range], column: int, margin: int, tail: int, depth: int) -> Breaks | None:
        result: Breaks = {}
        for part in parts:
            needed = self.width(part) + tail * (part is parts[-1])
            if part is not parts[0]:
                column += len(self.spacing[part[0]])
                if column + needed > self.style.line_width:
                    result[part[0]] = column = margin
            if column + needed > self.style.line_width:
                # Its comma is no part of what may be broken.
                has_comma = len(part) > 1 and self.words[part[-1]].text == ","
                inner = self.breaks(part[: len(part) - has_comma], column, needed - self.width(part) + has_comma, depth)
                if inner is None:
                    return None
                result |= inner
                column = self.style.line_width  # What follows a broken part starts a line.
            column += self.width(part)
        return result

    def _last_brackets(self, extent: range) -> range:
        """What the brackets that end the extent hold."""
        opener = self._partners.get(extent[-1], extent[-1])
        # Inside parentheses that only group, a break at a comma would suggest the wrong precedence.
        only_groups = self.words[opener].text == "(" and (opener == extent[0] or bool(self.spacing.get(opener)))
        return range(opener + 1, extent[-1]) if opener in extent and not only_groups else range(0)

    def _parts(self, extent: range, at_operators: bool = False) -> list[range]:
        """The parts of the extent, each with the comma or the spaced operator that follows it."""
        parts = []
        first = index = extent[0]
        while index < extent[-1]:
            text = self.words[index].text
            is_spaced = index > first and bool(self.spacing[index] and self.spacing[index + 1])
            if text == "," or (at_operators and is_spaced and (_is_symbol(text) or text in _RELATIONS)):
                parts.append(range(first, index + 1))
                first = index + 1
            index = max(self._partners.get(index, index), index) + 1 if text in OPENERS else index + 1
        return [*parts, range(first, extent[-1] + 1)]
