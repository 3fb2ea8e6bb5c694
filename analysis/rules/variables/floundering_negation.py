"""The rule floundering-negation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.goal_order import EarlyNegation, early_negations
from plint.analysis.inference.instantiation import FRESH, flow
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import calls_in
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import goal_name
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity


class _Floundering(NamedTuple):
    clause: NormalClause
    early: EarlyNegation
    finding: Finding
    provisional: Finding | None


@rule("floundering-negation", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE)
def floundering_negation(program: Program, clause: NormalClause) -> Iterator[Suspicion]:
    """`\\+`, `not/1` or `\\=` tests a variable that only a later goal binds.

    On an unbound variable, `\\+ booked(R)` asks whether no room at all is booked, not for a room that is not. So the
    answers depend on the order of the goals. It is quiet where callers or declared modes bind the variable.

    Bad:   room(a). room(b).
           booked(a).
           free(R) :- \\+ booked(R), room(R).
    Good:  room(a). room(b).
           booked(a).
           free(R) :- room(R), \\+ booked(R).
    """
    for early in early_negations(program, clause):
        name, binder = early.variable.name, goal_name(clause, early.binders[0])
        message = f"{goal_name(clause, early.goal, quoted=True)} runs before {binder} has bound {name}"
        finding = Finding(clause.place(early.goal.node), message)
        provisional = None if early.intents else finding if _always_fails(program, clause, early) else _doubt(finding)
        yield Suspicion(finding.place, _Floundering(clause, early, finding, provisional), provisional)


def _always_fails(program: Program, clause: NormalClause, early: EarlyNegation) -> bool:
    goal = early.goal
    return type(goal) is Call and any(flow(program, clause).state(goal, side) == FRESH for side in goal.args)


def _doubt(finding: Finding) -> Finding:
    return replace(finding, severity=Severity.INFO)


@repair_step(_Floundering)
def _repair(program: Program, evidence: _Floundering) -> list[Fix]:
    clause, early, _, _ = evidence
    moves = list(witnesses.repairs.reorderings(program, clause, early.goal, early.binders))
    dif = witnesses.repairs.as_dif(program, clause, early.goal)
    return [*moves, dif]


@witness_step(_Floundering)
def _witness(runner: Runner, evidence: _Floundering, fixes: Sequence[Fix]) -> Finding | None:
    clause, early, finding, provisional = evidence
    program = runner.program
    dif = fixes[-1]
    change = witnesses.cures.first_change(runner, witnesses.queries.queries(runner, clause, early.intents), fixes)
    if change is None:
        # The facts that would show it may not have been asserted yet.
        callees = map(program.callee, calls_in((early.goal,)))
        return provisional or (_doubt(finding) if any(each and each.dynamic for each in callees) else None)
    alike = witnesses.cures.cures(runner, change.query, [dif] if change.fix is not dif else [], change.after.answers)
    witness = change.witness("with dif/2" if change.fix is dif else "with the goals swapped")
    return replace(finding, witness=witness, fixes=(change.fix, *witnesses.cures.fixes_of(alike)))
