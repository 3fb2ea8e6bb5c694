"""The abstract machine, which runs one clause once and notes what it meets.

A step takes the cells before a goal to the cells after it. `run` changes them in place, and gives False if the goal
cannot succeed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from plint.analysis.inference import heap
from plint.analysis.inference.heap import Cells, Term, narrow, pattern_at
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.types import (
    Pattern,
    Type,
)
from plint.analysis.program.goals import Goal
from plint.grammar.syntax import Node


class Link(NamedTuple):
    """One argument is a list of some elements before another, or the same term if `element` is `NOTHING`."""

    front: int
    element: Type
    tail: int


class Success(NamedTuple):
    types: Pattern
    links: tuple[Link, ...] = ()


class Hazard(NamedTuple):
    fault: Fault
    goal: Goal
    # The argument or variable at fault.
    node: Node
    given: Type
    expected: Type
    # It happens whenever the goal is reached in this call pattern.
    is_certain: bool


class Edge(NamedTuple):
    """A call of one of the user's predicates, and what it was taken to give."""

    goal: Goal
    # For a goal that is a variable: the name of the closure that it held.
    closure: str | None
    pattern: Pattern
    success: Success | None


class Outcome(NamedTuple):
    """What one run of a clause gave."""

    success: Success | None
    edges: Sequence[Edge] = ()
    hazards: Sequence[Hazard] = ()
    # The goals that are reached and cannot succeed, the innermost first.
    dead: Sequence[Goal] = ()
    # It always gets to a cut, so the later clauses are never tried.
    commits: bool = False
    # The call may get past the head.
    entered: bool = True
    # Its terms grew too large to follow, so nothing is known of it.
    is_abandoned: bool = False


class Callees(Protocol):
    def success(self, goal: Goal, closure: str | None, pattern: Pattern) -> Success | None: ...


class Machine:
    """Runs one clause once, and notes what it meets."""

    __slots__ = ("after", "before", "callees", "commits", "dead", "edges", "hazards", "is_sure")

    def __init__(self, callees: Callees) -> None:
        self.callees = callees
        self.edges: list[Edge] = []
        self.hazards: list[Hazard] = []
        self.dead: list[Goal] = []
        # Nothing so far can have failed.
        self.is_sure = False
        # A cut was reached while that held, so the later clauses are never tried.
        self.commits = False
        # Only a trace keeps these.
        self.before: dict[Goal, Cells] | None = None
        self.after: dict[Goal, Cells] = {}

    def call(self, cells: Cells, goal: Goal, closure: str | None, arguments: tuple[Term, ...]) -> bool:
        self.is_sure = False
        pattern = pattern_at(cells, arguments)
        success = self.callees.success(goal, closure, pattern)
        self.edges.append(Edge(goal, closure, pattern, success))
        if success is None:
            return False
        exit_, links = success
        for at, argument in enumerate(arguments):
            after = exit_[at]
            if after is not pattern[at] and not narrow(cells, argument, after):
                return False
        for front, element, tail in links:
            heap.link(cells, arguments[front], element, arguments[tail])
        return True


class Step:
    __slots__ = ("goal",)

    def __init__(self, goal: Goal) -> None:
        self.goal = goal

    def run(self, machine: Machine, cells: Cells) -> bool:
        return True

    def refute(self, cells: Cells) -> None:
        """Takes in that the goal has failed."""


class Block:
    __slots__ = ("steps",)

    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps

    def run(self, machine: Machine, cells: Cells) -> bool:
        before = machine.before
        for step in self.steps:
            if before is not None:
                before[step.goal] = cells.copy()
            if not step.run(machine, cells):
                machine.dead.append(step.goal)
                machine.after.pop(step.goal, None)
                return False
            if before is not None:
                machine.after[step.goal] = cells.copy()
        return True

    def run_apart(self, machine: Machine, cells: Cells) -> bool:
        """As `call/1` does, so that a cut inside is local."""
        commits = machine.commits
        machine.is_sure = False
        succeeds = self.run(machine, cells)
        machine.is_sure, machine.commits = False, commits
        return succeeds

    def run_as_condition(self, machine: Machine, cells: Cells) -> tuple[bool, bool]:
        """Whether it may succeed, and whether it must."""
        commits = machine.commits
        machine.is_sure = True
        succeeds = self.run(machine, cells)
        is_sure, machine.is_sure, machine.commits = machine.is_sure, False, commits
        return succeeds, succeeds and is_sure

    def refute(self, cells: Cells) -> None:
        if len(self.steps) == 1:
            self.steps[0].refute(cells)
