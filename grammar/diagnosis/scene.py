"""A broken clause as the suspects see it: its tokens, where reading stopped, and a way to try a repair."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from plint.grammar import textbook
from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.dialects import Dialect
from plint.grammar.precedence import Obstacle, ParseFailure, TermParser
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Compound
from plint.grammar.tokens import CLOSERS, RawToken, Token, TokenKind, line_break_before, raw_tokens, terminated

# Trying a repair reads the clause again. Past this many characters the cause is named without one.
_MAX_TRIED_LENGTH = 20_000
_MAX_TRIALS = 24
_MAX_QUOTED_LENGTH = 40
_NECKS = (":-", "-->", "?-", "=>")
_BEFORE_GOAL = frozenset({*_NECKS, ",", ";", "->", "(", "{", "\\+"})
_ARITHMETIC = frozenset({"is", "<", ">", "=<", ">=", "=:=", "=\\="})
_CLOSING = frozenset(CLOSERS.values())
_FUNCTOR = TokenKind.FUNCTOR
_SWI_CODES = {
    Obstacle.OPERAND_EXPECTED: "cannot_start_term",
    Obstacle.BRACKET: "cannot_start_term",
    Obstacle.CLASH: "operator_clash",
    Obstacle.LIST_TAIL: "list_rest",
    Obstacle.DICT_KEY: "colon_expected",
    Obstacle.TOKEN: "illegal_character",
}


class ErrorContext:
    def __init__(self, text: str, tokens: Sequence[RawToken], settings: ReadSettings, is_clause: bool) -> None:
        self.is_clause = is_clause  # as opposed to a query, or any other term
        self.text = text
        self.tokens = [Token(*token) for token in tokens]
        self.settings = settings
        stuck = _stuck(tokens, settings)
        # With no obstacle, only the period is missing.
        self.obstacle = stuck.obstacle if stuck else None
        self.index = stuck.index if stuck else len(tokens) - 1
        self.other = stuck.other if stuck else -1
        self.literal = stuck.literal if stuck else None
        self.here = self.tokens[self.index]
        self.before = self.tokens[max(self.index - 1, 0)]
        self.after = self.tokens[min(self.index + 1, len(tokens) - 1)]

    def problem(self, at: Token, message: str, repair: Repair | None = None, code: str | None = None) -> SyntaxProblem:
        if self.obstacle is Obstacle.OPERAND_EXPECTED and self.here.text in ("", ".") and self.index:
            code = "end_of_clause" if self.before.kind in CLOSERS or self.other >= 0 else "operator_balance"
        code = code or (self.obstacle and _SWI_CODES.get(self.obstacle)) or "operator_expected"
        return SyntaxProblem(at.start, at.end, message, repair, code)

    def spelling(self, token: Token) -> str:
        """A token as the user wrote it, in back quotes, cut to fit in a one-line message."""
        written = " ".join(self.text[token.start : token.end].split()) or token.text
        return f"`{written}`" if len(written) <= _MAX_QUOTED_LENGTH else f"`{written[:_MAX_QUOTED_LENGTH]}…`"

    def indentation(self, index: int) -> int | None:
        """How far a token is indented, if it is the first of its line."""
        return line_break_before(self.text, self.tokens, index)

    def has_neck(self, end: int, *necks: str) -> bool:
        """Whether `:-` or its like stands before token `end`."""
        return any(token.text in (necks or _NECKS) for token in self.tokens[:end])

    def follows_head(self, index: int) -> bool:
        """Whether all before a token is one name, with or without arguments."""
        first = self.tokens[0]
        if first.kind is TokenKind.FUNCTOR:
            return self.end_of_term(2, stops=()) == index - 1
        return index == 1 and first.kind is TokenKind.NAME and first.text[0].isalpha()

    def starts_goal(self, index: int) -> bool:
        if index == 0:
            return True
        return self.tokens[index - 1].text in _BEFORE_GOAL and self.argument_around(index) is None

    def is_evaluated(self, index: int) -> bool:
        """Whether a token follows `is` or a comparison, in the same goal."""
        for token in reversed(self.tokens[:index]):
            if token.text in _ARITHMETIC or token.text in (*_NECKS, ",", ";", "->"):
                return token.text in _ARITHMETIC
        return False

    def bracket_around(self, index: int) -> str | None:
        opening = self._opening(index)
        return None if opening is None else self.tokens[opening].text

    def argument_around(self, index: int) -> tuple[int, range] | None:
        """If a token is directly in a list or a call: the index of its bracket, and those of its argument."""
        opening = self._opening(index)
        if opening is None or not (self.tokens[opening].text == "[" or self.tokens[opening - 1].kind is _FUNCTOR):
            return None
        first = opening + 1
        while (end := self.end_of_term(first, stops=(",", "|"))) < index and self.tokens[end].text in (",", "|"):
            first = end + 1
        return opening, range(first, end)

    def end_of_term(self, index: int, stops: tuple[str, ...]) -> int:
        """The index of the first stop, closer or period from `index` on that is in no further bracket."""
        depth = 0
        for position in range(index, len(self.tokens) - 1):
            kind, _, _, word = self.tokens[position]
            depth += (kind in CLOSERS) - (kind in _CLOSING)
            if depth < 0 or kind is TokenKind.END or (depth == 0 and word in stops):
                return position
        return len(self.tokens) - 1

    def _opening(self, index: int) -> int | None:
        depth = 0
        for position in range(index - 1, -1, -1):
            kind = self.tokens[position].kind
            depth += (kind in _CLOSING) - (kind in CLOSERS)
            if depth < 0:
                return position
        return None

    def cure(self, repairs: Iterable[Repair]) -> Repair | None:
        """The first repair after which the clause reads."""
        for _, repair in zip(range(_MAX_TRIALS), repairs, strict=False):
            if self._reach(repair) is None:
                return repair
        return None

    def if_it_helps(self, repair: Repair) -> Repair | None:
        """The repair, if reading then gets past the present obstacle. The clause may hold a second mistake."""
        reach = self._reach(repair)
        growth = len(repair.text) - (repair.end - repair.start)
        return repair if reach is None or reach > max(self.after.start, repair.end) + growth else None

    def repaired(self, repair: Repair) -> str:
        return self.text[: repair.start] + repair.text + self.text[repair.end :]

    def _reach(self, repair: Repair) -> int | None:
        """The offset at which the repaired clause stops reading, or None if it reads and could be loaded."""
        if len(self.text) > _MAX_TRIED_LENGTH:
            return -1
        text = self.repaired(repair)
        tokens = [token for token in raw_tokens(text) if token[0] is not TokenKind.COMMENT]
        tokens = terminated(textbook.respell(tokens, text) if self.settings.dialect is Dialect.DATALOG else tokens)
        try:
            head = TermParser(tokens, 0, 0, self.settings).parse()
        except ParseFailure as stuck:
            return tokens[stuck.index][1]
        if isinstance(head, Compound) and head.name == ":-" and len(head.args) == 2:
            head = head.args[0]
        return -1 if self.is_clause and isinstance(head, Compound) and head.name == "," else None


def _stuck(tokens: Sequence[RawToken], settings: ReadSettings) -> ParseFailure | None:
    try:
        TermParser(tokens, 0, 0, settings).parse()
    except ParseFailure as stuck:
        return stuck.with_traceback(None)
    return None


def span(first: Token, last: Token) -> Token:
    return first._replace(end=last.end)


def insertion(title: str, offset: int, text: str) -> Repair:
    return Repair(title, offset, offset, text)


def replacement(title: str, token: Token, text: str) -> Repair:
    return Repair(title, token.start, token.end, text)
