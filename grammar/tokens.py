"""Prolog text as tokens, from the scanner of the tree-sitter grammar."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from plint.grammar import _prolog_language


class TokenKind(Enum):
    NAME = auto()  # an atom without quotes: foo, =.., !, ;
    QUOTED_NAME = auto()
    FUNCTOR = auto()  # either of those, right before "("
    DICT_TAG = auto()  # a name or variable, right before "{"
    VARIABLE = auto()
    NUMBER = auto()
    STRING = auto()
    BACK_QUOTED = auto()
    QUASI_QUOTATION = auto()
    OPEN = auto()
    CLOSE = auto()
    OPEN_LIST = auto()
    CLOSE_LIST = auto()
    OPEN_BRACE = auto()
    CLOSE_BRACE = auto()
    COMMA = auto()
    BAR = auto()
    END = auto()
    COMMENT = auto()
    UNCLOSED_QUOTE = auto()
    UNCLOSED_COMMENT = auto()
    FOREIGN_COMMENT = auto()  # a line that starts with // or # where a clause should
    INVALID = auto()
    END_OF_TEXT = auto()  # never scanned: the reader's sentinel

    # Members are singletons, and Enum's own hash is a Python-level call.
    __hash__ = object.__hash__


class Token(NamedTuple):
    kind: TokenKind
    start: int
    end: int
    text: str


# A `Token` as the reader holds it: a plain tuple is several times cheaper to make.
RawToken: TypeAlias = tuple[TokenKind, int, int, str]

CLOSERS = {
    TokenKind.OPEN: TokenKind.CLOSE,
    TokenKind.OPEN_LIST: TokenKind.CLOSE_LIST,
    TokenKind.OPEN_BRACE: TokenKind.CLOSE_BRACE,
}

# For each of the scanner's tokens from ATOM on, in the order of tokens.h.
_KINDS = (
    *(TokenKind.NAME, TokenKind.NAME, TokenKind.QUOTED_NAME, TokenKind.FUNCTOR, TokenKind.DICT_TAG),
    *(TokenKind.VARIABLE, TokenKind.NUMBER, TokenKind.STRING, TokenKind.BACK_QUOTED, TokenKind.QUASI_QUOTATION),
    *(TokenKind.OPEN, TokenKind.CLOSE, TokenKind.OPEN_LIST, TokenKind.CLOSE_LIST),
    *(TokenKind.OPEN_BRACE, TokenKind.CLOSE_BRACE, TokenKind.COMMA, TokenKind.BAR, TokenKind.END),
    *(TokenKind.COMMENT, TokenKind.UNCLOSED_QUOTE, TokenKind.UNCLOSED_QUOTE, TokenKind.UNCLOSED_COMMENT),
    *(TokenKind.FOREIGN_COMMENT, TokenKind.INVALID),
)


def stretch_spans(text: str) -> list[tuple[int, int]]:
    """Where each stretch starts and ends: a comment between clauses, or the text up to the next period."""
    return _prolog_language.spans(text)


def raw_tokens(text: str) -> list[RawToken]:
    return _prolog_language.tokens(text, _KINDS)


def tokenize(text: str) -> list[Token]:
    """All tokens, comments included, of any text, however broken."""
    return [Token(*token) for token in raw_tokens(text)]


def terminated(tokens: list[RawToken]) -> list[RawToken]:
    """The same list, with the sentinel that lets a parser look ahead without checking its length."""
    end = tokens[-1][2] if tokens else 0
    tokens.append((TokenKind.END_OF_TEXT, end, end, ""))
    return tokens


def line_break_before(text: str, tokens: Sequence[RawToken], index: int) -> int | None:
    """The indentation of token `index` if it is the first of its line, but for the clause's own first."""
    if index == 0:
        return None
    gap = text[tokens[index - 1][2] : tokens[index][1]]
    last_break = max(gap.rfind("\n"), gap.rfind("\r"))
    return None if last_break < 0 else len(gap[last_break + 1 :].expandtabs())
