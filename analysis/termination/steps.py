"""What one recursive call does to make progress."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from itertools import groupby
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import OUTPUT, TESTS, Effect, builtin_indicator
from plint.analysis.inference.effects import effect_of
from plint.analysis.inference.inputs import enumerable
from plint.analysis.inference.sizes import Descent, descent
from plint.analysis.program.goals import Call, Goal, NormalClause, Not, Use
from plint.analysis.program.paths import Surroundings, calls_in, has_cut, surroundings
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.guards import Counter, assignment, bounding, counter, is_numeric_exit, stops_at
from plint.grammar.matching import VariableKey, can_match, variable_key, variable_keys
from plint.grammar.records import dataclass
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_EXITS = 20


class Progress(Enum):
    """Apart from taking terms to pieces, which is in the `Descent`."""

    # The arguments are those of the head, larger ones, constants, or unbound.
    NONE = 0
    # A number is computed anew, and nothing keeps it from passing the base case.
    UNGUARDED = 1
    # A number moves away from the test or the clause that would stop it.
    RECEDING = 2
    # The next arguments are looked up in facts.
    LOOKUP = 3
    GUARDED = 4
    UNKNOWN = 5


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    clause: NormalClause
    call: Call
    descent: Descent
    progress: Progress
    counters: tuple[Counter, ...] = ()
    # For `LOOKUP`, the calls that give the next arguments.
    lookups: tuple[Call, ...] = ()


def step(program: Program, clause: NormalClause, call: Call) -> Step:
    around, sizes = surroundings(program, clause, call), descent(program, clause, call)
    plain = Step(clause, call, sizes, Progress.UNKNOWN)
    if call.within in (Use.INDIRECT, Use.DEFERRED):
        return plain
    # An argument that is taken to pieces either ends the recursion or is a result, so it gives nothing.
    given = {key for at, keys in enumerate(sizes.head) if not sizes.drivers >> at & 1 for key in keys}
    makers = _makers(clause, around.before, given)
    made = [
        (at, makers[key], key) for at, keys in enumerate(sizes.call) for key in sorted(keys & makers.keys(), key=str)
    ]
    counters: list[Counter] = []
    producers = []
    for position, maker, key in made:
        assigned = assignment(maker) if type(maker) is Call else None
        if type(maker) is Call and assigned and assigned[0] == key:
            counters += filter(None, [counter(clause, position, maker, key, assigned[1])])
        else:
            producers.append(maker)
    tests = calls_in(around.before)
    bounds = [bounding(each, tests, True) | bounding(each, calls_in(around.refuted), False) for each in counters]
    if any(True in found for found in bounds):
        return replace(plain, progress=Progress.GUARDED)
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        return plain
    if producers:
        return _producing(program, predicate, plain, around, [*dict.fromkeys(makers.values())], producers)
    return _counting(program, predicate, plain, around, counters, bounds)


def _makers(clause: NormalClause, goals: tuple[Goal, ...], given: set[VariableKey]) -> dict[VariableKey, Goal]:
    """For each variable that is not given, the first goal that may bind it."""
    makers: dict[VariableKey, Goal] = {}
    for goal in goals:
        if type(goal) is Not or (type(goal) is Call and builtin_indicator(goal) in TESTS | OUTPUT | {("=", 2)}):
            continue
        for call in calls_in((goal,)):
            # What a nonterminal leaves of the input is in the `Descent`.
            parses = call is goal and call.nonterminal and clause.kind is Kind.GRAMMAR and call.name != "phrase"
            for key in variable_keys(*(call.args[:-2] if parses else call.args)) - given:
                makers.setdefault(key, goal)
    return makers


def _producing(
    program: Program, predicate: Predicate, plain: Step, around: Surroundings, makers: list[Goal], producers: list[Goal]
) -> Step:
    clause, sizes = plain.clause, plain.descent
    lookups = tuple(
        call
        for call in calls_in(tuple(makers))
        if (callee := program.callee(call)) and call.key != clause.key and _is_relation(program, callee)
    )
    if lookups:
        # A test of an argument that grows is how a list of visited places stops the walk.
        growing = {key for keys, passed in zip(sizes.head, sizes.call, strict=False) if keys < passed for key in keys}
        checked = [call for call in calls_in(around.before + around.refuted) if builtin_indicator(call) not in OUTPUT]
        if any(growing & variable_keys(*call.args) for call in checked if not assignment(call)):
            return replace(plain, progress=Progress.GUARDED)
        if effect_of(program, around.before) is not Effect.ANY:
            return replace(plain, progress=Progress.LOOKUP, lookups=lookups)
    elif not around.refuted and all(goal in makers or _is_output(goal) for goal in around.before):
        passable = [each for each in exits(program, predicate, clause) if is_numeric_exit(each)]
        if not _all_cut_off(predicate, passable, clause) and effect_of(program, around.before) is not Effect.ANY:
            return replace(plain, progress=Progress.UNGUARDED)
    return plain


def _is_output(goal: Goal) -> bool:
    return type(goal) is Call and builtin_indicator(goal) in OUTPUT


def _is_relation(program: Program, predicate: Predicate) -> bool:
    """Whether it is a table of facts, a view of some, or a choice of moves."""
    if enumerable(program, predicate):
        return True
    clauses = predicate.clauses
    is_choice = len(clauses) > 1 and not has_cut(tuple(clause.body for clause in clauses[:_MOST_EXITS]))
    return is_choice and predicate.arity > 1 and not program.circle(predicate).recursive


def _counting(
    program: Program,
    predicate: Predicate,
    plain: Step,
    around: Surroundings,
    counters: list[Counter],
    bounds: list[set[bool]],
) -> Step:
    clause = plain.clause
    if plain.descent.drivers and not counters:
        return replace(plain, progress=Progress.NONE)
    if effect_of(program, around.before) is Effect.ANY:
        return plain
    base_cases = exits(program, predicate, clause) if counters else []
    stopping = [[base for base in base_cases if stops_at(base, each.position)] for each in counters]
    if receding := [each for each, found in zip(counters, bounds, strict=True) if found]:
        return replace(plain, progress=Progress.RECEDING, counters=tuple(receding))
    for each, bases in zip(counters, stopping, strict=True):
        if bases and _all_cut_off(predicate, bases, clause):
            climbs_from_zero = each.direction > 0 and all(_is_zero_or_one(base, each.position) for base in bases)
            return replace(
                plain, progress=Progress.RECEDING if climbs_from_zero else Progress.GUARDED, counters=(each,)
            )
    if deciding := [each for each, bases in zip(counters, stopping, strict=True) if bases]:
        return replace(plain, progress=Progress.UNGUARDED, counters=tuple(deciding))
    if counters and not _all_cut_off(predicate, [each for each in base_cases if is_numeric_exit(each)], clause):
        return replace(plain, progress=Progress.UNGUARDED, counters=tuple(counters))
    stepped = {variable_key(each.variable) for each in counters} | {each.next for each in counters}
    others = [
        call for call in calls_in(around.before + around.refuted) if not assignment(call) and not _is_output(call)
    ]
    if counters and (base_cases or any(stepped & variable_keys(*call.args) for call in others)):
        return plain
    return replace(plain, progress=Progress.NONE)


def _is_zero_or_one(base: NormalClause, position: int) -> bool:
    return base.source.source(base.args[position]) in ("0", "1")


def exits(program: Program, predicate: Predicate, clause: NormalClause) -> list[NormalClause]:
    """The clauses that end the recursion, among those whose head can match what this clause's head does."""
    keys = program.circle(predicate).keys
    inputs = slice(0, max(1, predicate.arity - 1))
    return [
        other
        for other in predicate.clauses[:_MOST_EXITS]
        if not any(call.key in keys for call in other.calls) and can_match(other.args[inputs], clause.args[inputs])
    ]


def base_cases_below(program: Program, clause: NormalClause) -> tuple[NormalClause, ...]:
    """The first stretch of clauses after this one that do not call its predicate again."""
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None:
        return ()
    keys, start = program.circle(predicate).keys, predicate.clauses.index(clause)
    following = predicate.clauses[start + 1 : start + _MOST_EXITS]
    stretches = groupby(following, lambda each: any(call.key in keys for call in each.calls))
    return next((tuple(stretch) for is_recursive, stretch in stretches if not is_recursive), ())


def _all_cut_off(predicate: Predicate, base_cases: list[NormalClause], clause: NormalClause) -> bool:
    order = predicate.clauses
    return all(has_cut((base.body,)) and order.index(base) < order.index(clause) for base in base_cases)
