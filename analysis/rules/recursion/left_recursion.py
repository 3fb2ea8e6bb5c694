"""The rule left-recursion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plint.analysis import witnesses
from plint.analysis.program.naming import clause_name, goal_name
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.analysis.termination.counters import assignment, counters
from plint.analysis.termination.descent import RecursiveCall
from plint.analysis.termination.naming import other_calls, round_in_words
from plint.analysis.termination.suspects import Suspect, certain_suspect, suspects
from plint.analysis.witnesses.runner import Runner, witness_step
from plint.analysis.witnesses.suspicion import Suspicion
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import identical, variable_keys
from plint.grammar.syntax import Compound, variables
from plint.project.findings import Finding, Fix, Severity


class _LeftRecursion(NamedTuple):
    suspect: Suspect


def _certain(program: Program, component: Component) -> Iterator[Suspicion]:
    if suspect := certain_suspect(program, component):
        yield Suspicion(suspect.place, _LeftRecursion(suspect), _plain_finding(suspect))


@rule("left-recursion", Severity.WARNING, dialects=PROLOG, late=True, also=(Each.COMPONENT, _certain))
def left_recursion(program: Program) -> Iterator[Suspicion]:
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
    for suspect in suspects(program):
        yield Suspicion(suspect.place, _LeftRecursion(suspect), _plain_finding(suspect))


def _plain_finding(suspect: Suspect) -> Finding | None:
    """What the text alone shows."""
    calls = suspect.certain_round
    return _finding([*calls, *suspect.calls], calls, _before_what(calls[0])) if calls else None


def _finding(calls: Sequence[RecursiveCall], round_: Sequence[RecursiveCall], how: str) -> Finding:
    start = f"{clause_name(round_[0].clause)} calls itself" if len(round_) == 1 else round_in_words(round_)
    return Finding(calls[0].call.place, f"{start} {how}", related=other_calls(calls))


def _before_what(recursion: RecursiveCall) -> str:
    return "before consuming any input" if recursion.call.nonterminal else "before any argument has shrunk"


@witness_step(_LeftRecursion)
def _witness(runner: Runner, evidence: _LeftRecursion, _: Sequence[Fix]) -> Finding | None:
    suspect, program = evidence.suspect, runner.program
    causes = witnesses.loops.Cause
    if misplaced := runner.shared(witnesses.loop_cures.misplaced_generator, suspect):
        return misplaced[1].finding(_too_early(misplaced[0]))
    if early := runner.shared(witnesses.loop_cures.early_recursion, suspect):
        how = "while the argument that should shrink is still unbound"
        return early.finding(_finding(early.shown.round, early.shown.round, how))
    loops = witnesses.loop_cures.loops_caused_by(runner, suspect, causes.STALLED, causes.COUNTER)
    if not loops:
        return _plain_finding(suspect)
    round_, cause = suspect.certain_round or loops[0].round, loops[0].cause
    if cause is causes.COUNTER and any(
        runner.shared(each, suspect)
        for each in (witnesses.loop_cures.hidden_base_case, witnesses.loop_cures.passed_base_case)
    ):
        return _plain_finding(suspect)
    alike = [
        each
        for each in suspect.calls
        if not surroundings(program, *each).before and each.call.key == round_[0].call.key
    ]
    is_runaway = not any(each.repeats for each in loops)
    fixes = _repairs(program, [*round_, *alike], len(round_) == 1, is_runaway)
    told = witnesses.loop_cures.best_told(runner, suspect, loops, fixes)
    counting = counters(program, round_[0]) if cause is causes.COUNTER else []
    if counting and not witnesses.loops.is_unchanged(told.shown.loop):
        how = f"with {counting[0].variable.name} moving away from where it would stop"
    else:
        how = _before_what(round_[0])
    return told.finding(_plain_finding(suspect) or _finding([*round_, *alike], round_, how))


def _repairs(program: Program, calls: Sequence[RecursiveCall], is_direct: bool, is_runaway: bool) -> list[Fix]:
    first = calls[0]
    own = [each for each in dict.fromkeys(calls) if each.clause.source.path in program.files]
    return [
        *witnesses.loop_repairs.recursion_last(program, own),
        witnesses.loop_repairs.one_step_first(program, first),
        witnesses.loop_repairs.other_direction(program, first),
        # Do not offer tabling when the wrong variable was passed: the call would fail instead of looping.
        # Nor can a table stop calls that are new each time.
        *(
            []
            if is_runaway or (is_direct and _passes_the_wrong_variable(program, first))
            else [witnesses.loop_repairs.tabling(program, first.call)]
        ),
        witnesses.loop_repairs.symmetric_helper(program, first),
    ]


def _passes_the_wrong_variable(program: Program, recursion: RecursiveCall) -> bool:
    """Whether the clause takes its input apart or counts it down, and then passes on what it was given."""
    clause, call = recursion
    around = surroundings(program, clause, call)
    pairs = zip(clause.args, call.args, strict=False)
    passes_it_whole = any(type(given) is Compound and identical(given, passed) for given, passed in pairs)
    return passes_it_whole or (not around.after and any(map(assignment, calls_in(around.before))))


def _too_early(generator: RecursiveCall) -> Finding:
    clause, call = generator
    new = [each for each in variables(call.node) if variable_keys(each).isdisjoint(variable_keys(*clause.args))]
    name = next((each.name for each in (*new, *variables(call.node)) if each.name != "_"), "its argument")
    return Finding(call.place, f"{goal_name(clause, call)} runs while {name} is unbound, so it tries ever larger terms")
