"""The rule unbound-arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.entries import expects_error
from plint.analysis.inference.goal_order import EarlyCall, early_calls, later_binders
from plint.analysis.inference.inputs import Need, needs, positions
from plint.analysis.inference.instantiation import FRESH, all_unbound_if
from plint.analysis.inference.intents import Basis, Intent, clause_intents
from plint.analysis.program.goals import Call, Goal, NormalClause
from plint.analysis.program.program import Program
from plint.analysis.program.strays import is_cut_in_two
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import goal_name
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.grammar.syntax import Variable, variables
from plint.project.findings import Behaviour, Finding, Fix, Related, Severity, Witness

_MOST_NEEDS = 50


class _Site(NamedTuple):
    """The goal to blame: the built-in itself, or a call that leads to it."""

    clause: NormalClause
    call: Call
    variables: tuple[Variable, ...]


class _UnboundInput(NamedTuple):
    sites: Sequence[_Site]
    clause: NormalClause
    need: Need
    intents: Sequence[Intent]
    certain: Finding | None


class _UnboundArgument(NamedTuple):
    clause: NormalClause
    early: EarlyCall


@rule("unbound-arithmetic", Severity.WARNING, dialects=PROLOG, each=Each.CLAUSE)
def unbound_arithmetic(program: Program, clause: NormalClause) -> Iterator[Suspicion]:
    """`is`, a comparison or another built-in is reached before its input is bound.

    It raises an instantiation error. The variable may be unbound in the clause itself, on one branch, or because a
    caller, an inline query or a `%!` mode comment leaves it so. Move the goal after the one that binds the variable,
    or use the constraints of `library(clpfd)`, which need no bound input.

    Bad:   count([], 0).
           count([_|T], N) :- N is M + 1, count(T, M).
    Good:  count([], 0).
           count([_|T], N) :- count(T, M), N is M + 1.
    """
    for early in early_calls(program, clause):
        yield Suspicion(early.call.place, _UnboundArgument(clause, early))
    for need in islice(needs(program, clause), _MOST_NEEDS):
        heads = all_unbound_if(program, need.states)
        if not heads or expects_error(clause) or is_cut_in_two(program, clause):
            continue
        own = _Site(clause, need.call, need.variables)
        if 0 in heads:
            certain = _finding(own, clause, need) if all(state == FRESH for state in need.states) else None
            yield Suspicion(need.call.place, _UnboundInput([own], clause, need, (), certain), certain)
            continue
        by_sites: dict[tuple[_Site, ...], list[Intent]] = {}
        for intent in (each for head in heads for each in clause_intents(program, clause, head)):
            by_sites.setdefault(_sites(program, own, intent), []).append(intent)
        for sites, intents in by_sites.items():
            for site in {each.clause.source.path: each for each in reversed(sites)}.values():
                yield Suspicion(site.call.place, _UnboundInput(sites, clause, need, intents, None))


def _sites(program: Program, own: _Site, intent: Intent) -> tuple[_Site, ...]:
    """The goal that is blamed if no move cures the witness, and then those that might be moved."""
    calls = [
        _Site(clause, call, tuple(each for at in positions(unbound) for each in variables(call.args[at])))
        for clause, call, unbound in intent.route
    ]
    origin = calls[-1] if intent.basis is Basis.CALL else own
    return tuple(dict.fromkeys([origin, *(site for site in (own, *calls) if _binders(program, site))]))


def _binders(program: Program, site: _Site) -> tuple[Goal, ...]:
    return later_binders(program, site.clause, site.call, variable_keys(*site.variables))


def _finding(site: _Site, clause: NormalClause, need: Need) -> Finding:
    names = " and ".join(dict.fromkeys(each.name.partition("#")[0] for each in site.variables))
    unbound = "`_` is never bound" if names == "_" else f"{names} {'are' if ' ' in names else 'is'} still unbound"
    if site.call is need.call:
        return Finding(site.call.place, f"{unbound} when {goal_name(clause, need.call)} needs it")
    related = Related(need.call.place, f"{goal_name(clause, need.call)} needs it here")
    return Finding(site.call.place, f"{unbound}, and {site.call} needs it as an input", related=(related,))


@witness_step(_UnboundInput)
def _witness(runner: Runner, evidence: _UnboundInput, fixes: Sequence[Fix]) -> Finding | None:
    sites, clause, need, intents, certain = evidence
    program, best = runner.program, None
    moves = {
        fix: site
        for site in reversed(sites)
        for fix in witnesses.repairs.reorderings(program, site.clause, site.call, _binders(program, site))
    }
    constraint = witnesses.repairs.constraint(program, clause, need.call)
    candidates = witnesses.queries.queries(runner, clause, intents)
    for query in islice(
        (each for each in candidates if witnesses.probes.raises_at(runner, each.text, clause, need)), 4
    ):
        cured = witnesses.cures.cures(runner, query.text, moves)
        is_sensible = witnesses.cures.has_answers(cured)
        if is_sensible or (best is None and query.basis is not Basis.GUESSED):
            site = moves[max(cured, key=lambda cure: bool(cure.result.answers)).fix] if cured else sites[0]
            offered = [cure.fix for cure in cured if moves[cure.fix] is site]
            # A constraint that is merely left pending would hide the mistake.
            is_blank = any(variable.name == "_" for variable in site.variables)
            for cure in witnesses.cures.cures(runner, query.text, [] if is_blank else [constraint]):
                is_pending = any(answer.conditions for answer in cure.result.answers)
                offered += [constraint] if query.written or not is_pending else []
            best = replace(_finding(site, clause, need), witness=_instantiation_error(query.text), fixes=tuple(offered))
            if is_sensible or query.written:
                break
    return best or certain


@repair_step(_UnboundArgument)
def _repair_early_call(program: Program, evidence: _UnboundArgument) -> list[Fix]:
    clause, early = evidence
    return list(witnesses.repairs.reorderings(program, clause, early.call, early.binders))


@witness_step(_UnboundArgument)
def _witness_early_call(runner: Runner, evidence: _UnboundArgument, fixes: Sequence[Fix]) -> Finding | None:
    clause, early = evidence
    for query in witnesses.queries.queries(runner, clause, early.intents):
        if witnesses.probes.lacks_input(runner.run(query.text)):
            cured = witnesses.cures.cures(runner, query.text, fixes)
            if witnesses.cures.has_answers(cured) or (cured and query.basis is not Basis.GUESSED):
                message = f"{early.variable.name} is still unbound, and {early.call} needs it as an input"
                return Finding(
                    early.call.place, message, witnesses.cures.fixes_of(cured), witness=_instantiation_error(query.text)
                )
    return None


def _instantiation_error(query: str) -> Witness:
    return Witness(query, Behaviour.RAISES, "it raises an instantiation error")
