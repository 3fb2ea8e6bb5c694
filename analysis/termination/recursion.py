"""The rounds of calls in a component that nothing is seen to end."""

from __future__ import annotations

from collections import deque
from enum import Enum
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import Effect
from plint.analysis.inference.effects import effect_of
from plint.analysis.inference.intents import Intent, clause_intents
from plint.analysis.inference.sizes import MOST_RECURSIVE_CALLS, Graph, undiminished
from plint.analysis.program.goals import NormalClause, Sign
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.termination.steps import Progress, Step, step
from plint.grammar.matching import can_match
from plint.grammar.records import dataclass
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_CLAUSES_MATCHED = 50


class Cause(Enum):
    """Why a round may not end. A round with several causes counts under the last."""

    STALLED = 0
    RECEDING = 1
    UNGUARDED = 2
    LOOKUP = 3
    AGGREGATE = 4
    NEGATION = 5


_CAUSES = {
    Progress.NONE: Cause.STALLED,
    Progress.RECEDING: Cause.RECEDING,
    Progress.UNGUARDED: Cause.UNGUARDED,
    Progress.LOOKUP: Cause.LOOKUP,
}


@dataclass(frozen=True, slots=True, eq=False)
class Runaway:
    cause: Cause
    # The calls with this cause, in the program's order.
    steps: tuple[Step, ...]
    # A shortest round that starts with the first of them.
    round: tuple[Step, ...]
    # Empty if the round may not end whatever is bound. Otherwise, the reasons to expect the mode in which it may not.
    intents: tuple[Intent, ...]
    keys: frozenset[Key]


def steps(program: Program, component: Component) -> tuple[Step, ...]:
    return program.fact(_steps, component)


def _steps(program: Program, component: Component) -> tuple[Step, ...]:
    keys = component.keys
    return tuple(
        program.fact(step, clause, call)
        for predicate in component.predicates
        for clause in predicate.clauses
        for call in [call for call in clause.calls if call.key in keys and not call.deferred][:MOST_RECURSIVE_CALLS]
    )


def graph(each: Step, *, taken_apart: bool = True) -> Graph:
    assert each.clause.key is not None
    return each.clause.key, each.call.key, frozenset(arc for arc in each.descent.arcs if taken_apart or not arc.smaller)


def runaways(program: Program, component: Component, *causes: Cause) -> list[Runaway]:
    found = program.fact(_runaways, component) if component.recursive else ()
    return [runaway for runaway in found if runaway.cause in causes]


def _runaways(program: Program, component: Component) -> tuple[Runaway, ...]:
    open_steps = [each for each in steps(program, component) if each.progress in _CAUSES]
    doubted = undiminished({each: graph(each) for each in open_steps})
    modes = {each: meant for each in open_steps if each not in doubted and (meant := _unbound_drivers(program, each))}
    suspects = {
        each: _cause(each)
        for each in open_steps
        if (each in doubted or each in modes)
        and (each.progress is not Progress.NONE or not each.descent.drivers or _is_pure(program, each))
    }
    found = []
    for cause in sorted(set(suspects.values()), key=lambda cause: cause.value):
        # A table ends a positive round, and leaves the meaning of any other in doubt.
        layer = [
            each
            for each, own in suspects.items()
            if own.value <= cause.value and (cause.value >= Cause.AGGREGATE.value or not _is_tabled(program, each))
        ]
        following = _following(layer)
        for group in _rounds(following):
            if guilty := [each for each in group if suspects[each] is cause]:
                guilty = [each for each in guilty if each not in modes] or guilty
                cycle = _shortest_round(guilty[0], following)
                intents = next((modes[each] for each in cycle if each in modes), ())
                found.append(Runaway(cause, tuple(guilty), cycle, intents, frozenset(each.call.key for each in group)))
    return tuple(found)


def _unbound_drivers(program: Program, each: Step) -> tuple[Intent, ...]:
    return clause_intents(program, each.clause, each.descent.drivers) if each.descent.drivers else ()


def _is_pure(program: Program, each: Step) -> bool:
    return effect_of(program, surroundings(program, each.clause, each.call).before) is not Effect.ANY


def _is_tabled(program: Program, each: Step) -> bool:
    callee = program.callee(each.call)
    return callee is not None and callee.tabled


def _cause(each: Step) -> Cause:
    if each.call.sign is Sign.NEGATIVE or (
        each.call.sign is Sign.CONDITION and each.progress is not Progress.UNGUARDED
    ):
        return Cause.NEGATION
    return Cause.AGGREGATE if each.call.sign is Sign.AGGREGATE else _CAUSES[each.progress]


# A step leads to the clauses that its call can match, or to their predicate when there are too many to try.
_Vertex = Step | NormalClause | Key


def _following(layer: list[Step]) -> dict[_Vertex, list[_Vertex]]:
    following: dict[_Vertex, list[_Vertex]] = {}
    clauses: dict[Key, dict[NormalClause, None]] = {}
    for each in layer:
        assert each.clause.key is not None
        following.setdefault(each.clause, []).append(each)
        clauses.setdefault(each.clause.key, {})[each.clause] = None
    for each in layer:
        candidates = clauses.get(each.call.key, {})
        if len(candidates) > _MOST_CLAUSES_MATCHED:
            following[each] = [each.call.key]
            following.setdefault(each.call.key, [*candidates])
        else:
            following[each] = [clause for clause in candidates if can_match(each.call.args, clause.args)]
    return following


def _rounds(following: dict[_Vertex, list[_Vertex]]) -> list[list[Step]]:
    from plint.project.graphs import strong_components

    order = {vertex: index for index, vertex in enumerate(following)}
    return [
        sorted((vertex for vertex in group if type(vertex) is Step), key=order.__getitem__)
        for group in strong_components(following, following.__getitem__)
        if len(group) > 1
    ]


def _shortest_round(first: Step, following: dict[_Vertex, list[_Vertex]]) -> tuple[Step, ...]:
    reached_from: dict[_Vertex, _Vertex] = {}
    pending: deque[_Vertex] = deque([first])
    while first not in reached_from:
        vertex = pending.popleft()
        for successor in following[vertex]:
            if successor not in reached_from:
                reached_from[successor] = vertex
                pending.append(successor)
    path, vertex = [], reached_from[first]
    while vertex is not first:
        path += [vertex] if type(vertex) is Step else []
        vertex = reached_from[vertex]
    return (first, *reversed(path))
