"""Where a broken clause ends, when a missing period, bracket or quote has run it into the next one."""

from __future__ import annotations

import re
from collections.abc import Sequence

from plint.grammar.precedence import Obstacle, ParseFailure, TermParser
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Compound
from plint.grammar.tokens import CLOSERS, RawToken, TokenKind, line_break_before, raw_tokens, terminated

NECKS = (":-", "-->")
_LINE_END = re.compile(r"(?<!\\)(?<!\\c)(?<!\r)[\r\n]")
_BLANK_LINE = re.compile(r"(?:\r\n?+|\n)[ \t]*[\r\n]")
_ENDS_WITH_PERIOD = re.compile(r"\.\s*(?:%|$)")
_QUOTES = "'\"`"
# Each trial parses the rest of the stretch, so their number is bounded.
_MAX_TRIALS = 8
_MAX_HEAD_TOKENS = 200


def last_token(
    text: str, tokens: Sequence[RawToken], first: int, stuck: ParseFailure | None, settings: ReadSettings
) -> int:
    """The index of the last token of the broken clause that starts at `first`."""
    depth = trials = 0
    has_neck = flush_body = False
    index = first
    while not _ends_clause(tokens[index]) and tokens[index + 1][0] is not TokenKind.END_OF_TEXT:
        kind, _, end, word = tokens[index]
        depth += (kind in CLOSERS) - (kind in CLOSERS.values())
        has_neck = has_neck or word in NECKS
        index += 1
        indentation = line_break_before(text, tokens, index)
        if indentation is None or not _may_start_clause(tokens[index]):
            continue
        jammed = stuck is not None and stuck.index == index and stuck.obstacle is Obstacle.OPERATOR_EXPECTED
        past_obstacle = stuck is not None and stuck.index < index
        set_apart = _BLANK_LINE.search(text, end, tokens[index][1]) is not None
        lacks_neck = jammed and not has_neck and indentation > 0 and not set_apart and _is_body(tokens, first, index)
        has_neck = has_neck or lacks_neck
        if jammed and depth == 0 and (not has_neck or set_apart or (indentation == 0 and not flush_body)):
            return index - 1
        if indentation == 0 and depth == 0 and word.endswith(".") and word != "." and not word[0].isalnum():
            return index - 1  # The period has stuck to a symbol.
        if (
            _heads_rule(text, tokens, index)
            and (has_neck or jammed or past_obstacle or depth > 0)
            and (depth == 0 or indentation == 0)
        ):
            if tokens[index][3] != ":-" or indentation == 0:
                return index - 1
        elif indentation == 0 and not flush_body and (depth > 0 or (past_obstacle and (set_apart or not has_neck))):
            trials += 1
            if trials <= _MAX_TRIALS and _reads_as_fact(tokens, index, settings):
                return index - 1
        flush_body = flush_body or (indentation == 0 and has_neck and depth == 0)
    return index


def with_quote_cut(text: str, tokens: Sequence[RawToken], first: int, stuck: ParseFailure) -> list[RawToken] | None:
    """The tokens again, if a quote that spans lines is the likely cause, with that quote unclosed on its first line."""
    for index in range(first, min(stuck.index + 1, len(tokens) - 1)):
        kind, start, _, word = tokens[index]
        if word[0] in _QUOTES and kind is not TokenKind.UNCLOSED_QUOTE and (line_end := _LINE_END.search(word)):
            line = word[: line_end.start()]
            if stuck.index <= index + 2 or _ENDS_WITH_PERIOD.search(line):
                end = start + len(line)
                rest = [(each, low + end, high + end, spelt) for each, low, high, spelt in raw_tokens(text[end:])]
                return terminated([*tokens[:index], (TokenKind.UNCLOSED_QUOTE, start, end, line), *rest])
    return None


def intended_name(tokens: Sequence[RawToken]) -> str | None:
    kind, _, _, word = tokens[0]
    if kind in (TokenKind.NAME, TokenKind.FUNCTOR, TokenKind.QUOTED_NAME) and (word[0].isalpha() or word[0] == "'"):
        return word.strip("'")
    return None


def _ends_clause(token: RawToken) -> bool:
    if token[0] is TokenKind.UNCLOSED_QUOTE:
        return _ENDS_WITH_PERIOD.search(token[3]) is not None
    return token[0] is TokenKind.END or token[0] is TokenKind.FOREIGN_COMMENT


def _may_start_clause(token: RawToken) -> bool:
    return token[3] in (":-", "?-") or intended_name([token]) is not None


def _heads_rule(text: str, tokens: Sequence[RawToken], index: int) -> bool:
    """Whether a neck follows on this line, outside brackets."""
    depth = 0
    for position in range(index, min(index + _MAX_HEAD_TOKENS, len(tokens))):
        kind, _, _, word = tokens[position]
        if depth == 0 and position > index and (kind is TokenKind.COMMA or _ends_clause(tokens[position])):
            return False
        if depth == 0 and (word in NECKS or word == "?-"):
            return True
        if depth < 0 or (depth == 0 and position > index and line_break_before(text, tokens, position) is not None):
            return False
        depth += (kind in CLOSERS) - (kind in CLOSERS.values())
    return False


def _is_body(tokens: Sequence[RawToken], first: int, index: int) -> bool:
    """Whether what starts at `index` is goals for the head at `first`, rather than the next fact."""
    variables = {word for kind, _, _, word in tokens[first:index] if kind is TokenKind.VARIABLE} - {"_"}
    depth = 0
    for kind, _, _, word in tokens[index : index + _MAX_HEAD_TOKENS]:
        depth += (kind in CLOSERS) - (kind in CLOSERS.values())
        if kind is TokenKind.END or word in NECKS:
            break
        if (depth == 0 and kind is TokenKind.COMMA) or (word in variables and tokens[index][3] != tokens[first][3]):
            return True
    return False


def _reads_as_fact(tokens: Sequence[RawToken], index: int, settings: ReadSettings) -> bool:
    try:
        term = TermParser(tokens, index, 0, settings).parse()
    except ParseFailure:
        return False
    return not (isinstance(term, Compound) and term.name in (",", ";", "->"))
