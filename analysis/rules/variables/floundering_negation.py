"""The rule floundering-negation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.binders import bound_by
from plint.analysis.inference.blame import Blame, Site, blames, is_reportable
from plint.analysis.inference.intent import Basis
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.translation import COMPARISONS, TYPE_TESTS
from plint.analysis.program.goals import Call, Cut, Goal, Not, conjuncts
from plint.analysis.program.naming import goal_name, term_name
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.project.findings import Finding, Fix, Severity

# Negating one of these asks about the state of the variable, or raises.
_STATE_TESTS = frozenset({"var", *TYPE_TESTS, *COMPARISONS})


class _EarlyNegation(NamedTuple):
    blame: Blame
    binders: tuple[Goal, ...]
    finding: Finding
    provisional: Finding | None


@rule("floundering-negation", Severity.WARNING, dialects=PROLOG, late=True)
def floundering_negation(program: Program) -> Iterator[Suspicion]:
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
    reported: set[Goal] = set()
    for blame in blames(program, Fault.EARLY_NEGATION):
        clause, goal, variable, _ = site = blame.source
        is_own = blame.site is site and blame.is_certain
        if goal in reported or blame.basis is Basis.DOUBTFUL or not is_reportable(program, clause):
            continue
        # `\\==` of a variable that is surely unbound is a constant test.
        binders = () if is_own and type(goal) is Call and goal.name == "\\==" else _binders(program, site)
        if binders:
            reported.add(goal)
            binder, name = goal_name(clause, binders[0]), term_name(clause, variable)
            message = f"{goal_name(clause, goal, quoted=True)} runs before {binder} has bound {name}"
            finding = Finding(clause.place(goal.node), message)
            always_fails = type(goal) is Call and variable in goal.args
            provisional = None if not is_own else finding if always_fails else _doubt(finding)
            yield Suspicion(finding.place, _EarlyNegation(blame, binders, finding, provisional), provisional)


def _binders(program: Program, site: Site) -> tuple[Goal, ...]:
    goal, calls = site.goal, calls_in((site.goal,))
    if not calls or calls[0].name in _STATE_TESTS or (type(goal) is Not and type(conjuncts(goal.goal)[0]) is Not):
        return ()
    # What a cut commits to is an alternative to the negation, not a part of the same question.
    after = takewhile(lambda later: type(later) is not Cut, surroundings(program, site.clause, goal).after)
    binding = {later: bound_by(later) for later in after if type(later) is not Not}
    if not any(variable_keys(site.node) & keys for keys in binding.values()):
        return ()
    return tuple([later for later, keys in binding.items() if keys & variable_keys(goal.node)])


def _doubt(finding: Finding) -> Finding:
    return replace(finding, severity=Severity.INFO)


@repair_step(_EarlyNegation)
def _repair(program: Program, evidence: _EarlyNegation) -> list[Fix]:
    clause, goal, _, _ = evidence.blame.source
    moves = witnesses.repairs.reorderings(program, clause, goal, evidence.binders)
    return [*moves, witnesses.repairs.as_dif(program, clause, goal)]


@witness_step(_EarlyNegation)
def _witness(runner: Runner, evidence: _EarlyNegation, fixes: Sequence[Fix]) -> Finding | None:
    blame, _, finding, provisional = evidence
    dif = fixes[-1]
    change = witnesses.cures.first_change(runner, witnesses.faults.queries_to(runner, blame), fixes)
    if change is None:
        # The facts that would show it may not have been asserted yet.
        callees = map(runner.program.callee, calls_in((blame.source.goal,)))
        return provisional or (_doubt(finding) if any(each and each.dynamic for each in callees) else None)
    alike = witnesses.cures.cures(runner, change.query, [dif] if change.fix is not dif else [], change.after.answers)
    witness = change.witness("with dif/2" if change.fix is dif else "with the goals swapped")
    return replace(finding, witness=witness, fixes=(change.fix, *witnesses.cures.fixes_of(alike)))
