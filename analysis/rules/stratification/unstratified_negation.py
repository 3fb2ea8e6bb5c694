"""The rule unstratified-negation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.goals import Sign
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.descent import RecursiveCall, recursive_calls
from plint.analysis.termination.naming import other_calls, round_in_words
from plint.analysis.termination.suspects import Suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import EVERY_DIALECT
from plint.grammar.matching import variable_keys
from plint.project.findings import Finding, Fix, Severity
from plint.project.graphs import shortest_path

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


class _NegationCycle(NamedTuple):
    suspect: Suspect
    # A round through a negation in which nothing plainly shrinks. It is empty if the text shows none.
    round: tuple[RecursiveCall, ...]


def _in_datalog(program: DatalogProgram) -> Iterator[Finding | Suspicion]:
    from plint.datalog.checks.cycles import negative_cycles
    from plint.datalog.evaluation.rules import Semantics
    from plint.datalog.program import lowered

    for cycle in negative_cycles(program) if lowered(program).semantics is Semantics.STRATIFIED else ():
        finding = cycle.untried_finding()
        yield Suspicion(finding.place, cycle, finding) if cycle.trial else finding


@rule("unstratified-negation", Severity.WARNING, dialects=EVERY_DIALECT, datalog=_in_datalog, late=True)
def unstratified_negation(program: Program) -> Iterator[Finding | Suspicion]:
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
    by_predicates = {suspect.predicates: suspect for suspect in suspects(program)}
    for component in program.components:
        if any(call.sign in (Sign.NEGATIVE, Sign.CONDITION) for call in component.calls):
            round_ = _round_through_negation(program, component)
            if suspect := by_predicates.get(component.predicates) or (round_ and Suspect(component.predicates, round_)):
                yield Suspicion(suspect.place, _NegationCycle(suspect, round_), _doubt(round_))


def _round_through_negation(program: Program, component: Component) -> tuple[RecursiveCall, ...]:
    """Its calls take nothing apart and count nothing, and it is no walk that a built-in steers."""
    every = recursive_calls(program, component)
    plain = [
        each for each, arcs in every.items() if not any(arc.is_strict for arc in arcs) and not _computes(program, each)
    ]
    leaving: dict[object, list[RecursiveCall]] = {}
    for each in plain:
        leaving.setdefault(each.clause.key, []).append(each)
    for first in [each for each in plain if each.call.sign is Sign.NEGATIVE][:5]:
        for last in [each for each in plain if each.call.key == first.clause.key][:5]:
            if way := shortest_path(first, last, lambda each: leaving.get(each.call.key, ())):
                return tuple(way)
    return ()


def _computes(program: Program, recursion: RecursiveCall) -> bool:
    """Whether a built-in, or another recursion, gives the call an argument."""
    new = variable_keys(*recursion.call.args) - variable_keys(*recursion.clause.args)
    earlier = [each for each in calls_in(surroundings(program, *recursion).before) if new & variable_keys(*each.args)]
    return any((callee := program.callee(each)) is None or program.component_keys(callee).recursive for each in earlier)


def _finding(round_: Sequence[RecursiveCall]) -> Finding:
    own = "negation" if round_[0].call.sign is Sign.NEGATIVE else "failure"
    return Finding(
        round_[0].call.place, f"{round_in_words(round_)}, so it depends on its own {own}", related=other_calls(round_)
    )


def _doubt(round_: Sequence[RecursiveCall]) -> Finding | None:
    return replace(_finding(round_), severity=Severity.INFO) if round_ else None


@witness_step(_NegationCycle)
def _witness(runner: Runner, evidence: _NegationCycle, _: Sequence[Fix]) -> Finding | None:
    (suspect, round_), program = evidence, runner.program
    if loops := witnesses.loop_cures.loops_caused_by(runner, suspect, witnesses.loops.Cause.NEGATION):
        fixes = [_tabled_negation(program, loops[0].round)]
        return witnesses.loop_cures.best_told(runner, suspect, loops, fixes).finding(_finding(loops[0].round))
    # A table ends the loop, and `\+` then takes a goal that is still being computed for false.
    if round_ and all((callee := program.callee(each.call)) and callee.tabled for each in round_):
        candidates = witnesses.natural_queries.queries_into(runner, round_[0].clause)
        if change := witnesses.cures.first_change(runner, candidates, [_tabled_negation(program, round_)]):
            return replace(_finding(round_), fixes=(change.fix,))
    return _doubt(round_)


def _tabled_negation(program: Program, round_: Sequence[RecursiveCall]) -> Fix:
    return witnesses.loop_repairs.tabled_negation(program, [each for each in round_ if each.call.sign is Sign.NEGATIVE])
