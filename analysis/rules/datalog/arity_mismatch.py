"""The rule arity-mismatch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import DATALOG, Dialect
from plint.project.findings import Finding, Severity


@rule("arity-mismatch", Severity.WARNING, dialects=DATALOG)
def arity_mismatch(program: Program) -> Iterator[Finding]:
    """One relation is used with two numbers of arguments, or against its declaration.

    In textbook Datalog the two are different relations, so a goal with an argument missing silently matches nothing.
    Soufflé rejects the program, so there it is an error.

    Bad (datalog):   works(kim, sales, 2019).
                     seller(P) :- works(P, sales).
    Good (datalog):  works(kim, sales, 2019).
                     seller(P) :- works(P, sales, _).
    """
    if program.dialect is Dialect.SOUFFLE:
        from plint.datalog.souffle.program import analysed

        for finding in analysed(program).findings("arity-mismatch"):
            yield replace(finding, severity=Severity.ERROR)
    else:
        from plint.datalog.purity import arity_mismatches

        yield from arity_mismatches(program)
