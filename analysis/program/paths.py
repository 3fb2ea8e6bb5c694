"""Where a goal stands in its clause: what runs before it, what follows it, and whether its answers can be cut off."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.program.goals import (
    And,
    Call,
    Conditional,
    Cut,
    Goal,
    NormalClause,
    Not,
    Use,
    children,
    conjuncts,
    walk,
)
from plint.grammar.records import dataclass

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

# Keeps the work on a clause linear in its length.
_HORIZON = 60
_ALL_ANSWERS = (Use.DIRECT, Use.COLLECTED)


@dataclass(frozen=True, slots=True)
class Surroundings:
    # The goals that have succeeded on the way to it, in order.
    before: tuple[Goal, ...]
    # The conditions that have failed on the way to it.
    refuted: tuple[Goal, ...]
    # The goals that run once it has succeeded, in order.
    after: tuple[Goal, ...]
    # Its first answer may be its last: it is in a condition or a negation, or a cut follows.
    committed: bool


def calls_in(goals: tuple[Goal, ...]) -> list[Call]:
    return [part for goal in goals for part in walk(goal) if type(part) is Call]


def has_cut(goals: tuple[Goal, ...]) -> bool:
    return any(type(part) is Cut for goal in goals for part in walk(goal))


def surroundings(program: Program, clause: NormalClause, goal: Goal) -> Surroundings:
    parents, last_cuts = program.fact(_outline, clause)
    before: tuple[Goal, ...] = ()
    refuted: tuple[Goal, ...] = ()
    after: tuple[Goal, ...] = ()
    committed, bindings_escape = False, True
    while goal in parents:
        parent, index = parents[goal]
        if type(parent) is And:
            before = parent.goals[max(0, index - _HORIZON) : index] + before
            after += parent.goals[index + 1 : index + _HORIZON] if bindings_escape else ()
            committed = committed or last_cuts[parent] > index
        elif type(parent) is Conditional:
            arms = parent.arms
            refuted += tuple(arm.condition for arm in arms[max(0, index // 2 - _HORIZON) : index // 2])
            if index % 2:
                before = conjuncts(arms[index // 2].condition) + before
            elif index // 2 < len(arms):
                after += conjuncts(arms[index // 2].then) if bindings_escape else ()
                committed = True
        elif type(parent) is Not:
            committed, bindings_escape = True, False
        elif type(parent) is Call:
            use = parent.inner[index].use
            before = tuple(part for each in parent.inner[:index] for part in conjuncts(each.goal)) + before
            committed = committed or use not in _ALL_ANSWERS
            bindings_escape = bindings_escape and use in (Use.DIRECT, Use.ONCE)
        goal = parent
    return Surroundings(before, refuted, after, committed)


def is_caught(clause: NormalClause, call: Call) -> bool:
    """Whether the call stands inside a `catch/3`."""
    return bool(catches_around(clause, call))


def catches_around(clause: NormalClause, call: Call) -> list[Call]:
    return [
        each
        for each in (clause.calls if call.within is not None else ())
        if each.name.startswith("catch") and each.inner and call in calls_in((each.inner[0].goal,))
    ]


def _outline(_: Program, clause: NormalClause) -> tuple[dict[Goal, tuple[Goal, int]], dict[Goal, int]]:
    """Each goal's parent and index there, and for each conjunction the index of the last goal with a cut in it."""
    parents: dict[Goal, tuple[Goal, int]] = {}
    last_cuts: dict[Goal, int] = {}
    cuts = []
    for goal in walk(clause.body):
        last_cuts[goal] = -1
        if type(goal) is Cut:
            cuts.append(goal)
        for index, part in enumerate(children(goal)):
            parents[part] = (goal, index)
    for cut in cuts:
        holder: Goal = cut
        while holder in parents:
            holder, index = parents[holder]
            last_cuts[holder] = max(last_cuts[holder], index)
    return parents, last_cuts
