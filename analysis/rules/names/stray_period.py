"""The rule stray-period."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.program.strays import strays
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Edit, Finding, Fix, Place, Related, Severity
from plint.project.outline import Kind


@rule("stray-period", Severity.WARNING, dialects=PROLOG)
def stray_period(program: Program) -> Iterator[Finding]:
    """A period stands where a comma was meant, so the rest of the body has become a clause of its own.

    Bad:   greet(Name) :-
               write(hello).
               write(Name),
               nl.
    Good:  greet(Name) :-
               write(hello),
               write(Name),
               nl.
    """
    for rest, first in strays(program).items():
        start, goals = program.normal(first), program.normal(rest)
        assert start is not None and goals is not None
        is_head = start.kind is Kind.FACT and first not in strays(program)
        place, meant = Place(first.path, len(first.text) - 1, len(first.text), first), " :-" if is_head else ","
        fix = Fix("write :- instead" if is_head else "write a comma instead", (Edit(place, meant),))
        related = Related(goals.place(), "these goals are now a clause of their own")
        yield Finding(place, "this period ends the clause, and the goals after it never run", (fix,), (related,))
