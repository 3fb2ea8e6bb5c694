"""What running a goal may do besides binding variables."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import Effect, builtin_effect
from plint.analysis.program.goals import Call, Goal, Opaque, walk
from plint.analysis.program.predicates import Predicate
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

# A goal that leads to more predicates than this is taken to do anything.
_MOST_PREDICATES = 60


def effect_of(program: Program, goals: Iterable[Goal], apart_from: Container[Key] = ()) -> Effect:
    """The predicates in `apart_from` are not followed."""
    effect, callees = _direct(program, goals)
    pending = [callee for callee in callees if callee.key not in apart_from]
    seen = set(pending)
    while pending and effect is not Effect.ANY:
        own, further = program.fact(_of_clauses, pending.pop())
        effect = own if own.value > effect.value else effect
        pending += [callee for callee in further if callee not in seen]
        seen.update(further)
        if len(seen) > _MOST_PREDICATES:
            return Effect.ANY
    return effect


def _of_clauses(program: Program, predicate: Predicate) -> tuple[Effect, tuple[Predicate, ...]]:
    return _direct(program, (clause.body for clause in predicate.clauses))


def _direct(program: Program, goals: Iterable[Goal]) -> tuple[Effect, tuple[Predicate, ...]]:
    effect = Effect.NONE
    callees: dict[Predicate, None] = {}
    for goal in goals:
        for part in walk(goal):
            if type(part) is Opaque:
                return Effect.ANY, ()
            if type(part) is not Call:
                continue
            if (callee := program.callee(part)) is not None:
                callees[callee] = None
            elif (own := builtin_effect(part)) is Effect.ANY:
                return own, ()
            elif own is Effect.OUTPUT:
                effect = own
    return effect, tuple(callees)
