"""Reads what authors write above a definition: PlDoc's `%!`, `%%` and `/** */` comments, or a plain comment.

The signs keep PlDoc's meanings: `+` is a complete term of its type, `++` is ground, `--` is unbound, a `-` argument
is an output that may be passed bound, `?` is partial, `@` is left as it is, `:` is a goal and `!` is changed in place.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from plint.analysis.program.pldoc_types import documented_type, split_outside_brackets
from plint.engine.systems.signatures import Determinism
from plint.engine.systems.types import Type
from plint.grammar.clauses import Comment, ParsedFile

_NAME = r"(?:[a-z]\w*:)?(?P<name>[^\W\d_A-Z]\w*|'[^'\n]*')"
_SIGN = r"\+\+|--|//|[-+?:@!^0-9]"
# A plain comment gives a mode only if it plainly is one, since it may be prose or a clause that is switched off.
_MAY_OPEN_A_MODE = re.compile(rf"%[!%][ \t]|/\*\*\s|(?:%+|/\*+)\s*{_NAME}\(\s*[-+?:@!]")
_PREFIX_HEAD = re.compile(rf"\s*{_NAME}")
_OPERAND = rf"(?:{_SIGN})[A-Z]\w*"
_INFIX_HEAD = re.compile(rf"\s*(?P<left>{_OPERAND})\s+(?P<name>[-+*/\\^<>=~:.?@#$&]+|[a-z]\w*)\s+(?P<right>{_OPERAND})")
_ENDING = re.compile(r"(\s*//)?(?:\s*is\s+(det|semidet|nondet|multi|failure|undefined)\b)?\s*\.?")
_ARGUMENT = re.compile(rf"({_SIGN})?\s*([^\W\d]\w*(?![\w(]))?\s*(?::\s*(.+))?", re.DOTALL)
_BLOCK_LINE = re.compile(r"(?m)^(?:/\*+|[ \t]*\*(?!/))?([^\r\n]*?)(?:\*+/)?\r?$")
_NOT_PROSE = re.compile(r"(?:%|//)(?:\?|[=<] |\s*plint:)")
_BRACKET = re.compile(r"[][(){}]")
_MOST_LINES_OF_A_MODE = 12
_DETERMINISMS = {each.value: each for each in Determinism}


class Argument(NamedTuple):
    # "" if it has none. A digit, "^" or "//" marks a goal, as in `meta_predicate`.
    sign: str
    # "" if the comment has a pattern such as `Key-Value` there.
    name: str
    # It holds every term of the documented type. None if no type is given, or nothing is known of it.
    type: Type | None
    type_text: str
    text: str


class DocumentedMode(NamedTuple):
    name: str
    # A nonterminal's two hidden arguments are left out.
    arguments: tuple[Argument, ...]
    is_nonterminal: bool
    # None if the comment does not say.
    determinism: Determinism | None
    text: str
    # Written as PlDoc asks, and not in a plain comment.
    is_structured: bool
    # In the file, from the name (or the left operand) to the end of the determinism.
    start: int
    end: int

    @property
    def arity(self) -> int:
        return len(self.arguments) + 2 * self.is_nonterminal


class Documentation(NamedTuple):
    modes: tuple[DocumentedMode, ...]
    # The prose, without comment markers.
    lines: tuple[str, ...]


class _Line(NamedTuple):
    start: int
    text: str
    # After `%!` or `%%`, or in the first paragraph of a `/** */`.
    is_header: bool


Indicator = tuple[str, int]
_modes_by_file: WeakKeyDictionary[ParsedFile, Mapping[Indicator, tuple[DocumentedMode, ...]]] = WeakKeyDictionary()


def documented_modes(parsed: ParsedFile) -> Mapping[Indicator, tuple[DocumentedMode, ...]]:
    """Every mode line of the file, by name and arity."""
    if parsed not in _modes_by_file:
        modes: dict[Indicator, tuple[DocumentedMode, ...]] = {}
        for index, comment in enumerate(parsed.comments):
            text = comment.text
            if ("(" in text or text.startswith(("%!", "%%", "/**"))) and _MAY_OPEN_A_MODE.match(text):
                for mode in _modes_opening_in(parsed, index):
                    modes[mode.name, mode.arity] = (*modes.get((mode.name, mode.arity), ()), mode)
        _modes_by_file[parsed] = modes
    return _modes_by_file[parsed]


def documentation(parsed: ParsedFile, name: str, arity: int, definition: int | None) -> Documentation:
    """The PlDoc comment of a predicate, or else the comment right above the offset of its definition."""
    every_mode = [mode for modes in documented_modes(parsed).values() for mode in modes if mode.is_structured]
    if own := tuple(mode for mode in every_mode if (mode.name, mode.arity) == (name, arity)):
        first = last = _index_before(parsed, own[0].start)
        while last + 1 < len(parsed.comments) and _continues(parsed, last + 1):
            last += 1
        lines = [line for comment in parsed.comments[first : last + 1] for line in _lines(comment)]
        return Documentation(own, _prose_after_modes(lines, every_mode))
    above = [] if definition is None else _comments_above(parsed, definition)
    if not above or any(above[0].start <= mode.start < above[-1].end for mode in every_mode):
        return Documentation((), ())
    return Documentation((), tuple(line.text.expandtabs() for comment in above for line in _lines(comment)))


def _prose_after_modes(lines: list[_Line], modes: list[DocumentedMode]) -> tuple[str, ...]:
    prose: list[str] = []
    for line in lines:
        end = line.start + len(line.text)
        mode = next((mode for mode in modes if mode.start < end and line.start < mode.end), None)
        if mode is None:
            prose.append(line.text.expandtabs())
        elif "".join(prose).strip():
            break
    return tuple(prose)


def _modes_opening_in(parsed: ParsedFile, index: int) -> Iterator[DocumentedMode]:
    comment = parsed.comments[index]
    lines = list(_lines(comment))
    own_lines = len(lines)
    if comment.text.count("(") > comment.text.count(")"):
        for following in range(index + 1, min(index + _MOST_LINES_OF_A_MODE, len(parsed.comments))):
            if not _continues(parsed, following):
                break
            lines += _lines(parsed.comments[following])
    for at, line in enumerate(lines[:own_lines]):
        if line.is_header or at == 0:
            # Markers become spaces, so that an offset in the text is one in the file.
            text = line.text
            for later in lines[at + 1 : at + _MOST_LINES_OF_A_MODE]:
                if text.count("(") > text.count(")"):
                    text = text.ljust(later.start - line.start) + later.text
            mode = _mode(text, line.is_header)
            if mode and _stands_alone(parsed, comment):
                yield mode._replace(start=line.start + mode.start, end=line.start + mode.end)


@lru_cache(maxsize=4096)
def _mode(text: str, is_structured: bool) -> DocumentedMode | None:
    if head := _INFIX_HEAD.match(text):
        start, after, written = head.start("left"), head.end(), [head["left"], head["right"]]
    elif head := _PREFIX_HEAD.match(text):
        start, after, written = head.start("name"), head.end(), []
        if text[after : after + 1] == "(":
            closing = _closing_bracket(text, after)
            if closing is None:
                return None
            written, after = split_outside_brackets(text[after + 1 : closing], ","), closing + 1
    else:
        return None
    ending = _ENDING.match(text, after)
    assert ending is not None
    rest, arguments = text[ending.end() :].strip(), tuple(map(_argument, written))
    if rest.startswith((":-", "-->", "=>", ",")) or any(each.text in ("", "...") for each in arguments):
        return None
    if rest and not written and not ending[2]:
        return None  # Prose.
    if not is_structured and not all(each.name or each.text == each.sign for each in arguments):
        return None
    end = after + len(ending[0].removesuffix(".").rstrip())
    name, spelt = head["name"].strip("'"), " ".join(text[head.start() : end].split())
    determinism = _DETERMINISMS.get(ending[2])
    return DocumentedMode(name, arguments, bool(ending[1]), determinism, spelt, is_structured, start, end)


def _closing_bracket(text: str, opening: int) -> int | None:
    depth = 0
    for bracket in _BRACKET.finditer(text, opening):
        depth += 1 if bracket[0] in "([{" else -1
        if depth == 0:
            return bracket.start()
    return None


@lru_cache(maxsize=4096)
def _argument(written: str) -> Argument:
    text = " ".join(written.split())
    found = _ARGUMENT.match(text)
    assert found is not None
    sign, name, type_text = (part or "" for part in found.groups())
    if found.end() < len(text):
        return Argument("" if sign.isdecimal() else sign, "", None, "", text)
    if not type_text and sign and name[:1].islower():
        type_text = name  # The ISO standard and GNU Prolog write `+integer`.
    return Argument(sign, name, documented_type(type_text) if type_text else None, type_text, text)


def _lines(comment: Comment) -> Iterator[_Line]:
    if not comment.text.startswith("/*"):
        text = comment.text.lstrip("%/").removeprefix("!")
        yield _Line(comment.end - len(text), text, comment.text.startswith(("%!", "%% ", "%%\t")))
        return
    is_header, has_begun = comment.text.startswith("/**"), False
    for line in _BLOCK_LINE.finditer(comment.text):
        is_blank = not line[1].strip()
        is_header, has_begun = is_header and not (is_blank and has_begun), has_begun or not is_blank
        yield _Line(comment.start + line.start(1), line[1], is_header)


def _index_before(parsed: ParsedFile, offset: int) -> int:
    return bisect_left(parsed.comments, offset, key=lambda comment: comment.start) - 1


def _stands_alone(parsed: ParsedFile, comment: Comment) -> bool:
    at = comment.start
    while at and parsed.text[at - 1] in " \t\ufeff":
        at -= 1
    return at == 0 or parsed.text[at - 1] in "\r\n"


def _continues(parsed: ParsedFile, index: int) -> bool:
    above, below = parsed.comments[index - 1], parsed.comments[index]
    is_next_line = parsed.text[above.end : below.start].strip(" \t") in ("\n", "\r\n", "\r")
    return is_next_line and "/*" not in (above.text[:2], below.text[:2]) and _stands_alone(parsed, above)


def _comments_above(parsed: ParsedFile, offset: int) -> list[Comment]:
    first = last = _index_before(parsed, offset)
    if last < 0 or not _stands_alone(parsed, parsed.comments[last]):
        return []
    gap = parsed.text[parsed.comments[last].end : offset]
    if gap.strip() or len(gap.splitlines()) > 1 + gap.endswith((" ", "\t")):
        return []
    while first > 0 and _continues(parsed, first):
        first -= 1
    return [comment for comment in parsed.comments[first : last + 1] if not _NOT_PROSE.match(comment.text)]
