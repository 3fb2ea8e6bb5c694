"""Gathers what is wrong with a Soufflé program under the names of the rules that report it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum
from functools import cache, partial
from typing import NamedTuple

from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound, Node
from plint.project.findings import Edit, Finding, Fix, Place, Related
from plint.project.spelling import nearest

# Comparing a name with more than this many would be felt at each keystroke.


class Fault(Enum):
    UNDECLARED = "undeclared-relation"
    ARITY = "arity-mismatch"
    TYPE = "type-mismatch"
    DUPLICATE = "duplicate-definition"
    COMPONENT = "invalid-component"
    DIRECTIVE = "invalid-directive"
    UNSAFE = "unsafe-variable"


class Problem(NamedTuple):
    fault: Fault
    finding: Finding
    # The name that stands for nothing, if that is the fault, without the instances that qualify it.
    missing: str | None = None
    with_advice: Callable[[], Finding] | None = None

    @property
    def advised(self) -> Finding:
        return self.with_advice() if self.with_advice else self.finding


class Problems(list[Problem]):
    def add(self, fault: Fault, clause: Clause, node: Node, message: str, *related: Related) -> None:
        self.append(Problem(fault, Finding(Place.of(clause, node), message, related=related)))

    def lacking(self, fault: Fault, clause: Clause, node: Node, message: str, name: str) -> None:
        """Reports a fault that a declaration of the name could mend."""
        self.append(Problem(fault, Finding(Place.of(clause, node), message), name))

    def unknown(
        self, fault: Fault, clause: Clause, name: Atom, message: str, known: Callable[[], Iterable[str]]
    ) -> None:
        """Reports a name that stands for nothing. The nearest that does is looked for only if the finding is shown."""
        finding = Finding(Place.of(clause, name), message)
        advised = cache(partial(_with_nearest, finding, clause, name, known))
        self.append(Problem(fault, finding, name.name.rpartition(".")[2], advised))


def _with_nearest(finding: Finding, clause: Clause, name: Atom, known: Callable[[], Iterable[str]]) -> Finding:
    if (near := nearest(name.name, known())) is None:
        return finding
    fixes = (Fix(f"Write {near}", (Edit(finding.place, near),)),) if is_written(clause, name) else ()
    return Finding(finding.place, f"{finding.message}; did you mean {near}?", fixes)


def name_of(compound: Compound) -> Atom:
    """The name of a relation, branch or functor where it is used, without its `$` or `@`."""
    return Atom(compound.name_start, compound.name_end, compound.name.lstrip("$@").rstrip(":"))


def is_written(clause: Clause, name: Atom) -> bool:
    """False where a macro wrote the name."""
    return clause.source(name) == name.name
