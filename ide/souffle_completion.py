"""What can be typed at a place in a Soufflé program."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from plint.datalog.souffle.symbols import Symbol
from plint.grammar.souffle import words as reserved
from plint.ide.cursor import Cursor
from plint.ide.descriptions import describe_symbol
from plint.ide.entities import Kind
from plint.ide.souffle_names import spellings, symbols_of
from plint.ide.suggestions import Candidate, Suggestion, word

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram

_NAMING_RELATIONS = (".input", ".output", ".printsize", ".limitsize", ".override")
_CONTINUING = (",", "<:", "=", "|", "<", ":")


def candidates(program: SouffleProgram, cursor: Cursor, words: list[str]) -> Iterator[Candidate]:
    first, last = cursor.tokens[:1] or [""], cursor.tokens[-1:] or [""]
    # A directive has no period: it ends where it could.
    is_open = first[0].startswith(".") and (cursor.brackets or last[0] in (first[0], *_CONTINUING))
    if cursor.prefix.startswith("."):
        yield from (word(directive, Kind.KEYWORD) for directive in reserved.DIRECTIVES)
    elif is_open:
        yield from _in_directive(program, cursor, first[0], last[0])
    elif cursor.call or last[0] in ("=", "<", ">", "+", "-", "*", "/"):
        yield from (word(name, Kind.VARIABLE) for name in words if name not in reserved.RESERVED and name != "_")
        yield from _symbols(program, cursor, Kind.BRANCH, Kind.FUNCTOR)
        yield from (word(name, Kind.KEYWORD, 3) for name in reserved.FUNCTORS | reserved.AGGREGATES)
    else:
        yield from _symbols(program, cursor, Kind.RELATION)
        if cursor.neck:
            yield from (word(name, Kind.VARIABLE, 2) for name in words if name not in reserved.RESERVED and name != "_")
        elif first[0] == ".decl":
            yield from (word(name, Kind.KEYWORD, 3) for name in reserved.QUALIFIERS)


def _in_directive(program: SouffleProgram, cursor: Cursor, directive: str, last: str) -> Iterator[Candidate]:
    if directive in _NAMING_RELATIONS:
        yield from () if cursor.brackets else _symbols(program, cursor, Kind.RELATION, is_called=False)
    elif directive in (".init", ".comp") and last in ("=", ":"):
        yield from _symbols(program, cursor, Kind.COMPONENT)
    elif last in _CONTINUING and not (last == "," and cursor.brackets):
        yield from _symbols(program, cursor, Kind.TYPE, is_called=False)
        yield from (word(name, Kind.TYPE, 1) for name in reserved.PRIMITIVE_TYPES)


def _symbols(program: SouffleProgram, cursor: Cursor, *kinds: Kind, is_called: bool = True) -> Iterator[Candidate]:
    for symbol in symbols_of(program).symbols:
        if Kind(symbol.kind.value) in kinds:
            for text in spellings(symbol):
                is_inner = symbol.component is not None and "." not in text
                if not (is_inner and cursor.in_comment):
                    yield Candidate(text, 1 + is_inner, partial(_suggestion, program, symbol, text, is_called))


def _suggestion(program: SouffleProgram, symbol: Symbol, text: str, is_called: bool) -> Suggestion:
    description = describe_symbol(program, symbol)
    arguments = description.names if is_called else ()
    return Suggestion(text, Kind(symbol.kind.value), text, arguments, description.signature(text), description.text)
