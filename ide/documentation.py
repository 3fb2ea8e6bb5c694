"""Reads what authors write above a definition: PlDoc's `%!` and `/** */` comments, or any plain comment."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

from plint.analysis.program.query_text import split_at
from plint.grammar.clauses import Comment, ParsedFile
from plint.ide.markup import block, prose
from plint.ide.spans import comment_index, stands_alone

_MODE = re.compile(r"\s*(?:[a-z]\w*:)?([^\W\d]\w*|'[^'\n]*')(?:\((.*)\))?(//)?(?:\s+is\s+\w+)?\s*\.?\s*", re.DOTALL)
_HEADER = re.compile(r"(?:%[!%]|/\*\*)\s+(?:\w+:)?([^\W\d]\w*|'[^'\n]*')")
_NOT_PROSE = re.compile(r"(?:%|//)(?:\?|= |\s*plint:)")
_FENCES = ("==", "```")
_MOST_CHARACTERS = 4000

_headers_by_file: WeakKeyDictionary[ParsedFile, dict[str, list[int]]] = WeakKeyDictionary()


class Mode(NamedTuple):
    """One `%!` line. A nonterminal's arity counts its two hidden arguments."""

    name: str
    arity: int
    parameters: tuple[str, ...]
    text: str
    # Of the name, in the file.
    start: int


@dataclass(frozen=True, slots=True)
class Documentation:
    modes: tuple[Mode, ...] = ()
    # Markdown.
    text: str = ""


def documentation(parsed: ParsedFile, name: str, arity: int, definition: int | None) -> Documentation:
    """The comment that has a mode line for the predicate, or else the one right above its definition."""
    for comments in _blocks_naming(parsed, name):
        modes, lines = _divided(comments)
        if own := tuple(mode for mode in modes if (mode.name, mode.arity) == (name, arity)):
            return Documentation(own, _markdown(lines))
    comments = [] if definition is None else _block_above(parsed, definition)
    modes, lines = _divided(comments)
    return Documentation((), "" if modes else _markdown(lines))


def modes_naming(parsed: ParsedFile, name: str) -> list[Mode]:
    return [mode for comments in _blocks_naming(parsed, name) for mode in _divided(comments)[0] if mode.name == name]


def _headers(parsed: ParsedFile) -> dict[str, list[int]]:
    """By name, the indices of the comments that open like a mode line for it."""
    if parsed not in _headers_by_file:
        headers = _headers_by_file[parsed] = {}
        for index, comment in enumerate(parsed.comments):
            if found := _HEADER.match(comment.text):
                headers.setdefault(found[1].strip("'"), []).append(index)
    return _headers_by_file[parsed]


def _blocks_naming(parsed: ParsedFile, name: str) -> Iterator[list[Comment]]:
    done = -1
    for index in _headers(parsed).get(name, ()):
        if index > done:
            first = done = index
            while done + 1 < len(parsed.comments) and _continues(parsed, done + 1):
                done += 1
            while first > 0 and _continues(parsed, first) and parsed.comments[first - 1].text.startswith("%!"):
                first -= 1
            yield list(parsed.comments[first : done + 1])


def _continues(parsed: ParsedFile, index: int) -> bool:
    above, below = parsed.comments[index - 1], parsed.comments[index]
    is_next_line = parsed.text[above.end : below.start].strip(" \t") in ("\n", "\r\n", "\r")
    return is_next_line and "/*" not in (above.text[:2], below.text[:2]) and stands_alone(parsed, above)


def _block_above(parsed: ParsedFile, offset: int) -> list[Comment]:
    first = last = comment_index(parsed, offset)
    if last < 0 or not stands_alone(parsed, parsed.comments[last]):
        return []
    gap = parsed.text[parsed.comments[last].end : offset]
    if gap.strip() or len(gap.splitlines()) > 1 + gap.endswith((" ", "\t")):
        return []
    while first > 0 and _continues(parsed, first):
        first -= 1
    return [comment for comment in parsed.comments[first : last + 1] if not _NOT_PROSE.match(comment.text)]


def _divided(comments: list[Comment]) -> tuple[list[Mode], list[str]]:
    """The mode lines at the top, and the lines after them."""
    modes: list[Mode] = []
    lines: list[str] = []
    unfinished, start = "", 0
    for offset, line, is_header in _lines(comments):
        if is_header and not "".join(lines).strip():
            start, unfinished = start if unfinished else offset, unfinished + line
            if unfinished.count("(") > unfinished.count(")"):
                continue
            line, unfinished = unfinished, ""
            if found := _MODE.fullmatch(line):
                parameters = tuple(" ".join(part.split()) for part in split_at(found[2], ",")) if found[2] else ()
                arity, text = len(parameters) + 2 * bool(found[3]), " ".join(line.split()).removesuffix(".")
                modes.append(Mode(found[1].strip("'"), arity, parameters, text, start + found.start(1)))
                continue
        lines.append(line.expandtabs())
    return modes, lines


def _lines(comments: list[Comment]) -> Iterator[tuple[int, str, bool]]:
    """Each line without its marker, where it then starts, and whether it may give a mode."""
    for comment in comments:
        if comment.text.startswith("/*"):
            is_header = comment.text.startswith("/**")
            for line in re.finditer(r"(?m)^(?:/\*+|[ \t]*\*(?!/))?([^\r\n]*?)(?:\*+/)?\r?$", comment.text):
                yield comment.start + line.start(1), line[1], is_header
                is_header = False
        else:
            text = comment.text.lstrip("%/").removeprefix("!")
            yield comment.end - len(text), text, comment.text.startswith(("%!", "%% ", "%%\t"))


def _markdown(lines: list[str]) -> str:
    pieces: list[str] = []
    example: list[str] | None = None
    for line in textwrap.dedent("\n".join(lines))[:_MOST_CHARACTERS].strip("\n").split("\n"):
        if line.strip() in _FENCES:
            pieces += [] if example is None else [block(textwrap.dedent("\n".join(example)), "prolog")]
            example = [] if example is None else None
        elif example is not None:
            example.append(line)
        else:
            pieces.append(re.sub(r"^(?:\\\* |(?=@\w))", "- ", prose(line.strip())))
    return "\n".join(pieces).strip()
