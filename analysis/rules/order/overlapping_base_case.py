"""The rule overlapping-base-case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.naming import clause_name
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.analysis.termination.counters import counters
from plint.analysis.termination.descent import RecursiveCall
from plint.analysis.termination.naming import other_calls
from plint.analysis.termination.suspects import Suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Fix, Severity


class _UnguardedRecursion(NamedTuple):
    suspect: Suspect
    counting: RecursiveCall


@rule("overlapping-base-case", Severity.WARNING, dialects=PROLOG, late=True)
def overlapping_base_case(program: Program) -> Iterator[Suspicion]:
    """The recursive clause also takes the base case's input, so backtracking runs past it.

    The first answer is right. Asking for another, or any later failure, tries the recursive clause on the base case's
    input, and the counter runs away.

    Bad:   power(_, 0, 1).
           power(B, E, P) :- E1 is E - 1, power(B, E1, Q), P is Q * B.
    Good:  power(_, 0, 1).
           power(B, E, P) :- E > 0, E1 is E - 1, power(B, E1, Q), P is Q * B.
    """
    for suspect in suspects(program):
        if counting := next((each for each in suspect.calls if suspect.predicates and counters(program, each)), None):
            yield Suspicion(suspect.place, _UnguardedRecursion(suspect, counting))


@witness_step(_UnguardedRecursion)
def _witness(runner: Runner, evidence: _UnguardedRecursion, _: Sequence[Fix]) -> Finding | None:
    (suspect, counting), program = evidence, runner.program
    if runner.shared(witnesses.loop_cures.hidden_base_case, suspect):
        return None
    if told := runner.shared(witnesses.loop_cures.passed_base_case, suspect):
        return told.finding(_finding(program, told.shown.round))
    # The base case's input may be one that the recursive clause cannot even compute with, such as a zero divisor.
    for query in list(witnesses.loop_search.search(runner, suspect).queries)[:4]:
        trial = witnesses.trials.trial(runner, query)
        may_raise = trial.start and trial.start.answers and trial.start.may_raise
        result = runner.run(query.text) if may_raise else runner.glance(query.text) if trial.is_open else None
        if result and result.answers and "evaluation_error" in (result.error or ""):
            fixes = witnesses.loop_repairs.guards(program, counting)
            if cured := witnesses.cures.cures(runner, query.text, fixes, result.answers):
                return replace(
                    _finding(program, [counting]),
                    witness=witnesses.cures.misbehaviour(result),
                    fixes=witnesses.cures.fixes_of(cured),
                )
    return None


def _finding(program: Program, round_: Sequence[RecursiveCall]) -> Finding:
    name, counter = clause_name(round_[0].clause), counters(program, round_[0])[0].variable.name
    message = f"nothing keeps {name} from recursing when {counter} has passed the base case"
    return Finding(round_[0].call.place, message, related=other_calls(round_))
