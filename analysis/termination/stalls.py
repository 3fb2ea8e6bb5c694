"""Sorts the rounds that may not end: those that are meant so, those that surely loop, and those worth a run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import COMPARISONS, Effect, builtin_indicator
from plint.analysis.inference.effects import effect_of
from plint.analysis.inference.goal_order import later_binders
from plint.analysis.inference.intents import Intent, intents, is_uncalled
from plint.analysis.inference.productivity import never_succeeding
from plint.analysis.program.goals import Call, NormalClause, Sign
from plint.analysis.program.paths import calls_in, has_cut, surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.termination.data_cycles import cycle, table_walk
from plint.analysis.termination.guards import assignment, is_numeric_exit
from plint.analysis.termination.recursion import Cause, Runaway, steps
from plint.analysis.termination.steps import Progress, Step, exits
from plint.grammar.matching import identical, variable_key, variable_keys
from plint.grammar.syntax import Node, Variable
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program


def lives_on_effects(program: Program, component: Component) -> bool:
    """Output alone is no reason for a recursion that takes a term to pieces, since that ends anyway."""
    effect = effect_of(
        program, (clause.body for each in component.predicates for clause in each.clauses), component.keys
    )
    return effect is Effect.ANY or (
        effect is Effect.OUTPUT and not all(step.descent.drivers for step in steps(program, component))
    )


def may_loop(program: Program, runaway: Runaway) -> bool:
    """False if every step follows one table of facts, which has no cycle."""
    walks = {table_walk(program, step) for step in runaway.steps}
    walk = next(iter(walks))
    return len(walks) > 1 or walk is None or bool(cycle(program, walk))


def is_deliberate(program: Program, component: Component, runaway: Runaway) -> bool:
    """Whether the round is an idiom, or has a better explanation in another rule."""
    step = runaway.steps[0]
    if program.fact(never_succeeding, component):
        moves = any(map(assignment, calls_in(surroundings(program, step.clause, step.call).before)))
        if moves or lives_on_effects(program, component):
            return True
    is_callers_fault = bool(runaway.intents) and all(is_bound_later(program, each) for each in runaway.intents)
    if is_callers_fault and not (
        runaway.cause is Cause.STALLED and surroundings(program, step.clause, step.call).after
    ):
        return True
    if runaway.cause is Cause.UNGUARDED:
        return _counts_into_its_result(program, step)
    if runaway.cause is not Cause.STALLED:
        return False
    if not any(surroundings(program, each.clause, each.call).after for each in runaway.round):
        # What it gives, it gives on the way down, as `repeat/0` and `member/2` do.
        before = calls_in(surroundings(program, step.clause, step.call).before)
        is_repeat = not step.clause.args and not before and len(runaway.round) == 1 and _has_base_above(program, step)
        if runaway.intents:
            return not _has_input(step)
        return is_repeat or (any(map(assignment, before)) and _has_base_above(program, step))
    return False


def _has_input(step: Step) -> bool:
    """Whether the clause is chosen by something besides the term that it builds."""
    others = [each for at, each in enumerate(step.clause.args) if not step.descent.drivers >> at & 1]
    tests = [call for call in step.clause.calls if builtin_indicator(call) in COMPARISONS]
    return any(type(each) is not Variable for each in others) or bool(
        variable_keys(*others) & variable_keys(*(call.node for call in tests))
    )


def is_bound_later(program: Program, intent: Intent) -> bool:
    """Whether a caller binds the argument too late, which is then that caller's mistake."""
    return any(
        later_binders(
            program, clause, call, variable_keys(*(arg for at, arg in enumerate(call.args) if mask >> at & 1))
        )
        and clause.key != call.key
        for clause, call, mask in intent.route[-1:]
    )


def _has_base_above(program: Program, step: Step) -> bool:
    predicate = program.callee(step.call)
    return predicate is not None and not any(call.key == predicate.key for call in predicate.clauses[0].calls)


def _counts_into_its_result(program: Program, step: Step) -> bool:
    """As `from(N, N). from(N, X) :- M is N + 1, from(M, X).` does: the last argument is no limit."""
    predicate = program.callee(step.call)
    if predicate is None or predicate.key != step.clause.key or not step.counters or predicate.arity < 2:
        return False
    base_cases, counted = exits(program, predicate, step.clause), step.counters[0].position
    if not all(not is_numeric_exit(base) and identical(base.args[counted], base.args[-1]) for base in base_cases):
        return False
    if is_uncalled(program, predicate):
        return effect_of(program, (step.clause.body,)) is Effect.NONE
    calls = [(clause, call) for clause, call in program.callers(predicate) if clause.key != predicate.key]
    leaves_it_open = any(_is_first_use(clause, call, call.args[-1]) for clause, call in calls)
    return leaves_it_open or bool(intents(program, predicate, 1 << predicate.arity - 1))


def _is_first_use(clause: NormalClause, call: Call, argument: Node) -> bool:
    """Whether it is a variable that a later goal tests, and no earlier one binds."""
    index = clause.calls.index(call)
    earlier = variable_keys(*(each.node for each in clause.calls[:index]))
    later = variable_keys(*(each.node for each in clause.calls[index + 1 :]))
    return type(argument) is Variable and variable_key(argument) in later - earlier


def counts_upwards(program: Program, runaway: Runaway) -> bool:
    """As `nat(N) :- nat(M), N is M + 1` does: a generator, which is at fault only if it is used as a test."""
    step = runaway.steps[0]
    around = surroundings(program, step.clause, step.call)
    results = [assignment(goal) if type(goal) is Call else None for goal in around.after]
    if len(runaway.steps) > 1 or len(results) != 1 or results[0] is None or not _has_base_above(program, step):
        return False
    changed = [old for old, new in zip(step.clause.args, step.call.args, strict=False) if not identical(old, new)]
    predicate = program.callee(step.call)
    heads = [clause.args for clause in predicate.clauses[:2]] if predicate else []
    if any(sum(type(each) is not Variable for each in head) > 1 for head in heads) or any(
        type(each) is not Variable for each in step.clause.args
    ):
        return False
    return not around.before and len(changed) == 1 and variable_keys(*changed) == {results[0][0]}


def is_certain(program: Program, runaway: Runaway) -> bool:
    """Whether every call that reaches the round must go round for ever: nothing on the way can fail or cut."""
    if runaway.cause is not Cause.STALLED or runaway.intents or counts_upwards(program, runaway):
        return False
    return all(_always_recurses(program, step) for step in runaway.round)


def _always_recurses(program: Program, step: Step) -> bool:
    clause, around = step.clause, surroundings(program, step.clause, step.call)
    predicate = program.predicate(clause.key) if clause.key else None
    if predicate is None or not predicate.closed or clause.kind is Kind.SSU or step.progress is not Progress.NONE:
        return False
    takes_any = len({variable_key(each) for each in clause.args if type(each) is Variable}) == len(clause.args)
    is_first = not around.before and not around.refuted and not around.committed and step.call.within is None
    if not (takes_any and is_first and step.call.sign is Sign.POSITIVE):
        return False
    return not has_cut(tuple(each.body for each in predicate.clauses))
