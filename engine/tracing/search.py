"""Searches for a query's derivations as Prolog does, and keeps only the branch that it is on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from plint.engine.bindings import trail, undo_to
from plint.engine.calls import strip_module
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.errors import PrologError
from plint.engine.modules import Module
from plint.engine.tracing.derivation import Derivation
from plint.engine.tracing.resolvents import (
    CUTS,
    Call,
    Catcher,
    Collect,
    Commit,
    Goal,
    Goals,
    Move,
    Moves,
    items,
    next_item,
)
from plint.grammar.terms import Term


@dataclass(slots=True)
class _Choice:
    goal: Goal
    rest: Goals
    moves: Moves
    trail_height: int
    # How many lines the branch had when the choice was made.
    lines: int


class Search:
    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._choices: list[_Choice] = []
        # The branch so far: each goal that a clause resolved or the engine answered, and how.
        self.lines: list[tuple[Goal, Move]] = []
        # Where each clause stands that was entered, on any branch.
        self.used: set[tuple[str, int]] = set()

    @property
    def selected(self) -> Goal:
        return self._choices[-1].goal

    def events(self, goal: Term, module: Module, from_table: bool = False) -> Iterator[tuple[Call, Goals] | None]:
        """Searches. Gives each call of the program's predicates with the goals that wait for it, and None at an answer.

        With `from_table`, a tabled goal is itself resolved with its clauses.
        """
        derivation, choices = self._derivation, self._choices
        start = Goal(goal, module, 0, None, from_table)
        goals = (start, None) if from_table else derivation.push(goal, start, None)
        while True:
            clock.charge(1)
            item, goals = next_item(goals) or (None, None)
            if item is None:
                yield None
            elif isinstance(item, Commit):
                if item.symbol == "*->":
                    choices[item.barrier].moves.close()
                else:
                    self.cut(item.barrier)
                if item.symbol != "\\+":
                    continue
            elif isinstance(item, Collect):
                item.bag.append(copy_term(item.template))
            elif isinstance(item, Goal):
                if strip_module(item.term, item.module)[0] in CUTS:
                    self.cut(item.barrier)
                    continue
                height = len(choices)
                if (call := derivation.call_of(item)) is not None:
                    yield call, goals
                    moves = derivation.resolutions(call, goals, height, call.depth)
                else:
                    moves = derivation.unfoldings(item, goals, height) or derivation.solutions(item, goals, height)
                choices.append(_Choice(item, goals, moves, len(trail), len(self.lines)))
            if (move := self._next_move()) is None:
                return
            self._take(move)
            goals = move.goals

    def cut(self, barrier: int) -> None:
        while len(self._choices) > barrier:
            self._choices.pop().moves.close()

    def _take(self, move: Move) -> None:
        choice = self._choices[-1]
        del self.lines[choice.lines :]
        if move.clause is not None or move.established is not None:
            self.lines.append((choice.goal, move))
        if move.clause is not None and move.clause.origin is not None:
            self.used.add(move.clause.origin)

    def _next_move(self) -> Move | None:
        while self._choices:
            choice = self._choices[-1]
            try:
                if (move := next(choice.moves, None)) is not None:
                    return move
            except PrologError as problem:
                catcher = next((item for item in items(choice.rest) if isinstance(item, Catcher)), None)
                if catcher is None:
                    raise
                catcher.balls.append(copy_term(problem.term))
                self.cut(catcher.barrier + 1)
            else:
                self._choices.pop()
            undo_to(choice.trail_height)
        return None
