"""How a rule is declared. Its file is named after it, and its docstring is its page.

A rule looks at the smallest thing that it can: a call, a clause, a predicate, a component or the whole program. After
an edit, only the things that changed are looked at again.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable
from enum import Enum, auto
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from plint.grammar.dialects import DATALOG, Dialect
from plint.grammar.records import dataclass
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.analysis.witnesses.suspicion import Suspicion

Check = TypeVar("Check", bound="Callable[..., Iterable[Finding | Suspicion]]")

# The folders that hold rules, with their headings in the manual.
SECTIONS = {
    "variables": "Unsafe variables",
    "stratification": "Stratification",
    "recursion": "Recursion",
    "order": "Clause and goal order",
    "names": "Syntax and names",
    "modules": "Modules and directives",
    "modes": "Modes, types and determinism",
    "suspicious": "Suspicious code",
    "datalog": "Datalog",
    "queries": "Queries and comments",
}


class Each(Enum):
    """What a rule's function is given, after the program."""

    PROGRAM = auto()
    # Only those that are recursive.
    COMPONENT = auto()
    # Only those that have clauses.
    PREDICATE = auto()
    # Directives too, but no fact without variables.
    CLAUSE = auto()
    # A clause, and a call in it of a built-in that is named in `calls`.
    CALL = auto()


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    severity: Severity
    page: str
    dialects: frozenset[Dialect]
    opt_in: bool = False
    each: Each = Each.PROGRAM
    calls: frozenset[str] = frozenset()
    # None if its findings are made elsewhere.
    check: Callable[..., Iterable[Any]] | None = None
    # For a rule that Prolog shares with Datalog: what is run on a whole Datalog program instead.
    datalog: Callable[..., Iterable[Any]] | None = None
    # The same for Soufflé alone, where it differs from textbook Datalog.
    souffle: Callable[..., Iterable[Any]] | None = None
    # A second check, for a hazard that shows in two ways.
    also: tuple[Each, Callable[..., Iterable[Any]]] | None = None
    # `check` needs inference, so the editor shows the other findings first. `also` is never late.
    late: bool = False

    def datalog_check(self, dialect: Dialect) -> Callable[..., Iterable[Any]] | None:
        """What is run on a `DatalogProgram`. None if the rule looks at the Prolog normal form."""
        if dialect not in DATALOG:
            return None
        own = self.souffle if dialect is Dialect.SOUFFLE else None
        return own or self.datalog or (self.check if self.dialects <= DATALOG else None)

    @property
    def section(self) -> str:
        return SECTIONS[_folders()[self.name]]

    @property
    def summary(self) -> str:
        return " ".join(self.page.split("\n\n")[0].split())


_RULES: dict[str, Rule] = {}


def rule(
    name: str,
    severity: Severity,
    *,
    dialects: frozenset[Dialect],
    opt_in: bool = False,
    each: Each = Each.PROGRAM,
    calls: Collection[str] = (),
    datalog: Callable[..., Iterable[Any]] | None = None,
    souffle: Callable[..., Iterable[Any]] | None = None,
    also: tuple[Each, Callable[..., Iterable[Any]]] | None = None,
    late: bool = False,
) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        scope, page = Each.CALL if calls else each, check.__doc__ or ""
        _RULES[name] = Rule(
            name, severity, page, dialects, opt_in, scope, frozenset(calls), check, datalog, souffle, also, late
        )
        return check

    return register


def describe(name: str, severity: Severity, page: str, *, dialects: frozenset[Dialect]) -> None:
    _RULES[name] = Rule(name, severity, page, dialects)


@cache
def _folders() -> dict[str, str]:
    """The folder of each rule. No rule is imported for this."""
    return {
        name.removesuffix(".py").replace("_", "-"): folder
        for folder in SECTIONS
        for name in os.listdir(os.path.join(os.path.dirname(__file__), folder))
        if name.endswith(".py") and name != "__init__.py"
    }


def rule_names() -> tuple[str, ...]:
    return tuple(sorted(_folders()))


def rule_named(name: str) -> Rule:
    import_module(f"{__package__}.{_folders()[name]}.{name.replace('-', '_')}")
    return _RULES[name]


@cache
def all_rules() -> tuple[Rule, ...]:
    return tuple(map(rule_named, rule_names()))
