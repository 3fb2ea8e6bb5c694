"""Every setting, its default, and what it means for one file."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from plint.engine.protocol import Budgets
from plint.grammar.detection import DATALOG_SUFFIXES, declared_dialect
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.formatter.style import Style
from plint.grammar.records import dataclass
from plint.project.findings import Severity

if TYPE_CHECKING:
    from collections.abc import Collection

    from plint.project.path_patterns import Patterns

SEMANTICS = ("stratified", "well-founded", "stable")
# Names that `select` takes beside those of rules.
ALL_RULES = "all"
DEFAULT_RULES = "default"

_UNATTENDED_CEILING = Budgets(answers=1000, steps=0, seconds=60.0, memory_bytes=4 << 30, output_bytes=1_000_000)


class ConfigurationError(Exception):
    """A setting that is wrong, in words for the user."""


@dataclass(frozen=True, slots=True)
class Configuration:
    """Path patterns are written as in `.gitignore`, and are relative to `root`."""

    # The file that this was read from, and its folder.
    source: str | None = None
    root: str | None = None

    dialect: Dialect | None = None
    # (pattern, dialect): the last that matches decides.
    dialects: tuple[tuple[str, Dialect], ...] = ()
    # From `--dialect`.
    forced_dialect: Dialect | None = None
    semantics: str = "stratified"

    select: tuple[str, ...] = (DEFAULT_RULES,)
    ignore: tuple[str, ...] = ()
    severities: tuple[tuple[str, Severity], ...] = ()
    per_file_ignores: tuple[tuple[str, tuple[str, ...]], ...] = ()
    exclude: tuple[str, ...] = ()
    respect_gitignore: bool = True

    entry_points: tuple[str, ...] = ()
    # (alias, its folders), as `file_search_path/2` would give them.
    aliases: tuple[tuple[str, tuple[str, ...]], ...] = ()
    library_paths: tuple[str, ...] = ()
    include_paths: tuple[str, ...] = ()
    macros: tuple[tuple[str, str], ...] = ()
    # (name, arity), or (name, None) for every arity.
    known_predicates: frozenset[tuple[str, int | None]] = frozenset()

    budgets: Budgets = Budgets()
    witness_steps: int = 20_000
    model_budgets: Budgets = Budgets(answers=0, steps=0, seconds=300.0, memory_bytes=4 << 30)

    layout: Style = Style()

    def chosen_dialect(self, path: str, text: str) -> Dialect | None:
        """The dialect that someone asked for: in a comment, with a flag, or in the configuration, in that order."""
        return declared_dialect(text) or self.forced_dialect or self.dialect_by_pattern(path) or self._general(path)

    def dialect_by_pattern(self, path: str) -> Dialect | None:
        return next((dialect for pattern, dialect in self.dialects[::-1] if self._matches((pattern,), path)), None)

    def _general(self, path: str) -> Dialect | None:
        # Choosing a Prolog must not turn the project's Datalog into Prolog, nor choosing Soufflé its Prolog into that.
        if path.endswith(DATALOG_SUFFIXES):
            return None if self.dialect in PROLOG else self.dialect
        return None if self.dialect is Dialect.SOUFFLE else self.dialect

    def enables(self, rule: str, path: str, opt_in: bool = False) -> bool:
        selected = rule in self.select or ALL_RULES in self.select or (DEFAULT_RULES in self.select and not opt_in)
        if not selected or rule in self.ignore:
            return False
        return not any(
            (rule in rules or ALL_RULES in rules) and self._matches((pattern,), path)
            for pattern, rules in self.per_file_ignores
        )

    def severity_of(self, rule: str, default: Severity) -> Severity:
        return next((severity for name, severity in self.severities if name == rule), default)

    def vouches_for(self, alias: str | None) -> bool:
        """An alias with no folders says that what its files define is listed in `known-predicates`."""
        return (alias, ()) in self.aliases

    def knows(self, name: str, arity: int) -> bool:
        return (name, arity) in self.known_predicates or (name, None) in self.known_predicates

    def excludes(self, path: str, is_folder: bool = False) -> bool:
        return bool(self.exclude) and self._matches(self.exclude, path, is_folder)

    @property
    def unattended_budgets(self) -> Budgets:
        """The budgets for queries that run because a file was opened or linted, which no repository may lift."""
        asked, ceiling = self.budgets, _UNATTENDED_CEILING
        return replace(
            asked,
            answers=min(asked.answers or ceiling.answers, ceiling.answers),
            seconds=min(asked.seconds or ceiling.seconds, ceiling.seconds),
            memory_bytes=min(asked.memory_bytes or ceiling.memory_bytes, ceiling.memory_bytes),
            output_bytes=min(asked.output_bytes or ceiling.output_bytes, ceiling.output_bytes),
        )

    def _matches(self, patterns: tuple[str, ...], path: str, is_folder: bool = False) -> bool:
        inside = os.path.join(self.root or os.getcwd(), "")
        path = os.path.abspath(path)
        if not path.startswith(inside):
            return False
        return _compiled(patterns).cover(path[len(inside) :].replace(os.sep, "/"), is_folder)


@cache
def _compiled(patterns: tuple[str, ...]) -> Patterns:
    from plint.project.path_patterns import Patterns

    return Patterns(patterns)


def unknown_name(kind: str, name: str, known: Collection[str]) -> str:
    """The message for a key, rule or value that does not exist, with the one that was probably meant."""
    from difflib import get_close_matches

    plain = name[:80].lower().replace("_", "-")
    near = get_close_matches(plain, known, n=1) or [choice for choice in known if len(plain) > 2 and plain in choice]
    if near:
        return f"unknown {kind} {name[:80]!r}; did you mean {near[0]!r}?"
    return f"unknown {kind} {name[:80]!r}" + (f"; choose from {', '.join(known)}" if len(known) <= 20 else "")
