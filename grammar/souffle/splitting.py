"""Cuts preprocessed text into statements, so that a broken one costs itself alone and an unchanged one is reused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise

from plint.grammar.souffle.lexemes import COMMENT, LINE_COMMENT, NAME, STRING, without_comments
from plint.grammar.souffle.parsing import Syntax, parts
from plint.grammar.souffle.words import DIRECTIVES

_STARTERS = "|".join(sorted(word[1:] for word in DIRECTIVES - {".plan"}))
_CLOSED_COMMENT = rf"{LINE_COMMENT}|/\*[\s\S]*?\*/"
_BLANKS = re.compile(rf"(?:\s|{_CLOSED_COMMENT})*+")
_MARK = re.compile(
    rf"{STRING}|{_CLOSED_COMMENT}|(?P<unclosed>/\*[\s\S]*)|(?P<annotation>@!?\[)"
    rf"|\.(?<![\w?]\.)(?P<directive>{_STARTERS})(?![\w?])|(?P<period>\.(?![^\s/}}]))|(?P<open>\{{)|(?P<close>\}})"
)
_BRACKET = re.compile(rf"{STRING}|{COMMENT}|([][])")
_GOES_ON = re.compile(r"\s*(?:,|\.\s)")
_LINE_WITH_ATOM = re.compile(rf"(?<=[^\s,;(\[{{:=<>!|-])[ \t]*+[\r\n]\s*+(?=(?:{NAME}\.)*+{NAME}\s*\()")
_VARIABLE_ARGUMENT = re.compile(r"[(,]\s*[A-Za-z_?]")


class Kind(Enum):
    STATEMENTS = "statements"
    COMPONENT_START = ".comp C {"
    COMPONENT_END = "}"


def stretches(text: str) -> Iterator[tuple[int, int, Kind]]:
    """Spans that each hold whole statements, found by the marks that can stand only between two."""
    held: tuple[int, int, Kind] | None = None
    for start, end, kind in _cuts(text):
        start = _skip_blanks(text, start, end)
        if start == end:
            continue
        end = start + len(text[start:end].rstrip())
        # A plan belongs to the rule before it, and a period between spaces may be that of a qualified name.
        if held and held[2] is kind is Kind.STATEMENTS and _continues(text, held[1], start):
            start = held[0]
        elif held:
            yield held
        held = start, end, kind
    if held:
        yield held


def _continues(text: str, last_end: int, start: int) -> bool:
    return text.startswith(".plan", start) or (text[last_end - 2 : last_end + 1] == " . " and start == last_end + 1)


def _skip_blanks(text: str, start: int, end: int) -> int:
    blanks = _BLANKS.match(text, start, end)
    return blanks.end() if blanks else start


def _cuts(text: str) -> Iterator[tuple[int, int, Kind]]:
    start = position = depth = 0
    kind = Kind.STATEMENTS
    annotations_close = True
    while found := _MARK.search(text, position):
        position = found.end()
        mark = found.lastgroup
        if mark == "annotation" and annotations_close:
            position = _annotation_end(text, position)
            annotations_close = position > found.end()
        elif mark in ("directive", "unclosed"):
            yield start, found.start(), kind
            start, depth = found.start(), 0
            kind = Kind.COMPONENT_START if found[0] == ".comp" else Kind.STATEMENTS
        elif mark == "period" or (mark == "open" and kind is Kind.COMPONENT_START):
            yield start, position, kind
            start, depth, kind = position, 0, Kind.STATEMENTS
        elif mark == "open":
            depth += 1
        elif mark == "close" and depth:
            depth -= 1
        elif mark == "close" and not _GOES_ON.match(text, position):
            yield start, found.start(), kind
            yield found.start(), position, Kind.COMPONENT_END
            start, kind = position, Kind.STATEMENTS
    yield start, len(text), kind


def _annotation_end(text: str, position: int) -> int:
    depth = 1
    for found in _BRACKET.finditer(text, position):
        if found[1]:
            depth += 1 if found[1] == "[" else -1
            if depth == 0:
                return found.end()
    return position


def statement_spans(text: str) -> list[tuple[int, int]]:
    """The statements of a stretch, broken ones among them."""
    syntax = Syntax(text)
    if not syntax.root.has_error:
        return [syntax.span(node) for node in parts(syntax.root)]
    plain = without_comments(text) if not text.startswith("/*") else text
    cuts = [0]
    for found in _LINE_WITH_ATOM.finditer(plain):
        # Goals with variables and no head of their own are the rest of a body that lacks a comma.
        in_body = plain.find(":-", cuts[-1], found.start()) >= 0 and plain.find(":-", found.end()) < 0
        if not (in_body and _VARIABLE_ARGUMENT.search(plain, found.end())) and not text.startswith("/*"):
            cuts.append(found.end())
    spans = []
    for start, end in pairwise([*cuts, len(text)]):
        end = start + len(plain[start:end].rstrip())
        spans += [(start + low, start + high) for low, high in _around_error(text[start:end])]
    return spans


def _around_error(text: str) -> list[tuple[int, int]]:
    """The sound statements at the start, and the rest as one."""
    syntax = Syntax(text)
    if not syntax.root.has_error:
        return [syntax.span(node) for node in parts(syntax.root)]
    spans = []
    rest = 0
    for node in parts(syntax.root):
        start, end = syntax.span(node)
        following = _skip_blanks(text, end, len(text))
        if node.has_error or start != rest or not text[following : following + 1].isalpha():
            break
        spans.append((start, end))
        rest = following
    return [*spans, (rest, len(text))]
