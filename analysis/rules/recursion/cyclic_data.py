"""The rule cyclic-data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.naming import clause_name, goal_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.naming import other_calls
from plint.analysis.termination.suspects import Suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity

_MOST_NAMED = 6


class _RecursiveLookup(NamedTuple):
    suspect: Suspect


@rule("cyclic-data", Severity.WARNING, dialects=PROLOG, late=True)
def cyclic_data(program: Program) -> Iterator[Suspicion]:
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
    for suspect in suspects(program):
        if suspect.predicates:
            yield Suspicion(suspect.place, _RecursiveLookup(suspect))


@witness_step(_RecursiveLookup)
def _witness(runner: Runner, evidence: _RecursiveLookup, _: Sequence[Fix]) -> Finding | None:
    program = runner.program
    found = witnesses.loop_cures.loops_caused_by(runner, evidence.suspect, witnesses.loops.Cause.CYCLIC_DATA)
    if not found:
        return None
    clause, call = recursion = found[0].round[0]
    told = witnesses.loop_cures.best_told(
        runner, evidence.suspect, found, [witnesses.loop_repairs.tabling(program, call)]
    )
    values = witnesses.loops.looked_up_values(program, told.shown.loop, recursion)
    values[_MOST_NAMED:] = ["..."] * (len(values) > _MOST_NAMED)
    table = goal_name(clause, witnesses.loops.lookups(program, recursion)[0])
    message = f"{clause_name(clause)} follows {table} round a cycle: {' → '.join([*values, values[0]])}"
    return told.finding(Finding(call.place, message, related=other_calls(told.shown.round)))
