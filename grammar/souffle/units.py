"""What reading a Soufflé program gives: the main file and all that it includes, as one unit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from plint.grammar.clauses import ParsedFile
from plint.grammar.souffle.statements import Statement

# (the including file, the name as written) to the included file's path and text, or None if there is none to be had.
Opener: TypeAlias = Callable[[str, str], tuple[str, str] | None]


@dataclass(frozen=True, slots=True)
class Include:
    """An `#include` or `.include` that was reached. The span is that of the name, with its quotes, in `path`."""

    path: str
    start: int
    end: int
    name: str
    target: str | None


@dataclass(frozen=True, slots=True)
class PreprocessorProblem:
    """The span counts from the start of the file."""

    path: str
    start: int
    end: int
    message: str
    # False for what the C preprocessor lets pass.
    fatal: bool = True


@dataclass(frozen=True, eq=False)
class Unit:
    path: str
    # Every file that was read, the main one first.
    files: Mapping[str, ParsedFile]
    statements: tuple[Statement, ...]
    includes: tuple[Include, ...] = ()
    problems: tuple[PreprocessorProblem, ...] = ()
    # The bits of a number: the macro RAM_DOMAIN_SIZE.
    word_size: int = 32
    # The names of the macros that the program defines.
    macros: frozenset[str] = frozenset()
    # For what is only a fragment of a program: the words of the files that may hold the rest.
    elsewhere: frozenset[str] | None = None
    is_word_size_chosen: bool = False

    @property
    def chosen_word_size(self) -> int | None:
        return self.word_size if self.is_word_size_chosen else None

    @property
    def complete(self) -> bool:
        """False if text is missing, so that a name may be declared where we cannot see."""
        return all(include.target for include in self.includes) and not any(p.fatal for p in self.problems)
