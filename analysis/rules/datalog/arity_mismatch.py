"""The rule arity-mismatch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import DATALOG
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram
    from plint.datalog.souffle.program import SouffleProgram


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    return (replace(finding, severity=Severity.ERROR) for finding in program.checked.findings("arity-mismatch"))


@rule("arity-mismatch", Severity.WARNING, dialects=DATALOG, souffle=_in_souffle)
def arity_mismatch(program: DatalogProgram) -> Iterator[Finding]:
    """One relation is used with two numbers of arguments, or against its declaration.

    In textbook Datalog the two are different relations, so a goal with an argument missing silently matches nothing.
    Soufflé rejects the program, so there it is an error.

    Bad (datalog):   works(kim, sales, 2019).
                     seller(P) :- works(P, sales).
    Good (datalog):  works(kim, sales, 2019).
                     seller(P) :- works(P, sales, _).
    """
    from plint.datalog.checks.purity import arity_mismatches

    yield from arity_mismatches(program)
