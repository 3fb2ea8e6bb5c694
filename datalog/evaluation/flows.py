"""How values flow from the columns of recursive goals to the columns of heads.

A column grows if it lies on a cycle of that flow which passes through arithmetic or a constructor, in rules that never
test what they carry.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final, TypeAlias

from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.rules import Key
from plint.project.graphs import strong_components

Column: TypeAlias = tuple[Key, int]
_GROWING_FUNCTIONS: Final = frozenset({"+", "-", "*", "**", "^", "<<", "cat"})


@dataclass
class Flow:
    """Where the values of one rule come from."""

    rule: FlatRule
    scans: list[Operation]
    # For each slot, the recursive columns that it comes from, each with the operation that changed it, if any.
    sources: dict[int, dict[Column, Operation | None]]

    def edges(self) -> Iterator[tuple[Column, Column, Operation | None]]:
        for column, slot in enumerate(self.rule.head):
            for source, change in self.sources.get(slot, {}).items():
                yield source, (self.rule.key, column), change

    def carrying(self, growing: set[Column]) -> set[int]:
        return {slot for slot, sources in self.sources.items() if not growing.isdisjoint(sources)}


def flow_of(rule: FlatRule, members: set[Key]) -> Flow:
    scans = [scan for scan in rule.body if scan.kind is Kind.SCAN and scan.subject in members]
    finite = {slot for scan in rule.body if scan.kind is Kind.SCAN and scan not in scans for slot in scan.args}
    bound = {*rule.constants, *finite}
    sources: dict[int, dict[Column, Operation | None]] = {}
    for operation in order(rule.body, bound)[0]:
        fresh = [slot for slot in operation.slots if slot not in bound]
        inputs = {column: by for slot in operation.slots for column, by in sources.get(slot, {}).items()}
        if operation in scans:
            columns = enumerate(operation.args)
            sources |= {slot: {(operation.subject, column): None} for column, slot in columns if slot in fresh}
        elif operation.kind is Kind.SAME:
            sources |= dict.fromkeys(fresh, inputs)
        elif fresh == [operation.result] and _grows(operation, {slot for slot in operation.args if sources.get(slot)}):
            sources[fresh[0]] = dict.fromkeys(inputs, operation)
        bound.update(fresh)
    return Flow(rule, scans, sources)


def _grows(operation: Operation, carried: set[int]) -> bool:
    if operation.kind is Kind.COMPUTE and operation.subject.name in ("+", "-") and len(operation.args) == 1:
        return False
    if operation.kind is Kind.COMPUTE and operation.subject.name == "-":
        # `1 - X` only goes to and fro.
        return operation.args[0] in carried
    return operation.kind is Kind.BUILD or (
        operation.kind is Kind.COMPUTE and operation.subject.name in _GROWING_FUNCTIONS
    )


def growing_columns(flows: Sequence[Flow]) -> tuple[set[Column], list[tuple[Flow, Operation]]]:
    """The columns on or after a growing cycle, and the operations that make the cycles grow."""
    successors: dict[Column, list[Column]] = {}
    for flow in flows:
        for source, target, _ in flow.edges():
            successors.setdefault(source, []).append(target)

    def reached(columns: Sequence[Column]) -> list[list[Column]]:
        return strong_components(columns, lambda column: successors.get(column, ()))

    home = {column: number for number, cycle in enumerate(reached(list(successors))) for column in cycle}
    found = [
        (flow, target, change)
        for flow in flows
        for source, target, change in flow.edges()
        if change and home[source] == home[target]
    ]
    growing = {column for cycle in reached([target for _, target, _ in found]) for column in cycle}
    return growing, [(flow, change) for flow, _, change in found]


def tests_what_it_carries(flow: Flow, carried: set[int], harmless: Sequence[Operation] = ()) -> bool:
    """Whether some goal could stop the growth of the values that the rule carries."""
    for operation in flow.rule.body:
        if operation.kind is Kind.COMPUTE and not operation.args:
            # A counter of rounds.
            return True
        if carried.isdisjoint(operation.slots) or operation in flow.scans or operation in harmless:
            continue
        if operation.kind is Kind.SAME and carried.issuperset(operation.args):
            continue
        if _grows(operation, carried) and operation.result in carried and not carried.isdisjoint(operation.args):
            continue
        if not (operation.kind is Kind.CHECK and _is_outgrown(operation, flow, carried)):
            return True
    return False


def _is_outgrown(check: Operation, flow: Flow, carried: set[int]) -> bool:
    """Whether the values move away from the comparison's bound, as `N + 1` does from `N > 0`."""
    name, constants = check.subject.name, flow.rule.constants
    if name not in ("<", "<=", ">", ">=") or carried.issuperset(check.args):
        return False
    needs_large = (check.args[0] in carried) == name.startswith(">")
    for operation in flow.rule.body:
        if operation.result in carried:
            step = constants.get(operation.args[-1])
            if operation.kind is not Kind.COMPUTE or not isinstance(step, int) or step <= 0:
                return False
            if operation.subject.name != ("+" if needs_large else "-"):
                return False
    return True


def feeds_itself(flow: Flow, growing: set[Column]) -> bool:
    """Whether the rule applies again to whatever it derives."""
    rule, carried = flow.rule, flow.carrying(growing)
    if len(flow.scans) != 1 or flow.scans[0].subject != rule.key:
        return False
    uses = [slot for operation in rule.body for slot in operation.slots]
    return all(
        new == old
        or old in carried
        or (old not in rule.constants and uses.count(old) == 1)
        or (old in rule.constants and new in rule.constants and rule.constants[old] == rule.constants[new])
        for new, old in zip(rule.head, flow.scans[0].args, strict=True)
    )
