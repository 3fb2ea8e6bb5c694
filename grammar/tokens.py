"""Prolog text as tokens, taken from the leaves of the tree-sitter tree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from tree_sitter import Language, Parser, Tree
from tree_sitter import Node as TreeNode

from plint.grammar import _prolog_language
from plint.grammar.characters import character_class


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
    END_OF_TEXT = auto()  # never in a tree: the reader's sentinel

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

LANGUAGE = Language(_prolog_language.language())
_KIND_OF_LEAF = {kind.name.lower(): kind for kind in TokenKind} | {
    "atom": TokenKind.NAME,
    "symbol": TokenKind.NAME,
    "quoted_atom": TokenKind.QUOTED_NAME,
    "(": TokenKind.OPEN,
    ")": TokenKind.CLOSE,
    "[": TokenKind.OPEN_LIST,
    "]": TokenKind.CLOSE_LIST,
    "{": TokenKind.OPEN_BRACE,
    "}": TokenKind.CLOSE_BRACE,
    ",": TokenKind.COMMA,
    "|": TokenKind.BAR,
}
KIND_BY_ID = {
    number: _KIND_OF_LEAF[name]
    for number in range(LANGUAGE.node_kind_count)
    if (name := LANGUAGE.node_kind_for_id(number)) in _KIND_OF_LEAF
}

_WIDE = re.compile("[\ud800-\udfff\ufeff\U00010000-\U0010ffff]")
# One character of each `CharacterClass`.
_STAND_INS = "\xe9\xc9\u0301\u2192\xb2\u3000\x01"


def code_units(text: str) -> bytes:
    """The text as tree-sitter gets it: two bytes for every code point, so that offsets convert by a shift."""
    if not text.isascii():
        text = _WIDE.sub(lambda wide: _STAND_INS[character_class(wide.group())], text)
    return text.encode("utf-16-le")


def parse(units: bytes, edited: Tree | None = None) -> Tree:
    parser = Parser(LANGUAGE)
    return parser.parse(units, edited, encoding="utf16le") if edited else parser.parse(units, encoding="utf16le")


def leaves(node: TreeNode, text: str, origin: int = 0) -> list[RawToken]:
    """The tokens below a node. `text` starts at offset `origin` of the file, and positions are relative to it."""
    tokens: list[RawToken] = []
    kind_of = KIND_BY_ID.get
    walks = [iter(node.children)]
    while walks:
        for child in walks[-1]:
            kind = kind_of(child.kind_id)
            if kind is None:
                walks.append(iter(child.children))
                break
            start = (child.start_byte >> 1) - origin
            end = (child.end_byte >> 1) - origin
            tokens.append((kind, start, end, text[start:end]))
        else:
            walks.pop()
    return tokens


def raw_tokens(text: str) -> list[RawToken]:
    return leaves(parse(code_units(text)).root_node, text)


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
