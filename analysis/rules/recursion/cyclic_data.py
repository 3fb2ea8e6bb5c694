"""The rule cyclic-data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.inference.intents import Basis
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.naming import clause_name, goal_name, other_calls
from plint.analysis.termination.recursion import Cause, Runaway, runaways
from plint.analysis.termination.stalls import is_deliberate, may_loop
from plint.analysis.witnesses.runner import Runner, repair_step, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity

_MOST_NAMED = 6


class _RecursiveLookup(NamedTuple):
    runaway: Runaway


@rule("cyclic-data", Severity.WARNING, dialects=PROLOG, each=Each.COMPONENT)
def cyclic_data(program: Program, component: Component) -> Iterator[Suspicion]:
    """A recursion follows facts that form a cycle.

    The rule is right for a tree, but here it comes back to where it has been, and goes round for ever. Table the
    predicate, or keep a list of the places already visited.

    Bad:   flight(oslo, rome).
           flight(rome, oslo).
           flies(X, Y) :- flight(X, Y).
           flies(X, Z) :- flight(X, Y), flies(Y, Z).
    Good:  :- table flies/2.
           flight(oslo, rome).
           flight(rome, oslo).
           flies(X, Y) :- flight(X, Y).
           flies(X, Z) :- flight(X, Y), flies(Y, Z).
    """
    for runaway in runaways(program, component, Cause.LOOKUP):
        is_guess = bool(runaway.intents) and runaway.intents[0].basis is Basis.GUESSED
        if not is_guess and may_loop(program, runaway) and not is_deliberate(program, component, runaway):
            yield Suspicion(runaway.steps[0].call.place, _RecursiveLookup(runaway))


@repair_step(_RecursiveLookup)
def _repair(program: Program, evidence: _RecursiveLookup) -> list[Fix]:
    return [witnesses.repairs.tabling(program, evidence.runaway.steps[0].call)]


@witness_step(_RecursiveLookup)
def _witness(runner: Runner, evidence: _RecursiveLookup, fixes: Sequence[Fix]) -> Finding | None:
    runaway = evidence.runaway
    program, loops = runner.program, witnesses.loops
    found = (loop for loop in loops.loops_of(runner, runaway) if not (runaway.intents and loop.is_deepening(program)))
    told = loops.most_telling(runner, found, fixes)
    if told is None:
        return None
    step = next(each for each in runaway.steps if each.call is told[0].call)
    values = loops.values_on_cycle(program, step, told[0])
    values[_MOST_NAMED:] = ["..."] * (len(values) > _MOST_NAMED)
    cycle = f": {' → '.join([*values, values[0]])}" if values else ""
    message = f"{clause_name(step.clause)} follows {goal_name(step.clause, step.lookups[0])} round a cycle{cycle}"
    return loops.reported(Finding(step.call.place, message, related=other_calls(runaway, step)), *told)
