"""Puts the operations of a body in an order in which each has its inputs: tests early, and the narrowest join next."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Final, TypeAlias

from plint.datalog.evaluation.operations import Kind, Operation

# How many tuples a scan yields for each binding of the slots bound so far.
Estimate: TypeAlias = Callable[[Operation, set[int]], float]

_TEST, _LOOKUP, _CALCULATION, _JOIN, _ONLY_FOR_THE_HEAD = range(5)
_GENERATED_VALUES: Final = 50.0


def as_written(scan: Operation, bound: set[int]) -> float:
    return 1.0


def order(
    body: Sequence[Operation],
    given: Iterable[int],
    estimate: Estimate = as_written,
    needed: Iterable[int] = (),
    first: Operation | None = None,
) -> tuple[list[Operation], set[int]]:
    """The order, and the slots that it binds. Operations that can never run, in an unsafe body, are left out.

    `needed` are the slots that are read after the body. Binding a slot never makes an operation dearer, so one heap
    with stale entries serves, and a body of any length is ordered in about linear time.
    """
    bound = set(given)
    users: defaultdict[int, list[int]] = defaultdict(list)
    for position, operation in enumerate(body):
        for slot in operation.slots:
            users[slot].append(position)
    uses = Counter({slot: len(positions) for slot, positions in users.items()})
    uses.update(needed)
    heap: list[tuple[int, float, int]] = []

    def offer(position: int) -> None:
        operation = body[position]
        if operation is first:
            heapq.heappush(heap, (-1, 0.0, position))
        elif operation.kind is Kind.SCAN:
            if all(slot in bound or uses[slot] == 1 for slot in operation.args):
                heapq.heappush(heap, (_LOOKUP, 0.0, position))
            else:
                heapq.heappush(heap, (_JOIN, estimate(operation, bound), position))
        elif (rank := _rank(operation, bound, users)) is not None:
            heapq.heappush(heap, (rank, _GENERATED_VALUES if rank == _JOIN else 0.0, position))

    for position in range(len(body)):
        offer(position)
    placed: dict[int, Operation] = {}
    while heap:
        position = heapq.heappop(heap)[2]
        if position in placed:
            continue
        placed[position] = operation = body[position]
        fresh = [slot for slot in operation.slots if slot not in bound]
        bound.update(fresh)
        for other in {other for slot in fresh for other in users[slot] if other not in placed}:
            offer(other)
    return list(placed.values()), bound


def _rank(operation: Operation, bound: set[int], users: dict[int, list[int]]) -> int | None:
    kind, result = operation.kind, operation.result
    if kind is Kind.SAME:
        return None if bound.isdisjoint(operation.args) else _TEST
    if kind is Kind.BUILD and result in bound:
        return _TEST
    if not bound.issuperset(operation.args):
        return None
    if kind is Kind.CHECK:
        return _TEST
    if result is None:
        return _LOOKUP if operation.negated_scan else _CALCULATION
    if result in bound:
        return _CALCULATION
    if kind is Kind.EACH:
        return _JOIN
    # Left to the end, a division is not tried on tuples that the rest of the body rejects.
    return _CALCULATION if len(users[result]) > 1 else _ONLY_FOR_THE_HEAD
