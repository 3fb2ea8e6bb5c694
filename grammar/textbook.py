"""Textbook Datalog's many spellings, respelt as Prolog tokens that keep their places.

on(L) ← lamp(L), ¬off(L).      on(L) :- lamp(L), \\+ off(L).
on(L)?                         ?- on(L).
Anc(x) ← Par(x) AND NOT Q(x)   'Anc'(x) :- 'Par'(x), \\+ 'Q'(x).    with x a variable
"""

from __future__ import annotations

import re

from plint.grammar.tokens import CLOSERS, RawToken, TokenKind, line_break_before

_NECKS = {":-", "<-", "←", "⟵", "⇐"}
_NEGATIONS = {"not", "NOT", "¬", "~", "∼", "\\+"}
_SPELLINGS = {
    **dict.fromkeys(["≠", "<>", "!="], "\\="),
    **dict.fromkeys(["≤", "<="], "=<"),
    "≥": ">=",
    "−": "-",
    "×": "*",
    **dict.fromkeys(["AND", "∧", "&"], ","),
    **dict.fromkeys(["OR", "∨"], ";"),
}
# Symbol characters glue into one Prolog atom; in Datalog `:-¬p` and `X=-1` are two tokens.
_SYMBOL = re.compile(
    r"=:=|=\\=|\\==|=\.\.|@=<|@>=|-->|:-|<-|\?-|\\\+|\\=|=<|<=|>=|=>|<>|==|@<|@>|->|//|\*\*|&&|/\\|\\/|."
)
_STARTS_GOAL = (TokenKind.NAME, TokenKind.FUNCTOR, TokenKind.QUOTED_NAME, TokenKind.VARIABLE, TokenKind.OPEN)
_ENDS_OPERAND = (TokenKind.CLOSE, TokenKind.VARIABLE, TokenKind.NUMBER, TokenKind.QUOTED_NAME, TokenKind.STRING)
_MAY_BE_SYMBOLS = (TokenKind.NAME, TokenKind.FUNCTOR, TokenKind.DICT_TAG)
_WORD_OPERATORS = {"is", "mod", "rem", "div"}


def respell(tokens: list[RawToken], text: str) -> list[RawToken]:
    """`tokens` may hold several clauses; each comes out with its END if it has one or needs none."""
    tokens = _split_symbols(tokens)
    result: list[RawToken] = []
    first = depth = 0
    has_neck = capitalised = False
    for index, (kind, start, end, word) in enumerate(tokens):
        following = tokens[index + 1] if index + 1 < len(tokens) else (TokenKind.END_OF_TEXT, end, end, "")
        if kind is TokenKind.VARIABLE and following[:2] == (TokenKind.OPEN, end) and word[0] != "_":
            kind = TokenKind.FUNCTOR
        if kind is TokenKind.FUNCTOR and word not in _NEGATIONS and word not in _SPELLINGS and word[0].isalpha():
            # Courses that capitalise relations also leave periods out: a new line then starts a new rule.
            after_operand = len(result) > first and result[-1][0] in _ENDS_OPERAND
            if capitalised and depth == 0 and after_operand and line_break_before(text, tokens, index) is not None:
                result.append((TokenKind.END, result[-1][2], result[-1][2], "."))
                first, has_neck, capitalised = len(result), False, False
            capitalised = capitalised or (word[0].isupper() and (not has_neck or result[first][3] == "?-"))
        elif kind in (TokenKind.NAME, TokenKind.FUNCTOR, TokenKind.VARIABLE) and word[0] != "'":
            kind = TokenKind.NAME if kind is TokenKind.FUNCTOR or word in _SPELLINGS else kind
            if word in _NECKS and not has_neck:
                word, has_neck = ":-", True
            elif word == "<-":
                result.append((kind, start, start + 1, "<"))
                start, word = start + 1, "-"
            elif word in ("?", "?-") and len(result) == first:
                word, has_neck = "?-", True
            elif word == "?" and depth == 0:
                result.insert(first, (kind, result[first][1], result[first][1], "?-"))
                if following[3] == ".":
                    continue
                kind = TokenKind.END
            elif word == "." and depth == 0:
                kind = TokenKind.END
            elif (word in _NEGATIONS or word == "!") and following[0] in _STARTS_GOAL:
                kind, word = TokenKind.NAME, "\\+"
            elif word in _SPELLINGS:
                word = _SPELLINGS[word]
                kind = TokenKind.COMMA if word == "," else kind
            elif capitalised and word in ("and", "or"):
                kind, word = (TokenKind.COMMA, ",") if word == "and" else (kind, ";")
            elif capitalised and word[0].isalpha() and word not in _WORD_OPERATORS and not _names_aggregate(result):
                kind = TokenKind.VARIABLE
        depth += (kind in CLOSERS) - (kind in CLOSERS.values())
        if kind is TokenKind.END:
            if len(result) > first + 1 and result[-1][3] == ":-":
                result.pop()
            first, depth, has_neck, capitalised = len(result) + 1, 0, False, False
        result.append((kind, start, end, word))
    if capitalised and depth == 0 and result[-1][0] in _ENDS_OPERAND:
        result.append((TokenKind.END, result[-1][2], result[-1][2], "."))
    return result


def _names_aggregate(before: list[RawToken]) -> bool:
    return len(before) >= 2 and before[-2][3] == "aggregate_all"


def _split_symbols(tokens: list[RawToken]) -> list[RawToken]:
    result: list[RawToken] = []
    for token in tokens:
        kind, start, _, word = token
        if kind not in _MAY_BE_SYMBOLS or word[0].isalpha() or word[0] in "'_":
            result.append(token)
            continue
        for symbol in _SYMBOL.finditer(word):
            low, spelling = start + symbol.start(), symbol.group()
            if spelling == "=" and result and result[-1][2:] == (low, "!"):
                low, spelling = result.pop()[1], "!="
            result.append((TokenKind.NAME, low, start + symbol.end(), spelling))
    return result
