"""The rule arity-mismatch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.analysis.facts.program import Program
from plint.analysis.findings import Finding, Severity
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import DATALOG, Dialect


@rule("arity-mismatch", Severity.WARNING, dialects=DATALOG, section="Datalog")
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
        from plint.analysis.souffle.program import analysed

        for finding in analysed(program).findings("arity-mismatch"):
            yield replace(finding, severity=Severity.ERROR)
    else:
        from plint.analysis.datalog.purity import arity_mismatches

        yield from arity_mismatches(program)
