"""Which relations depend on which, with what sign, and so the order in which they are computed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import TypeAlias

from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.rules import Key
from plint.project.graphs import strong_components


class Sign(Enum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    AGGREGATE = "aggregate"


# For each relation, those that it reads. Ordered, so that runs repeat.
Graph: TypeAlias = dict[Key, dict[tuple[Key, Sign], None]]


def signed_scans(body: Sequence[Operation]) -> Iterator[tuple[Key, Sign]]:
    pending = [(operation, Sign.POSITIVE) for operation in reversed(body)]
    while pending:
        operation, sign = pending.pop()
        if operation.kind is Kind.SCAN:
            yield operation.subject, sign
        elif operation.body:
            inner = Sign.AGGREGATE if operation.kind is Kind.FOLD or sign is Sign.AGGREGATE else Sign.NEGATIVE
            pending += [(part, inner) for part in reversed(operation.body)]


def dependency_graph(rules: Iterable[FlatRule], relations: Iterable[Key] = ()) -> Graph:
    graph: Graph = {key: {} for key in relations}
    for rule in rules:
        edges = graph.setdefault(rule.key, {})
        for edge in [*signed_scans(rule.body), *((key, Sign.POSITIVE) for key in rule.waits_for)]:
            edges[edge] = None
            graph.setdefault(edge[0], {})
    return graph


def components(graph: Graph, roots: Iterable[Key] | None = None) -> list[list[Key]]:
    """The components that the roots need, or all of them, in an order in which they can be computed."""
    return strong_components(graph if roots is None else roots, lambda key: [used for used, _ in graph.get(key, ())])


def needed_by(graph: Graph, roots: Iterable[Key]) -> set[Key]:
    return {key for component in components(graph, roots) for key in component}


def inner_signs(graph: Graph, component: Sequence[Key]) -> set[Sign]:
    """The signs of the edges that stay inside a component: none if it is not recursive."""
    members = set(component)
    return {sign for key in component for used, sign in graph.get(key, ()) if used in members}


def is_stratified(graph: Graph, roots: Iterable[Key] | None = None) -> bool:
    return all(inner_signs(graph, component) <= {Sign.POSITIVE} for component in components(graph, roots))


def stratum_numbers(graph: Graph) -> dict[Key, int]:
    """The least stratification, from 0. Negative edges inside a component are not counted."""
    numbers: dict[Key, int] = {}
    for component in components(graph):
        below = [
            numbers[used] + (sign is not Sign.POSITIVE)
            for key in component
            for used, sign in graph[key]
            if used in numbers
        ]
        numbers.update(dict.fromkeys(component, max(below, default=0)))
    return numbers
