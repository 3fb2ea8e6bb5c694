"""The rule unbound-arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.binders import later_binders
from plint.analysis.inference.blame import Blame, Site, blames, is_reportable
from plint.analysis.inference.intent import Basis
from plint.analysis.inference.transfer import Fault
from plint.analysis.program.goals import Call, Goal
from plint.analysis.program.naming import goal_name, term_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.grammar.syntax import Compound, Variable, variables
from plint.project.findings import Behaviour, Finding, Fix, Related, Severity, Witness


class _MissingInput(NamedTuple):
    blame: Blame
    certain: Finding | None


@rule("unbound-arithmetic", Severity.WARNING, dialects=PROLOG, late=True)
def unbound_arithmetic(program: Program) -> Iterator[Suspicion]:
    """`is`, a comparison or another built-in is reached before its input is bound.

    It raises an instantiation error. The variable may be unbound in the clause itself, on one branch, or because a
    caller, an inline query or a `%!` mode comment leaves it so. Move the goal after the one that binds the variable,
    or use the constraints of `library(clpfd)`, which need no bound input.

    Bad:   count([], 0).
           count([_|T], N) :- N is M + 1, count(T, M).
    Good:  count([], 0).
           count([_|T], N) :- count(T, M), N is M + 1.
    """
    for blame in blames(program, Fault.UNBOUND):
        if blame.basis is not Basis.DOUBTFUL or (program.module is None and any(_moves(program, blame))):
            certain = _finding(blame, blame.site) if blame.is_certain else None
            yield Suspicion(blame.site.clause.place(blame.site.goal.node), _MissingInput(blame, certain), certain)


def _sites(blame: Blame) -> list[Site]:
    """The goals whose moving might bind the variable in time."""
    return [*dict.fromkeys([blame.site, blame.source, *blame.between])]


def _binders(program: Program, site: Site) -> tuple[Goal, ...]:
    if site.clause.source.path not in program.files:
        return ()
    return later_binders(program, site.clause, site.goal, variable_keys(site.node))


def _moves(program: Program, blame: Blame) -> Iterator[tuple[Fix, Site]]:
    for site in reversed(_sites(blame)):
        binders = _binders(program, site)
        for fix in witnesses.repairs.reorderings(program, site.clause, site.goal, binders) if binders else ():
            yield fix, site
        # Data that is written out is an input, so it may stand in the place of the result by mistake.
        if type(site.goal) is Call and site.goal is not blame.source.goal and is_reportable(program, site.clause):
            for other in site.goal.args:
                if type(other) is Compound and not variables(other):
                    yield witnesses.retyping.swap(site.clause, site.node, other), site


def _finding(blame: Blame, site: Site) -> Finding:
    source, name = blame.source, term_name(site.clause, site.node)
    if type(site.node) is not Variable or site.given.is_bound:
        unbound = f"{name} still has an unbound variable in it"
    else:
        unbound = "`_` is never bound" if name == "_" else f"{name} is still unbound"
    place, needing = site.clause.place(site.goal.node), goal_name(source.clause, source.goal)
    if site.goal is source.goal:
        return Finding(place, f"{unbound} when {needing} needs it")
    related = Related(source.clause.place(source.goal.node), f"{needing} needs it here")
    return Finding(place, f"{unbound}, and {goal_name(site.clause, site.goal)} needs it as an input", (), (related,))


@witness_step(_MissingInput)
def _witness(runner: Runner, evidence: _MissingInput, _: Sequence[Fix]) -> Finding | None:
    blame, best = evidence
    moves = dict(_moves(runner.program, blame))
    is_shown = False
    for query, _result in islice(witnesses.faults.raising(runner, blame), 4):
        cured = witnesses.cures.cures(runner, query.text, moves)
        is_sensible = witnesses.cures.has_answers(cured)
        if is_sensible or (not is_shown and blame.basis is not Basis.DOUBTFUL):
            site = moves[max(cured, key=lambda cure: bool(cure.result.answers)).fix] if cured else blame.site
            fixes = [cure.fix for cure in cured if moves[cure.fix] is site]
            fixes += _as_constraint(runner, blame, site, query.text, query.written)
            witness = Witness(query.text, Behaviour.RAISES, "it raises an instantiation error")
            best, is_shown = replace(_finding(blame, site), witness=witness, fixes=tuple(fixes)), True
            if is_sensible or query.written or not moves:
                break
    return best


def _as_constraint(runner: Runner, blame: Blame, site: Site, query: str, is_written: bool) -> list[Fix]:
    """A constraint that is merely left pending would hide the mistake, unless the author asked that very query."""
    source = blame.source
    if type(source.goal) is not Call or source.clause.source.path != site.clause.source.path:
        return []
    if term_name(site.clause, site.node) == "_":
        return []
    fix = witnesses.repairs.constraint(runner.program, source.clause, source.goal)
    cured = witnesses.cures.cures(runner, query, [fix])
    return [fix for cure in cured if is_written or not any(answer.conditions for answer in cure.result.answers)]
