"""The goals that remain in a derivation, the marks that wait among them, and the moves between such lists."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Any, Final, TypeAlias

from plint.engine.clock import clock
from plint.engine.modules import Module
from plint.engine.predicates import Predicate
from plint.engine.tracing.steps import ClauseUse
from plint.grammar.terms import Term, deref

# `$` is a cut that also declares the rest of its clause deterministic.
CUTS: Final = ("!", "$")
_GOALS_PER_STEP: Final = 16
# A conjunction may be cyclic.
_GOALS_BETWEEN_CHECKS: Final = 1000


@dataclass(slots=True, eq=False)
class Call:
    """A call of one of the program's predicates, for as long as its body runs."""

    term: Term
    predicate: Predicate
    # Equal for variants. None if the goal is too large to compare, or has constraints.
    shape: Any
    caller: Call | None
    effects: int
    depth: int
    answers: int = 0
    # The tracer's own record of it.
    step: int = -1


@dataclass(frozen=True, slots=True)
class Goal:
    term: Any
    module: Module
    barrier: int
    caller: Call | None
    # An answer from a table, which is now to be derived from the clauses.
    from_table: bool = False


@dataclass(frozen=True, slots=True)
class Commit:
    """The end of a condition. `symbol` is "->", "*->", or "\\+" where success means failure."""

    symbol: str
    barrier: int


@dataclass(frozen=True, slots=True)
class Collect:
    """The end of `findall/3`'s goal."""

    template: Term
    bag: list[Term]
    barrier: int


@dataclass(frozen=True, slots=True)
class Catcher:
    """The end of `catch/3`'s goal. A ball put in `balls` is handled when the stack is back at the barrier."""

    barrier: int
    balls: list[Term] = field(default_factory=list)


# A `Call` among the goals stands for its exit.
Item: TypeAlias = Goal | Commit | Collect | Catcher | Call
# A linked list, with the next to be selected first.
Goals: TypeAlias = "tuple[Item, Goals] | None"


@dataclass(frozen=True, slots=True)
class Move:
    goals: Goals
    how: str = ""
    clause: ClauseUse | None = None
    call: Call | None = None
    # What the move shows to be true without a clause.
    established: Term | None = None
    # It starts the separate search of a negation or of `findall/3`, or it rests on how that search ended.
    subsidiary: bool = False
    follows_search: bool = False
    # It is an answer from the engine, which may have more.
    leaves_choice: bool = False


Moves: TypeAlias = Generator[Move, None, None]


def items(goals: Goals) -> Iterator[Item]:
    while goals is not None:
        item, goals = goals
        yield item


def next_item(goals: Goals) -> Goals:
    """Passes the exits at the front, and counts each as an answer of its call."""
    while goals is not None and isinstance(goals[0], Call | Catcher):
        if isinstance(goals[0], Call):
            goals[0].answers += 1
        goals = goals[1]
    return goals


def barriers(goals: Goals, with_cuts: bool) -> Iterator[int]:
    """Of the conditions, negations and collections that wait in the goals, and of any goal that may hold a cut."""
    for position, item in enumerate(items(goals), 1):
        if position % _GOALS_PER_STEP == 0:
            clock.charge(1)
        if isinstance(item, Commit | Collect) or (with_cuts and isinstance(item, Goal) and _may_cut(item.term)):
            yield item.barrier


def may_be_stopped(goals: Goals) -> bool:
    """Whether an answer that is handed to the goals might reach something that ends the search for more."""
    return next(barriers(goals, with_cuts=True), None) is not None


def _may_cut(term: Term) -> bool:
    parts = [term]
    while parts:
        match deref(parts.pop()):
            case cut if cut in CUTS:
                return True
            case ["," | ";" | "|" | "->" | "*->" | ":", left, right]:
                parts += (left, right)
    return False


def conjuncts(term: Term) -> list[Term]:
    found: list[Term] = []
    parts = [term]
    while parts:
        if len(found) % _GOALS_BETWEEN_CHECKS == _GOALS_BETWEEN_CHECKS - 1 or len(parts) > _GOALS_BETWEEN_CHECKS:
            clock.charge(1)
        match deref(parts.pop()):
            case [",", left, right]:
                parts += (right, left)
            case part:
                found.append(part)
    return [part for part in found if part != "true"]
