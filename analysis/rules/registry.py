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

from plint.analysis.findings import Finding, Severity
from plint.grammar.dialects import Dialect
from plint.grammar.records import dataclass

if TYPE_CHECKING:
    from plint.analysis.witnesses.suspicion import Suspicion

Check = TypeVar("Check", bound="Callable[..., Iterable[Finding | Suspicion]]")

SECTIONS = (
    "Unsafe variables",
    "Stratification",
    "Recursion",
    "Clause and goal order",
    "Syntax and names",
    "Suspicious code",
    "Datalog",
    "Queries and comments",
)
_NOT_RULES = ("__init__.py", "registry.py", "pages.py")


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
    section: str
    opt_in: bool = False
    each: Each = Each.PROGRAM
    calls: frozenset[str] = frozenset()
    # None if its findings are made elsewhere.
    check: Callable[..., Iterable[Any]] | None = None
    # For a rule that Prolog shares with Datalog: what is run on a whole Datalog program instead.
    datalog: Callable[..., Iterable[Any]] | None = None
    # A second check, for a hazard that shows in two ways.
    also: tuple[Each, Callable[..., Iterable[Any]]] | None = None

    @property
    def summary(self) -> str:
        return " ".join(self.page.split("\n\n")[0].split())


_RULES: dict[str, Rule] = {}


def rule(
    name: str,
    severity: Severity,
    *,
    dialects: frozenset[Dialect],
    section: str,
    opt_in: bool = False,
    each: Each = Each.PROGRAM,
    calls: Collection[str] = (),
    datalog: Callable[..., Iterable[Any]] | None = None,
    also: tuple[Each, Callable[..., Iterable[Any]]] | None = None,
) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        scope, page = Each.CALL if calls else each, check.__doc__ or ""
        _RULES[name] = Rule(
            name, severity, page, dialects, section, opt_in, scope, frozenset(calls), check, datalog, also
        )
        return check

    return register


def describe(name: str, severity: Severity, page: str, *, dialects: frozenset[Dialect], section: str) -> None:
    _RULES[name] = Rule(name, severity, page, dialects, section)


@cache
def rule_names() -> tuple[str, ...]:
    """Sorted. No rule is imported for this."""
    files = os.listdir(os.path.dirname(__file__))
    return tuple(
        sorted(name[:-3].replace("_", "-") for name in files if name.endswith(".py") and name not in _NOT_RULES)
    )


def rule_named(name: str) -> Rule:
    import_module(f"{__package__}.{name.replace('-', '_')}")
    return _RULES[name]


@cache
def all_rules() -> tuple[Rule, ...]:
    return tuple(map(rule_named, rule_names()))
