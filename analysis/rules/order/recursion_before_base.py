"""The rule recursion-before-base."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import clause_name
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import may_loop
from plint.analysis.termination.steps import base_cases_below
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Related, Severity


class _LateBaseCase(NamedTuple):
    runaway: Runaway


@rule("recursion-before-base", Severity.WARNING, dialects=PROLOG, each=Each.COMPONENT)
def recursion_before_base(program: Program, component: Component) -> Iterator[Suspicion]:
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
    for runaway in runaways(program, component, Cause.STALLED, Cause.RECEDING, Cause.UNGUARDED, Cause.LOOKUP):
        steps = [step for step in runaway.steps if base_cases_below(program, step.clause)]
        if steps and may_loop(program, runaway):
            yield Suspicion(steps[0].clause.place(), _LateBaseCase(runaway))


@witness_step(_LateBaseCase)
def _witness(runner: Runner, evidence: _LateBaseCase, fixes: Sequence[Fix]) -> Finding | None:
    runaway = evidence.runaway
    found = runner.shared(witnesses.loops.hidden_base_case, runaway)
    if found is None:
        return None
    clause, witness, fix = found
    base = base_cases_below(runner.program, clause)[0]
    message = f"this clause of {clause_name(clause)} recurses for ever before the base case below it is tried"
    return Finding(clause.place(), message, (fix,), (Related(base.place(), "the base case"),), witness)
