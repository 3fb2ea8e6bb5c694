"""A broken clause as the suspects see it: its tokens, where reading stopped, and a way to try a repair."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from plint.grammar import textbook
from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.dialects import Dialect
from plint.grammar.precedence import Obstacle, Stuck, TermParser
from plint.grammar.settings import ReadSettings
from plint.grammar.tokens import RawToken, Token, TokenKind, line_break_before, raw_tokens, terminated

# Trying a repair reads the clause again. Past this many characters the cause is named without one.
_MAX_TRIED_LENGTH = 20_000
_MAX_TRIALS = 24
_MAX_QUOTED_LENGTH = 40
_SWI_CODES = {
    Obstacle.OPERAND_EXPECTED: "cannot_start_term",
    Obstacle.BRACKET: "cannot_start_term",
    Obstacle.CLASH: "operator_clash",
    Obstacle.LIST_TAIL: "list_rest",
    Obstacle.DICT_KEY: "colon_expected",
    Obstacle.TOKEN: "illegal_character",
}


class Scene:
    def __init__(self, text: str, tokens: Sequence[RawToken], settings: ReadSettings) -> None:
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

    def problem(self, at: Token, message: str, repair: Repair | None = None, code: str | None = None) -> SyntaxProblem:
        if code is None and self.obstacle is Obstacle.OPERAND_EXPECTED and self.here.text in ("", "."):
            code = "end_of_clause"
        code = code or (self.obstacle and _SWI_CODES.get(self.obstacle)) or "operator_expected"
        return SyntaxProblem(at.start, at.end, message, repair, code)

    def spelling(self, token: Token) -> str:
        """A token as the user wrote it, in back quotes, cut to fit in a one-line message."""
        written = " ".join(self.text[token.start : token.end].split()) or token.text
        return f"`{written}`" if len(written) <= _MAX_QUOTED_LENGTH else f"`{written[:_MAX_QUOTED_LENGTH]}…`"

    def indentation(self, index: int) -> int | None:
        """How far a token is indented, if it is the first of its line."""
        return line_break_before(self.text, self.tokens, index)

    def cure(self, repairs: Iterable[Repair]) -> Repair | None:
        """The first repair after which the clause reads."""
        for _, repair in zip(range(_MAX_TRIALS), repairs, strict=False):
            if self._reach(repair) is None:
                return repair
        return None

    def if_it_helps(self, repair: Repair) -> Repair | None:
        """The repair, if reading then gets past the present obstacle. The clause may hold a second mistake."""
        reach = self._reach(repair)
        after = self.tokens[min(self.index + 1, len(self.tokens) - 1)]
        growth = len(repair.text) - (repair.end - repair.start)
        return repair if reach is None or reach > max(after.start, repair.end) + growth else None

    def repaired(self, repair: Repair) -> str:
        return self.text[: repair.start] + repair.text + self.text[repair.end :]

    def _reach(self, repair: Repair) -> int | None:
        """The offset at which the repaired clause stops reading, or None if it reads."""
        if len(self.text) > _MAX_TRIED_LENGTH:
            return -1
        text = self.repaired(repair)
        tokens = [token for token in raw_tokens(text) if token[0] is not TokenKind.COMMENT]
        tokens = terminated(textbook.respell(tokens, text) if self.settings.dialect is Dialect.DATALOG else tokens)
        stuck = _stuck(tokens, self.settings)
        return tokens[stuck.index][1] if stuck else None


def _stuck(tokens: Sequence[RawToken], settings: ReadSettings) -> Stuck | None:
    try:
        TermParser(tokens, 0, 0, settings).parse()
    except Stuck as stuck:
        return stuck
    return None


def span(first: Token, last: Token) -> Token:
    return first._replace(end=last.end)


def insertion(title: str, offset: int, text: str) -> Repair:
    return Repair(title, offset, offset, text)


def replacement(title: str, token: Token, text: str) -> Repair:
    return Repair(title, token.start, token.end, text)
