"""Grows the SLD tree of a query, depth first and left to right, as Prolog would search it.

A branch is infinite where its goal repeats an ancestor, by the argument that `watching` gives for a loop.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Final

from plint.engine.answers import word_answer
from plint.engine.bindings import trail, undo_to
from plint.engine.calls import strip_module
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.errors import BudgetSpent, Halt, LoopProven, PrologError, Unsupported
from plint.engine.modules import Module
from plint.engine.tabling.evaluation import tabling
from plint.engine.tracing.derivation import Derivation, impure
from plint.engine.tracing.naming import Names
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
    barriers,
    items,
    may_be_stopped,
    next_item,
)
from plint.engine.tracing.steps import Mark, Request, Step, Trace
from plint.engine.wording import describe_error
from plint.grammar.terms import Term, Var

_MOST_GOALS_SHOWN: Final = 12
_MOST_BINDINGS_SHOWN: Final = 12
_LONGEST_ANSWER: Final = 300
# A repeating goal that still gives answers is unfolded this often before its branch is called infinite.
_REPEATS_DRAWN: Final = 4
_MOST_STUBS: Final = 5


@dataclass(slots=True)
class _Node:
    """A node of the present branch."""

    step: int
    goals: Goals
    moves: Moves
    # Whether its other moves can be looked at without running anything.
    is_inert: bool
    trail_height: int
    clause_uses: int
    has_child: bool = False
    # The engine may have more answers for it.
    has_choice: bool = False
    # Once set, its other moves are not explored, and are drawn as stubs with this mark.
    fate: Mark | None = None


@dataclass(slots=True)
class _Repeat:
    outermost: Call
    count: int
    answers_before: int


class SearchTree:
    def __init__(self, request: Request, variables: dict[str, Var], names: Names) -> None:
        self._request, self._variables, self._names = request, variables, names
        self._derivation = Derivation(names, rightmost=request.rightmost)
        self._trace = Trace()
        self._branch: list[_Node] = []
        self._repeats: dict[Call, _Repeat] = {}
        self._repeated: set[Call] = set()
        self._reached = True

    def grow(self, goal: Term, module: Module) -> Trace:
        try:
            self._enter(None, Move(self._derivation.push(goal, Goal(goal, module, 0, None), None)))
            while self._branch:
                if len(self._trace.steps) > self._request.most_steps:
                    self._omit(f"The tree is cut off after {self._request.most_steps:,} nodes.")
                    last = self._trace.steps[-1]
                    last.mark, last.note, last.repeats = Mark.CUT_OFF, "the rest of the tree is left out", None
                    break
                self._advance(self._branch[-1])
        except (BudgetSpent, Unsupported, Halt) as stop:
            reason = _reason_for(stop)
            self._omit(f"The tree is cut off: {reason}.")
            self._trace.add(Step(self._branch[-1].step if self._branch else None, (), Mark.CUT_OFF, reason))
        finally:
            while self._branch:
                self._branch.pop().moves.close()
        return self._trace

    def _advance(self, node: _Node) -> None:
        step = self._trace.steps[node.step]
        move = None
        try:
            if node.fate is None:
                move = next(node.moves, None)
            elif node.is_inert:
                # Past its last `=>` rule, a predicate raises an error that the search never comes to.
                with suppress(PrologError):
                    self._draw_stubs(node, node.fate)
            elif node.has_choice:
                stub = Step(node.step, (), node.fate, how="any other answers", subsidiary=step.subsidiary)
                self._trace.add(replace(stub, reached=self._reached))
        except PrologError as problem:
            self._raise(node, copy_term(problem.term))
        except LoopProven:
            self._end(node, Mark.INFINITE, "the goal loops")
            self._never_returns(node.goals)
        if move is not None:
            node.has_child, node.has_choice = True, move.leaves_choice
            self._enter(node, move)
            return
        if not node.has_child and step.mark is Mark.RESOLVED:
            step.mark = Mark.FAILURE
        self._branch.pop().moves.close()
        undo_to(node.trail_height)

    def _enter(self, parent: _Node | None, move: Move) -> None:
        clock.charge(1)
        goals = next_item(move.goals)
        number = self._trace.add(self._step(parent, move, goals))
        step = self._trace.steps[number]
        height = len(self._branch)
        uses = (parent.clause_uses if parent else 0) + (move.clause is not None)

        def push(moves: Moves, is_inert: bool = True) -> None:
            self._branch.append(_Node(number, goals, moves, is_inert, len(trail), uses))

        if goals is None:
            answer = word_answer(self._variables, bool(tabling.delays), _LONGEST_ANSWER)
            parts = [f"{name} = {value}" for name, value in answer.bindings] + list(answer.conditions)
            step.mark, step.note = Mark.SUCCESS, ", ".join(parts) or "true"
            return
        item, rest = goals
        if isinstance(item, Collect):
            item.bag.append(copy_term(item.template))
            step.mark, step.note = Mark.SUCCESS, f"collects {self._names.text(item.template)}"
        elif isinstance(item, Commit) and item.symbol == "\\+":
            self._seal(item.barrier, Mark.PRUNED)
            step.mark, step.note = Mark.SUCCESS, "so the negation fails"
        elif height >= self._request.depth:
            step.mark = Mark.CUT_OFF
            self._omit(f"Branches are cut off at depth {self._request.depth:,}.")
            self._doubt(goals, with_cuts=True)
        elif isinstance(item, Commit):
            self._seal(item.barrier, Mark.PRUNED, only=item.symbol == "*->")
            push(_once(Move(rest, "then")))
        elif isinstance(item, Goal):
            if strip_module(item.term, item.module)[0] in CUTS:
                if self._request.rightmost:
                    raise impure("a cut")
                self._seal(item.barrier, Mark.PRUNED)
                push(_once(Move(rest, "cut")))
            elif (call := self._derivation.call_of(item)) is not None:
                call.step = number
                if not self._is_infinite(call, goals, step):
                    push(self._derivation.resolutions(call, rest, height, uses + 1))
            elif (moves := self._derivation.unfoldings(item, rest, height)) is not None:
                push(moves)
            else:
                push(self._derivation.solutions(item, rest, height), is_inert=False)

    def _step(self, parent: _Node | None, move: Move, goals: Goals) -> Step:
        step = Step(parent.step if parent else None, self._goal_texts(goals), clause=move.clause, how=move.how)
        step.reached = self._reached
        if parent is not None:
            step.subsidiary = move.subsidiary or self._trace.steps[parent.step].subsidiary
            step.unifier = self._bindings_since(parent.trail_height)
        return step

    def _bindings_since(self, height: int) -> tuple[tuple[str, str], ...]:
        bound = (each for each in trail.since(height) if type(each) is Var and each.ref is not None)
        named = {name: variable for variable in bound if (name := self._names.of(variable))}
        shown = islice(named.items(), _MOST_BINDINGS_SHOWN)
        return tuple((name, self._names.text(variable, 699)) for name, variable in shown)

    def _goal_texts(self, goals: Goals) -> tuple[str, ...]:
        texts: list[str] = []
        for item in items(goals):
            if isinstance(item, Collect) or (isinstance(item, Commit) and item.symbol == "\\+"):
                break
            if len(texts) == _MOST_GOALS_SHOWN:
                texts.append("…")
                break
            if isinstance(item, Goal | Commit):
                texts.append(self._names.goal(item.term) if isinstance(item, Goal) else item.symbol)
        return tuple(texts[::-1] if self._request.rightmost else texts)

    def _is_infinite(self, call: Call, goals: Goals, step: Step) -> bool:
        outer = call.caller
        while outer is not None and (outer.predicate is not call.predicate or outer.shape != call.shape):
            outer = outer.caller
        if outer is None or call.shape is None or outer.effects != call.effects:
            return False
        is_first = outer not in self._repeated
        self._repeated.add(outer)
        earlier = self._repeats.get(outer)
        outermost = earlier.outermost if earlier else outer
        count = earlier.count + 1 if earlier else 1
        if outer.answers and not (is_first and earlier and outermost.answers == earlier.answers_before):
            if is_first or earlier is None:
                self._repeats[call] = _Repeat(outermost, count, outermost.answers)
            if count < _REPEATS_DRAWN or may_be_stopped(goals):
                return False
            step.note = "more answers may lie below"
        step.mark, step.repeats = Mark.INFINITE, outer.step
        self._never_returns(goals)
        return True

    def _never_returns(self, goals: Goals) -> None:
        self._trace.steps[-1].ends_search = self._reached
        self._reached = False
        self._doubt(goals, with_cuts=False)

    def _doubt(self, goals: Goals, with_cuts: bool) -> None:
        """What depends on how an unexplored branch ends cannot be drawn either."""
        for barrier in barriers(goals, with_cuts):
            self._seal(barrier, Mark.CUT_OFF, only=not with_cuts)

    def _seal(self, barrier: int, fate: Mark, only: bool = False) -> None:
        for node in self._branch[barrier : barrier + 1 if only else None]:
            node.fate = node.fate or fate

    def _draw_stubs(self, node: _Node, fate: Mark) -> None:
        for move in islice(node.moves, _MOST_STUBS):
            step = self._step(node, move, move.goals)
            step.mark = fate
            if move.follows_search:
                step.how, step.goals, step.unifier = "", (), ()
            if not move.follows_search or fate is not Mark.PRUNED:
                self._trace.add(step)

    def _raise(self, node: _Node, ball: Term) -> None:
        self._end(node, Mark.ERROR, describe_error(ball))
        catcher = next((item for item in items(node.goals) if isinstance(item, Catcher)), None)
        if catcher is None:
            self._never_returns(node.goals)
        else:
            catcher.balls.append(ball)
            self._seal(catcher.barrier + 1, Mark.PRUNED)

    def _end(self, node: _Node, mark: Mark, note: str) -> None:
        """Marks the node, or a new last child if it has had children."""
        step = self._trace.steps[node.step]
        if node.has_child:
            self._trace.add(Step(node.step, (), mark, note, subsidiary=step.subsidiary, reached=self._reached))
        else:
            step.mark, step.note = mark, note

    def _omit(self, sentence: str) -> None:
        if sentence not in self._trace.omissions:
            self._trace.omissions.append(sentence)


def _once(move: Move) -> Moves:
    yield move


def _reason_for(stop: Exception) -> str:
    if isinstance(stop, BudgetSpent):
        return f"its budget of {stop.budget} is spent"
    return f"plint does not run {stop.feature}" if isinstance(stop, Unsupported) else "the query ends at halt"
