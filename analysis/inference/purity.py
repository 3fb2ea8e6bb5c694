"""What running a goal may do besides binding variables: the effects of all the built-ins that it can reach."""

from __future__ import annotations

from collections.abc import Iterable

from plint.analysis.program.call_graph import Definition, definition
from plint.analysis.program.goals import Call, Goal, Opaque, walk
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.engine.systems.signatures import Effect

# What an unknown goal may do.
EVERYTHING = ~Effect.NONE
# A goal that leads to more predicates than this is taken to do anything.
_MOST_PREDICATES = 80


def effects_of(program: Program, goals: Iterable[Goal]) -> Effect:
    return _reached(program, *_direct(goals))


def effects_of_predicate(program: Program, predicate: Predicate) -> Effect:
    return _reached(program, *program.fact(_of_clauses, predicate))


def is_pure(effects: Effect) -> bool:
    """Whether running it once more, or not at all, could show only in its answers."""
    return not effects & ~(Effect.CONSTRAINS | Effect.CUTS | Effect.READS_STATE)


def _reached(program: Program, effects: Effect, calls: tuple[Call, ...]) -> Effect:
    pending = [(program, call) for call in calls]
    seen: set[Definition] = set()
    while pending and effects != EVERYTHING:
        callee = definition(*pending.pop())
        if callee is None or len(seen) > _MOST_PREDICATES:
            return EVERYTHING
        if callee not in seen:
            seen.add(callee)
            own, further = callee.program.fact(_of_clauses, callee.predicate)
            effects |= own
            pending += [(callee.program, call) for call in further]
    return effects


def _of_clauses(_: Program, predicate: Predicate) -> tuple[Effect, tuple[Call, ...]]:
    effects, calls = _direct(clause.body for clause in predicate.clauses if clause.calls or type(clause.body) is Opaque)
    if predicate.multifile or predicate.traits.incomplete:
        return EVERYTHING, ()
    return effects if predicate.closed else effects | Effect.READS_STATE, calls


def _direct(goals: Iterable[Goal]) -> tuple[Effect, tuple[Call, ...]]:
    """The effects of the built-ins among the goals, and one call of each other predicate."""
    effects = Effect.NONE
    calls: dict[object, Call] = {}
    for goal in goals:
        for part in walk(goal):
            if type(part) is Opaque:
                return EVERYTHING, ()
            if type(part) is Call:
                if part.builtin is None:
                    calls[part.key] = part
                elif (signature := part.builtin.signature) is None:
                    return EVERYTHING, ()
                elif signature.effects is not Effect.NONE:
                    effects |= signature.effects
    return effects, tuple(calls.values())
