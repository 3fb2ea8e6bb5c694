"""The proof tree of a query's first answer: each goal with the clause that proves it, down to facts."""

from __future__ import annotations

from dataclasses import dataclass

from plint.engine.bindings import trail, undo_to
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.errors import PrologError
from plint.engine.interpreter import strip_module
from plint.engine.modules import Module
from plint.engine.tracing.derivation import (
    Call,
    Catcher,
    Collect,
    Commit,
    Derivation,
    Goal,
    Goals,
    Move,
    Moves,
    conjuncts,
    items,
    next_item,
)
from plint.engine.tracing.naming import Names
from plint.engine.tracing.steps import Mark, Step, Trace
from plint.grammar.terms import Term

_LEAVES = {"else": "the condition fails", "collected": "all solutions"}


@dataclass(slots=True)
class _Choice:
    goal: Goal
    rest: Goals
    moves: Moves
    trail_height: int
    # How many lines the proof had when the choice was made.
    lines: int


def prove(goal: Term, module: Module, names: Names, most_steps: int) -> Trace | None:
    """Answers of tables are derived from their clauses where they can be. None if the query has no answer."""
    for opens_tables in (True, False):
        derivation = Derivation(names, names_clauses=False, opens_tables=opens_tables)
        choices: list[_Choice] = []
        try:
            lines = _first_derivation(derivation, derivation.push(goal, Goal(goal, module, 0, None), None), choices)
            if lines is not None:
                return _tree(goal, lines, names, most_steps)
        finally:
            _cut(choices, 0)
    return None


def _first_derivation(derivation: Derivation, goals: Goals, choices: list[_Choice]) -> list[tuple[Goal, Move]] | None:
    lines: list[tuple[Goal, Move]] = []
    while (goals := next_item(goals)) is not None:
        clock.charge(1)
        item, rest = goals
        if isinstance(item, Commit):
            if item.symbol == "*->":
                choices[item.barrier].moves.close()
            else:
                _cut(choices, item.barrier)
            if item.symbol != "\\+":
                goals = rest
                continue
        elif isinstance(item, Collect):
            item.bag.append(copy_term(item.template))
        elif isinstance(item, Goal):
            if strip_module(item.term, item.module)[0] == "!":
                _cut(choices, item.barrier)
                goals = rest
                continue
            height = len(choices)
            if (call := derivation.call_of(item)) is not None:
                moves = derivation.resolutions(item, call, rest, height, 0)
            else:
                moves = derivation.unfoldings(item, rest, height) or derivation.solutions(item, rest, height)
            choices.append(_Choice(item, rest, moves, len(trail), len(lines)))
        if (move := _next_move(choices)) is None:
            return None
        del lines[choices[-1].lines :]
        if move.clause is not None or move.established is not None:
            lines.append((choices[-1].goal, move))
        goals = move.goals
    return lines


def _next_move(choices: list[_Choice]) -> Move | None:
    while choices:
        choice = choices[-1]
        try:
            if (move := next(choice.moves, None)) is not None:
                return move
        except PrologError as problem:
            catcher = next((item for item in items(choice.rest) if isinstance(item, Catcher)), None)
            if catcher is None:
                raise
            catcher.balls.append(copy_term(problem.term))
            _cut(choices, catcher.barrier + 1)
        else:
            choices.pop()
        undo_to(choice.trail_height)
    return None


def _cut(choices: list[_Choice], barrier: int) -> None:
    while len(choices) > barrier:
        choices.pop().moves.close()


def _tree(query: Term, lines: list[tuple[Goal, Move]], names: Names, most_steps: int) -> Trace:
    """Where there are too many lines, the deepest are left out."""
    trace = Trace()
    depths = [goal.caller.depth if goal.caller else 0 for goal, _ in lines]
    deepest = max(sorted(depths)[most_steps] - 1, 0) if len(lines) > most_steps else len(lines)
    if len(lines) > most_steps:
        trace.omissions.append(f"The proof has {len(lines):,} steps; those below depth {deepest + 1:,} are left out.")
    steps: dict[Call | None, int | None] = {None: None}
    if depths.count(0) != 1:
        steps[None] = trace.add(Step(None, tuple(map(names.text, conjuncts(query))) or ("true",)))
    for (goal, move), depth in zip(lines, depths, strict=True):
        if depth == deepest + 1:
            trace.steps[steps[goal.caller] or 0].mark = Mark.CUT_OFF
        elif depth <= deepest and len(trace.steps) <= most_steps:
            shown = goal.term if move.established is None else move.established
            how = _LEAVES.get(move.how, move.how)
            number = trace.add(Step(steps[goal.caller], (names.text(shown),), Mark.SUCCESS, clause=move.clause, how=how))
            if move.call is not None:
                steps[move.call] = number
    return trace
