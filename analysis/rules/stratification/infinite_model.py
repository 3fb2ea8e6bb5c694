"""The rule infinite-model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import DATALOG
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


@rule("infinite-model", Severity.WARNING, dialects=DATALOG)
def infinite_model(program: DatalogProgram) -> Iterator[Finding | Suspicion]:
    """Recursion builds ever new numbers or terms, with no bound, so bottom-up evaluation never ends.

    Counting along a relation, as the length of a path does, ends unless the facts form a cycle. That is a warning if
    the facts in the file do form one, and info if they cannot be seen or are too many to try.

    Bad (datalog):   tick(0).
                     tick(N) :- tick(M), N = M + 1.
    Good (datalog):  tick(0).
                     tick(N) :- tick(M), M < 10, N = M + 1.
    """
    from plint.analysis.termination.datalog_growth import growths

    for growth in growths(program):
        yield Suspicion(growth.place, growth) if growth.trial else growth.untried_finding()
