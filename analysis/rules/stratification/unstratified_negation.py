"""The rule unstratified-negation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Sign
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import other_calls, round_in_words
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import may_loop
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Finding, Fix, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


class _NegationCycle(NamedTuple):
    runaway: Runaway
    finding: Finding
    doubt: Finding | None


def _in_datalog(program: DatalogProgram) -> Iterator[Finding | Suspicion]:
    from plint.datalog.checks.cycles import negative_cycles
    from plint.datalog.evaluation.rules import Semantics
    from plint.datalog.program import lowered

    for cycle in negative_cycles(program) if lowered(program).semantics is Semantics.STRATIFIED else ():
        finding = cycle.untried_finding()
        yield Suspicion(finding.place, cycle, finding) if cycle.trial else finding


@rule(
    "unstratified-negation",
    Severity.WARNING,
    dialects=EVERY_DIALECT,
    each=Each.COMPONENT,
    datalog=_in_datalog,
)
def unstratified_negation(program: Program, component: Component) -> Iterator[Finding | Suspicion]:
    """A predicate depends on its own negation.

    In Datalog this is an error, since such a program has no single obvious model; `% plint: semantics=well-founded` or
    `stable` chooses a meaning. Prolog loops as soon as the data has a cycle. There `\\+`, `not/1`, `forall/2` and
    conditions count, unless an argument shrinks on the way round, and `tnot/1` asks for the well-founded model.

    Bad:   step(a, b). step(b, a).
           good(P) :- step(P, Q), \\+ good(Q).
    Good:  :- table good/1.
           step(a, b). step(b, a).
           good(P) :- step(P, Q), tnot(good(Q)).
    Bad (datalog):   step(a, b). step(b, a).
                     good(P) :- step(P, Q), not good(Q).
    Good (datalog):  % plint: semantics=well-founded
                     step(a, b). step(b, a).
                     good(P) :- step(P, Q), not good(Q).
    """
    for runaway in runaways(program, component, Cause.NEGATION):
        step = runaway.steps[0]
        is_negation = step.call.sign is Sign.NEGATIVE
        message = (
            f"{round_in_words(runaway.round)}, so it depends on its own {'negation' if is_negation else 'failure'}"
        )
        finding = Finding(step.call.place, message, related=other_calls(runaway, step))
        doubt = replace(finding, severity=Severity.INFO) if is_negation and not runaway.intents else None
        if may_loop(program, runaway):
            yield Suspicion(finding.place, _NegationCycle(runaway, finding, doubt), doubt)
        elif doubt:
            yield doubt


@repair_step(_NegationCycle)
def _repair(program: Program, evidence: _NegationCycle) -> list[Fix]:
    runaway = evidence.runaway
    return [witnesses.repairs.tabled_negation(program, runaway.steps)]


@witness_step(_NegationCycle)
def _witness(runner: Runner, evidence: _NegationCycle, fixes: Sequence[Fix]) -> Finding | None:
    runaway, finding, doubt = evidence
    if told := witnesses.loops.most_telling(runner, witnesses.loops.loops_of(runner, runaway), fixes):
        return witnesses.loops.reported(finding, *told)
    # A table ends the loop, and `\+` then takes a goal that is still being computed for false.
    if all((callee := runner.program.callee(step.call)) and callee.tabled for step in runaway.round):
        candidates = witnesses.loops.queries_for(runner, runaway, runaway.steps[0])
        if change := witnesses.cures.first_change(runner, candidates, fixes):
            return replace(finding, fixes=(change.fix,))
    return doubt
