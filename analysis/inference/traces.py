"""What is known at each goal of one clause, for one call pattern."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, TypeVar

from plint.analysis.inference import heap
from plint.analysis.inference.heap import Cells, Term
from plint.analysis.inference.machine import Outcome
from plint.analysis.inference.translation import Code, Translator
from plint.analysis.inference.types import ANY, FREE, Pattern, Type
from plint.analysis.program.goals import Call, Goal
from plint.grammar.syntax import Node

Callee = TypeVar("Callee")


class State:
    def __init__(self, code: Code, cells: Cells) -> None:
        self._code, self.cells = code, cells

    def term(self, node: Node) -> Term:
        term = Translator(self._code).term(node)
        self.cells += [FREE] * (len(self._code.numbers) - len(self.cells))
        return term

    def type_of(self, node: Node) -> Type:
        return self.pattern([node])[0]

    def pattern(self, nodes: Sequence[Node]) -> Pattern:
        terms = tuple([self.term(node) for node in nodes])
        try:
            return heap.pattern_at(self.cells.copy(), terms)
        except heap.TooLarge:
            return (ANY,) * len(nodes)


class Trace(Generic[Callee]):
    def __init__(
        self,
        code: Code,
        outcome: Outcome,
        callees: Sequence[Callee | None],
        before: dict[Goal, Cells],
        after: dict[Goal, Cells],
        end: Cells,
    ) -> None:
        self.code, self.clause, self.outcome, self.callees = code, code.clause, outcome, callees
        self._before, self._after, self._end = before, after, end
        # False if the head cannot match, or an earlier clause always cuts.
        self.entered = outcome.entered

    @property
    def entry(self) -> State | None:
        """Just after the head."""
        return self._state(self._before.get(self.code.start))

    @property
    def exit(self) -> State | None:
        return None if self.outcome.success is None else State(self.code, self._end)

    def before(self, goal: Goal) -> State | None:
        """None if the goal is never reached. A conjunction has no state of its own."""
        return self._state(self._before.get(goal))

    def after(self, goal: Goal) -> State | None:
        """None if the goal never succeeds."""
        return self._state(self._after.get(goal))

    def pattern(self, call: Call) -> Pattern | None:
        state = self.before(call)
        return None if state is None else state.pattern(call.args)

    def callee(self, goal: Goal) -> Callee | None:
        """The summary that stands for a call of one of the user's predicates."""
        found = [each for edge, each in zip(self.outcome.edges, self.callees, strict=False) if edge.goal is goal]
        return found[-1] if found else None

    def _state(self, cells: Cells | None) -> State | None:
        if self.outcome.is_abandoned:
            return State(self.code, self._end)
        return None if cells is None else State(self.code, cells)
