"""A tree of steps as it leaves the worker: flat, with each step after its parent, and siblings left to right."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Final

from plint.engine.protocol import Sources

DEFAULT_DEPTH: Final = 100
DEFAULT_NODES: Final = 2000


class Mark(Enum):
    """What became of a step."""

    RESOLVED = "resolved"
    SUCCESS = "success"
    FAILURE = "failure"
    PRUNED = "pruned"
    INFINITE = "infinite"
    ERROR = "error"
    CUT_OFF = "cut-off"
    UNDEFINED = "undefined"
    # A clause that almost matches its parent's goal.
    NEAR = "nearest"


@dataclass(frozen=True, slots=True)
class ClauseUse:
    predicate: str
    # From 1, among the predicate's clauses.
    number: int
    # The path and the offset in it. None for a clause that was asserted.
    origin: tuple[str, int] | None


@dataclass(slots=True)
class Step:
    parent: int | None
    goals: tuple[str, ...]
    mark: Mark = Mark.RESOLVED
    # An answer, an error, a reason.
    note: str = ""
    # How the step follows from its parent: by a clause, or else as `how` says in words.
    clause: ClauseUse | None = None
    how: str = ""
    unifier: tuple[tuple[str, str], ...] = ()
    # The step whose selected goal this one repeats: an ancestor, or where the same goal is explained.
    repeats: int | None = None
    # Part of the separate search under a negation or an all-solutions call.
    subsidiary: bool = False
    # False where Prolog never gets: to the right of an infinite branch or an error.
    reached: bool = True
    # It is the infinite branch or the uncaught error that Prolog gets no further than.
    ends_search: bool = False


@dataclass(slots=True)
class Trace:
    steps: list[Step] = field(default_factory=list)
    # What was left out and why, each in a sentence.
    omissions: list[str] = field(default_factory=list)
    caveats: tuple[str, ...] = ()
    # Why there is nothing to show, if there is not.
    refusal: str | None = None
    # For a loop: where the clauses of the endless branch stand, and all those that were used on the way to it.
    branch: frozenset[tuple[str, int]] = frozenset()
    used: frozenset[tuple[str, int]] = frozenset()

    def add(self, step: Step) -> int:
        self.steps.append(step)
        return len(self.steps) - 1


@dataclass(frozen=True, slots=True)
class Request:
    sources: Sources
    goal: str
    depth: int = DEFAULT_DEPTH
    most_steps: int = DEFAULT_NODES
    rightmost: bool = False
    input: str | None = None


class Refused(Exception):
    """The question cannot be answered as it was put. The message says why, for the user."""
