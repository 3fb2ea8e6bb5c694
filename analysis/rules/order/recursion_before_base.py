"""The rule recursion-before-base."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.naming import clause_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.counters import base_cases_below
from plint.analysis.termination.suspects import Suspect, every_suspect
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Related, Severity


class _HiddenBaseCase(NamedTuple):
    suspect: Suspect


@rule("recursion-before-base", Severity.WARNING, dialects=PROLOG, late=True)
def recursion_before_base(program: Program) -> Iterator[Suspicion]:
    """A recursive clause stands above the clause that would answer, so a query loops before its first answer.

    Clauses are tried from the top. The order does not matter where the input picks one clause, and is reported only
    for a query that shows the loop, in a mode that the program uses.

    Bad:   peano(s(N)) :- peano(N).
           peano(0).
           first(X) :- peano(N), X = N.
    Good:  peano(0).
           peano(s(N)) :- peano(N).
           first(X) :- peano(N), X = N.
    """
    for suspect in every_suspect(program):
        if suspect.predicates and any(base_cases_below(program, each.clause) for each in suspect.calls):
            yield Suspicion(suspect.place, _HiddenBaseCase(suspect))


@witness_step(_HiddenBaseCase)
def _witness(runner: Runner, evidence: _HiddenBaseCase, _: Sequence[Fix]) -> Finding | None:
    found = runner.shared(witnesses.loop_cures.hidden_base_case, evidence.suspect)
    if found is None:
        return None
    clause, witness, fix = found
    base = base_cases_below(runner.program, clause)[0]
    message = f"this clause of {clause_name(clause)} recurses for ever before the base case below it is tried"
    return Finding(clause.place(), message, (fix,), (Related(base.place(), "the base case"),), witness)
