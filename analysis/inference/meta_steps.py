"""The steps for the meta-predicates whose way of calling a goal is known."""

from __future__ import annotations

from plint.analysis.inference import heap
from plint.analysis.inference.heap import Cells, Term, bind, close, narrow, pattern_at, type_of
from plint.analysis.inference.machine import Block, Hazard, Machine, Step
from plint.analysis.inference.transfer import Fault
from plint.analysis.inference.types import (
    ANY,
    CELL,
    FREE,
    NOTHING,
    Pattern,
    Type,
    compound,
    list_of,
)
from plint.analysis.inference.widening import trim, widen
from plint.analysis.program.goals import Call, Goal

_MOST_ROUNDS = 4


class Inline(Step):
    """Goals that run in the clause's own state, as in `call/1` and `once/1`."""

    __slots__ = ("inner",)

    def __init__(self, goal: Goal, inner: Block) -> None:
        self.goal, self.inner = goal, inner

    def run(self, machine: Machine, cells: Cells) -> bool:
        return self.inner.run_apart(machine, cells)


class Either(Step):
    """`catch/3` or `ignore/1`: the goal, or else another from the state before it."""

    __slots__ = ("first", "second")

    def __init__(self, goal: Goal, first: Block, second: Block) -> None:
        self.goal, self.first, self.second = goal, first, second

    def run(self, machine: Machine, cells: Cells) -> bool:
        copies = (cells.copy(), cells.copy())
        alive = [
            copy
            for block, copy in zip((self.first, self.second), copies, strict=True)
            if block.run_apart(machine, copy)
        ]
        if alive:
            heap.join(cells, alive)
        return bool(alive)


class Undone(Step):
    """Goals whose bindings are undone, as in `forall/2`."""

    __slots__ = ("inner",)

    def __init__(self, goal: Goal, inner: Block) -> None:
        self.goal, self.inner = goal, inner

    def run(self, machine: Machine, cells: Cells) -> bool:
        self.inner.run_apart(machine, cells.copy())
        return True


class Collect(Step):
    """`findall/3`, or `bagof/3` and `setof/3`, which also bind the `grouping` variables and never give `[]`."""

    __slots__ = ("grouping", "inner", "result", "template")

    def __init__(self, goal: Goal, template: Term, inner: Block, result: Term, grouping: list[int] | None) -> None:
        self.goal, self.template, self.inner, self.result, self.grouping = goal, template, inner, result, grouping

    def run(self, machine: Machine, cells: Cells) -> bool:
        copy = cells.copy()
        element = trim(pattern_at(copy, (self.template,))[0]) if self.inner.run_apart(machine, copy) else NOTHING
        if self.grouping is None:
            return bind(cells, self.result, list_of(element))
        if element is NOTHING:
            return False
        local = heap.leaves(cells, self.template)
        for variable in self.grouping:
            if cells[variable] is FREE and variable not in local:
                cells[variable] = type_of(copy, variable).closed
            else:
                close(cells, variable)
        return bind(cells, self.result, compound(CELL, (element.closed, list_of(element.closed))))


class Lambda(Step):
    """`>>`, which may or may not copy its variables before it runs."""

    __slots__ = ("arguments", "inner", "shared")

    def __init__(self, goal: Goal, inner: Block, arguments: tuple[Term, ...], shared: list[int]) -> None:
        self.goal, self.inner, self.arguments, self.shared = goal, inner, arguments, shared

    def run(self, machine: Machine, cells: Cells) -> bool:
        for variable in self.shared:
            close(cells, variable)
        copy = cells.copy()
        if not self.inner.run_apart(machine, copy):
            return False
        after = pattern_at(copy, self.arguments)
        return all(narrow(cells, argument, type_) for argument, type_ in zip(self.arguments, after, strict=True))


class Mapping(Step):
    """`maplist` and `foldl`. The closure is analysed once, on the types of the elements."""

    __slots__ = ("accumulators", "inner", "lists", "parameters", "shared")

    def __init__(
        self,
        goal: Goal,
        inner: Block,
        shared: list[int],
        parameters: tuple[int, ...],
        lists: tuple[Term, ...],
        accumulators: tuple[Term, ...],
    ) -> None:
        self.goal, self.inner, self.shared = goal, inner, shared
        self.parameters, self.lists, self.accumulators = parameters, lists, accumulators

    def run(self, machine: Machine, cells: Cells) -> bool:
        assert type(self.goal) is Call
        for variable in self.shared:
            close(cells, variable)
        for accumulator in self.accumulators[:1]:
            close(cells, accumulator)
        given = pattern_at(cells, self.lists + self.accumulators)
        for at, each in enumerate(given[: len(self.lists)]):
            if each.closed & list_of(ANY) is NOTHING:
                machine.hazards.append(Hazard(Fault.TYPE, self.goal, self.goal.args[at + 1], each, list_of(ANY), True))
                return False
        elements = [trim(each.element) for each in given[: len(self.lists)]]
        total = given[len(self.lists)] if self.accumulators else NOTHING
        after, total = self._iterate(machine, cells, elements, total)
        for term, element in zip(self.lists, after, strict=False):
            if not narrow(cells, term, list_of(element.closed if self.accumulators else element)):
                return False
        return not self.accumulators or bind(cells, self.accumulators[1], total)

    def _iterate(self, machine: Machine, cells: Cells, elements: list[Type], total: Type) -> tuple[Pattern, Type]:
        """The elements afterwards, and all that the accumulator can be."""
        machine.is_sure = False
        never = (NOTHING,) * len(elements)
        if NOTHING in elements:
            return never, total
        for round_ in range(_MOST_ROUNDS + 1):
            copy = cells.copy()
            for parameter, type_ in zip(self.parameters, [*elements, total, FREE], strict=False):
                copy[parameter] = type_
            marks = len(machine.hazards), len(machine.dead)
            if not self.inner.run_apart(machine, copy):
                return never, total
            after = pattern_at(copy, self.parameters)
            if not self.accumulators or after[-1].closed <= total:
                return tuple([trim(each) for each in after]), total
            del machine.hazards[marks[0] :], machine.dead[marks[1] :]
            total = widen(total | after[-1].closed) if round_ < _MOST_ROUNDS - 1 else ANY
        return (ANY,) * len(elements), ANY


class Filter(Step):
    """`include`, `exclude` and `partition/4`."""

    __slots__ = ("inner", "items", "parameter", "results", "shared")

    def __init__(
        self, goal: Goal, inner: Block, shared: list[int], parameter: int, items: Term, results: tuple[Term, ...]
    ) -> None:
        self.goal, self.inner, self.shared = goal, inner, shared
        self.parameter, self.items, self.results = parameter, items, results

    def run(self, machine: Machine, cells: Cells) -> bool:
        machine.is_sure = False
        for term in (*self.shared, self.items):
            close(cells, term)
        element = trim(type_of(cells, self.items).element)
        if element is not NOTHING:
            copy = cells.copy()
            copy[self.parameter] = element
            self.inner.run_apart(machine, copy)
        found = list_of(element)
        return narrow(cells, self.items, found) and all(bind(cells, result, found) for result in self.results)
