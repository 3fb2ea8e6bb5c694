"""Inductive safety: a variable is safe if a positive goal binds it, or an equality ties it to safe ones."""

from __future__ import annotations

from collections.abc import Sequence

from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order


def unsafe_slots(rule: FlatRule) -> tuple[list[int], list[int]]:
    """The variables that nothing binds: the causes, then those that would be safe if the causes were."""
    causes: list[int] = []
    consequences: list[int] = []
    pending: list[tuple[Sequence[Operation], Sequence[int], Sequence[int]]] = [(rule.body, (), rule.head)]
    while pending:
        body, given, needed = pending.pop()
        bound = order(body, [*rule.constants, *given])[1]
        unbound = sorted({*needed, *(slot for operation in body for slot in operation.slots)} - bound)
        results = {operation.result for operation in body}
        for slot in sorted(unbound, key=lambda slot: slot in results):
            if slot not in rule.variables:
                continue
            if slot in bound:
                consequences.append(slot)
            else:
                causes.append(slot)
                bound = order(body, [*bound, slot])[1]
        for operation in body:
            if operation.kind in (Kind.ABSENT, Kind.FOLD):
                pending.append((operation.body, operation.args, [operation.value] * (operation.kind is Kind.FOLD)))
    return causes, consequences
