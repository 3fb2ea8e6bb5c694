"""Which predicates can succeed at all, as a least fixpoint over clauses."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from plint.analysis.inference.purity import effects_of
from plint.analysis.program.goals import And, Call, Conditional, Goal, Or, Use
from plint.analysis.program.predicates import Component, Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.descent import recursive_calls
from plint.engine.systems.signatures import Effect
from plint.project.names import Key


def never_succeeding(_: Program, component: Component) -> tuple[Predicate, ...]:
    """Those whose every path makes a call that stays in the recursion. Calls that leave it are taken to succeed."""
    found = _least_fixpoint(
        component.predicates,
        lambda call, known: call.key in known or call.key not in component.keys,
        {predicate.key for predicate in component.predicates if not predicate.closed},
    )
    return tuple(predicate for predicate in component.predicates if predicate.key not in found)


def lives_on_effects(program: Program, component: Component) -> bool:
    """Output alone is no reason for a recursion that takes a term to pieces, since that ends anyway."""
    effects = effects_of(program, [clause.body for each in component.predicates for clause in each.clauses])
    if effects & ~(Effect.OUTPUT | Effect.CUTS | Effect.CONSTRAINS):
        return True
    every = recursive_calls(program, component).values()
    return bool(effects & Effect.OUTPUT) and not all(any(arc.is_strict for arc in arcs) for arcs in every)


def _holds(passes: Callable[[Call, set[Key]], bool], known: set[Key], goal: Goal) -> bool:
    # No closure that calls itself: that cycle would keep each version of an edited program alive.
    holds = partial(_holds, passes, known)
    if type(goal) is Call:
        certain = [each.goal for each in goal.inner if each.use in (Use.DIRECT, Use.ONCE)]
        return any(map(holds, certain)) if len(certain) == len(goal.inner) == 1 else passes(goal, known)
    if type(goal) is And:
        return all(map(holds, goal.goals))
    if type(goal) is Or:
        return any(map(holds, goal.branches))
    if type(goal) is Conditional:
        through_arm = any(holds(arm.condition) and holds(arm.then) for arm in goal.arms)
        return through_arm or (goal.otherwise is not None and holds(goal.otherwise))
    return True


def _least_fixpoint(
    predicates: Iterable[Predicate], passes: Callable[[Call, set[Key]], bool], known: set[Key]
) -> set[Key]:
    pending = [(predicate.key, clause) for predicate in predicates for clause in predicate.clauses]
    waiting: dict[Key, list[int]] = {}
    for index, (_, clause) in enumerate(pending):
        for key in {call.key for call in clause.calls}:
            waiting.setdefault(key, []).append(index)
    work = list(range(len(pending)))
    while work:
        key, clause = pending[work.pop()]
        if key not in known and _holds(passes, known, clause.body):
            known.add(key)
            work += waiting.get(key, ())
    return known
