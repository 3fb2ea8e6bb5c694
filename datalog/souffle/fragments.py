"""Tells a whole Soufflé program from a fragment that no reachable `#include` brings in.

Code bases put programs together in ways that the text does not show: a build script joins files, or an include stands
under an `#ifdef` whose macro comes from the command line. A fragment borrows the macros of the project's other files,
and a name that those files know is not reported as undeclared. They are skimmed for words, never parsed.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Final, NamedTuple

from plint.datalog.souffle.checked import CheckedProgram
from plint.grammar.detection import DATALOG_SUFFIXES
from plint.grammar.souffle.lexemes import COMMENT, CONTINUATION, NAME, PREPROCESSOR_LINE, STRING, without_comments
from plint.grammar.souffle.reader import SouffleReader
from plint.grammar.souffle.units import Opener, Unit

if TYPE_CHECKING:
    from plint.project.files import Files

_MOST_CHARACTERS: Final = 20_000_000
_SHARE_DECLARED_ELSEWHERE: Final = 0.75
_MANY_NAMES: Final = 12
# How many names must be undeclared for another file to count, by the signs that it is a separate program.
_NAMES_NEEDED: Final = (1, 4, _MANY_NAMES)

_PIECE: Final = re.compile(rf"{STRING}|{COMMENT}|({PREPROCESSOR_LINE})")
_WORD: Final = re.compile(NAME)
_DECLARATION: Final = re.compile(
    rf"\.(?:decl|type|number_type|symbol_type|comp|init|functor)\s+({NAME}(?:\s*,\s*{NAME})*+)|[=|]\s*({NAME})\s*\{{"
)
_DEFINITION: Final = re.compile(r"\s*#\s*define\s+((\w+)(?:\([^)]*\))?)(.*)", re.DOTALL)


class _WordsOfFile(NamedTuple):
    # Outside preprocessor lines.
    words: frozenset[str]
    declared: frozenset[str]
    # By name: the name with its parameters, and the replacement.
    macros: Mapping[str, tuple[str, str]]
    has_output: bool


@lru_cache(maxsize=4096)
def _skim(text: str) -> _WordsOfFile:
    macros: dict[str, tuple[str, str]] = {}

    def note(piece: re.Match[str]) -> str:
        if piece[1] and (found := _DEFINITION.match(re.sub(CONTINUATION, " ", without_comments(piece[1])))):
            macros.setdefault(found[2], (found[1], found[3].strip()))
        return " "

    code = _PIECE.sub(note, text)
    declared = _WORD.findall(" ".join(" ".join(names) for names in _DECLARATION.findall(code)))
    has_output = ".output" in code or ".printsize" in code
    return _WordsOfFile(frozenset(_WORD.findall(code)), frozenset(declared), macros, has_output)


class RootReader:
    """Reads the file that no other is seen to include, with all that it includes, once after each edit."""

    def __init__(self, path: str, files: Files) -> None:
        self._path, self._files, self._reader = path, files, SouffleReader(path)
        # The macros taken from other files. They are kept, since a change means reading the program twice.
        self._borrowed: dict[str, str] = {}
        self._latest: CheckedProgram | None = None

    def read(self, open_include: Opener, is_named_in_an_include: Callable[[], bool]) -> CheckedProgram:
        unit = self._read(open_include)
        missing = self._check(unit).undeclared
        is_suspect = bool(missing) or not unit.complete
        own = [_skim(file.text) for file in unit.files.values()] if is_suspect else []
        others = [_skim(text) for text in self._other_texts(unit)] if is_suspect else []
        is_fragment = bool(missing) and (is_named_in_an_include() or _is_declared_elsewhere(missing, own, others))
        given = [name.partition("(")[0] for name, _ in self._files.configuration(self._path).macros]
        borrowed = _macros_to_borrow(own, others, [*given, *unit.macros]) if is_fragment or not unit.complete else {}
        if borrowed != self._borrowed:
            self._borrowed = borrowed
            unit = self._read(open_include)
        if not is_fragment:
            return self._check(unit)
        elsewhere = frozenset[str]().union(*(other.words | other.macros.keys() for other in others))
        return self._check(replace(unit, elsewhere=elsewhere))

    def _check(self, unit: Unit) -> CheckedProgram:
        if self._latest is None or self._latest.unit is not unit:
            self._latest = CheckedProgram(unit, self._latest)
        return self._latest

    def _read(self, open_include: Opener) -> Unit:
        macros = self._borrowed | dict(self._files.configuration(self._path).macros)
        return self._reader.read(self._files.decoded(self._path).text, open_include, macros)

    def _other_texts(self, unit: Unit) -> Iterator[str]:
        files, size = self._files, 0
        for folder in files.folders_around(self._path):
            for path in files.programs_in(folder):
                is_other = path.endswith(DATALOG_SUFFIXES) and path not in unit.files
                if is_other and (not os.path.islink(path) or files.may_read(path, self._path)):
                    text = files.text(path) or ""
                    if (size := size + len(text)) > _MOST_CHARACTERS:
                        return
                    yield text


def _is_declared_elsewhere(missing: set[str], own: list[_WordsOfFile], others: list[_WordsOfFile]) -> bool:
    """The signs that two files are separate programs: either has outputs, and both declare one name."""
    declared = frozenset[str]().union(*(part.declared for part in own))
    has_output = any(part.has_output for part in own)
    partners = [
        other
        for other in others
        if len(missing) >= _NAMES_NEEDED[(has_output or other.has_output) + (not declared.isdisjoint(other.declared))]
    ]
    found = {name for name in missing if any(name in other.declared or name in other.macros for other in partners)}
    return len(found) >= min(_SHARE_DECLARED_ELSEWHERE * len(missing), _MANY_NAMES)


def _macros_to_borrow(own: list[_WordsOfFile], others: list[_WordsOfFile], defined: Iterable[str]) -> dict[str, str]:
    """The macros that a fragment uses and does not define. A definition under a false `#if` will do."""
    available = {name: macro for part in reversed(own + others) for name, macro in part.macros.items()}
    for name in [*defined, *(name for part in own for name in part.declared)]:
        available.pop(name, None)
    pending = [word for part in own for word in part.words & available.keys()]
    pending += [word for part in own for _, body in part.macros.values() for word in _WORD.findall(body)]
    borrowed = {}
    while pending:
        if macro := available.pop(pending.pop(), None):
            borrowed[macro[0]] = macro[1]
            pending += _WORD.findall(macro[1])
    return borrowed
