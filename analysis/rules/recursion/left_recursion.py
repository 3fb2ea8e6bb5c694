"""The rule left-recursion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.goal_order import EarlyCall, early_calls
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.guards import assignment
from plint.analysis.termination.naming import clause_name, goal_name, other_calls, round_in_words
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import counts_upwards, is_bound_later, is_certain, is_deliberate
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import identical
from plint.grammar.syntax import Compound
from plint.project.findings import Finding, Fix, Severity


class _LeftRecursion(NamedTuple):
    runaway: Runaway
    finding: Finding
    certain: Finding | None


class _EarlyGenerator(NamedTuple):
    clause: NormalClause
    early: EarlyCall


def _generators(program: Program, clause: NormalClause) -> Iterator[Suspicion]:
    for early in early_calls(program, clause):
        yield Suspicion(early.call.place, _EarlyGenerator(clause, early))


@rule(
    "left-recursion",
    Severity.WARNING,
    dialects=PROLOG,
    each=Each.COMPONENT,
    also=(Each.CLAUSE, _generators),
)
def left_recursion(program: Program, component: Component) -> Iterator[Suspicion]:
    """A call leads back to itself before any argument has shrunk or any input is consumed.

    Prolog runs goals from left to right, so it meets the same question again and never gets past it, although the
    clause reads as true. The call may be direct, go through other predicates, or stand behind goals that bind nothing
    and nonterminals that can be empty. A counter that moves away from its base case is reported here too, and so is a
    goal such as `append/3` that runs before the goals which would limit it. Tabled predicates are left alone.

    Bad:   manages(ceo, cto).
           manages(cto, dev).
           above(X, Y) :- manages(X, Y).
           above(X, Z) :- above(X, Y), manages(Y, Z).
    Good:  manages(ceo, cto).
           manages(cto, dev).
           above(X, Y) :- manages(X, Y).
           above(X, Z) :- manages(X, Y), above(Y, Z).
    """
    for runaway in runaways(program, component, Cause.STALLED, Cause.RECEDING):
        if not is_deliberate(program, component, runaway):
            step = runaway.steps[0]
            finding = Finding(step.call.place, _message(runaway), related=other_calls(runaway, step))
            certain = finding if is_certain(program, runaway) else None
            yield Suspicion(finding.place, _LeftRecursion(runaway, finding, certain), certain)


def _message(runaway: Runaway) -> str:
    step = runaway.steps[0]
    calls = f"{clause_name(step.clause)} calls itself" if len(runaway.round) == 1 else round_in_words(runaway.round)
    if runaway.cause is Cause.RECEDING:
        return f"{calls} with {step.counters[0].variable.name} moving away from where it would stop"
    if runaway.intents:
        return f"{calls} while the argument that should shrink is still unbound"
    return f"{calls} before {'consuming any input' if step.call.nonterminal else 'anything has changed'}"


@repair_step(_LeftRecursion)
def _repair(program: Program, evidence: _LeftRecursion) -> list[Fix]:
    runaway, step, repairs = evidence.runaway, evidence.runaway.steps[0], witnesses.repairs
    return [
        *repairs.recursion_last(program, runaway.steps),
        repairs.one_step_first(program, step),
        repairs.other_direction(step),
        # A table would only turn a plain slip into a failure.
        *([] if _is_slip(program, runaway) else [repairs.tabling(program, step.call)]),
        repairs.symmetric_helper(program, step),
    ]


@witness_step(_LeftRecursion)
def _witness(runner: Runner, evidence: _LeftRecursion, fixes: Sequence[Fix]) -> Finding | None:
    runaway, finding, certain = evidence
    program = runner.program
    is_generator = counts_upwards(program, runaway)
    loops = witnesses.loops.loops_of(runner, runaway, written_only=is_generator)
    if is_generator or runaway.intents:
        loops = (loop for loop in loops if not loop.enumerates)
    # Unless a change here cures it, it is the caller that binds its argument too late.
    needs_cure = bool(runaway.intents) and all(is_bound_later(program, each) for each in runaway.intents)
    told = witnesses.loops.most_telling(runner, loops, fixes, needs_cure=needs_cure)
    return witnesses.loops.reported(finding, *told) if told else certain


def _is_slip(program: Program, runaway: Runaway) -> bool:
    """Whether the clause takes its input apart or counts it down, and then passes on what it was given."""
    clause, call = runaway.steps[0].clause, runaway.steps[0].call
    around = surroundings(program, clause, call)
    is_whole = any(
        type(given) is Compound and identical(given, passed)
        for given, passed in zip(clause.args, call.args, strict=False)
    )
    return len(runaway.round) == 1 and (
        is_whole or (not around.after and any(map(assignment, calls_in(around.before))))
    )


@repair_step(_EarlyGenerator)
def _repair_generator(program: Program, evidence: _EarlyGenerator) -> list[Fix]:
    clause, early = evidence
    return list(witnesses.repairs.reorderings(program, clause, early.call, early.binders))


@witness_step(_EarlyGenerator)
def _witness_generator(runner: Runner, evidence: _EarlyGenerator, fixes: Sequence[Fix]) -> Finding | None:
    clause, early = evidence
    candidates = witnesses.queries.queries(runner, clause, early.intents)
    loops = witnesses.loops.loops_among(runner, candidates, clause, early.call, frozenset())
    told = witnesses.loops.most_telling(runner, loops, fixes, needs_cure=True)
    message = (
        f"{goal_name(clause, early.call)} runs while {early.variable.name} is unbound, so it tries ever larger terms"
    )
    return witnesses.loops.reported(Finding(early.call.place, message), *told) if told else None
