"""The rule overlapping-base-case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import clause_name, other_calls
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import is_deliberate
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity


class _UnguardedRecursion(NamedTuple):
    runaway: Runaway


@rule("overlapping-base-case", Severity.WARNING, dialects=PROLOG, each=Each.COMPONENT)
def overlapping_base_case(program: Program, component: Component) -> Iterator[Suspicion]:
    """The recursive clause also takes the base case's input, so backtracking runs past it.

    The first answer is right. Asking for another, or any later failure, tries the recursive clause on the base case's
    input, and the counter runs away.

    Bad:   power(_, 0, 1).
           power(B, E, P) :- E1 is E - 1, power(B, E1, Q), P is Q * B.
    Good:  power(_, 0, 1).
           power(B, E, P) :- E > 0, E1 is E - 1, power(B, E1, Q), P is Q * B.
    """
    for runaway in runaways(program, component, Cause.UNGUARDED):
        if not is_deliberate(program, component, runaway):
            yield Suspicion(runaway.steps[0].call.place, _UnguardedRecursion(runaway))


@repair_step(_UnguardedRecursion)
def _repair(program: Program, evidence: _UnguardedRecursion) -> list[Fix]:
    step = evidence.runaway.steps[0]
    return list(witnesses.repairs.guards(program, step))


@witness_step(_UnguardedRecursion)
def _witness(runner: Runner, evidence: _UnguardedRecursion, fixes: Sequence[Fix]) -> Finding | None:
    runaway = evidence.runaway
    step = runaway.steps[0]
    if runner.shared(witnesses.loops.hidden_base_case, runaway):
        return None
    counter = step.counters[0].variable.name if step.counters else "its argument"
    message = f"nothing keeps {clause_name(step.clause)} from recursing when {counter} has passed the base case"
    finding = Finding(step.call.place, message, related=other_calls(runaway, step))
    if told := witnesses.loops.most_telling(runner, witnesses.loops.loops_of(runner, runaway), fixes):
        return witnesses.loops.reported(finding, *told)
    # The base case's input may be one that the recursive clause cannot even compute with, such as a zero divisor.
    for query in islice(witnesses.loops.queries_for(runner, runaway, step), 4):
        result = runner.run(query.text)
        is_late_error = result is not None and result.answers and "evaluation_error" in (result.error or "")
        if result and is_late_error and (cured := witnesses.cures.cures(runner, query.text, fixes, result.answers)):
            return replace(finding, witness=witnesses.cures.misbehaviour(result), fixes=witnesses.cures.fixes_of(cured))
    return None
