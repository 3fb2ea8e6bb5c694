"""Which relations depend on which, with what sign, and so the order in which they are computed."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from enum import Enum
from typing import TypeAlias, TypeVar

from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.rules import Key

Node = TypeVar("Node", bound=Hashable)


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


def strong_components(nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[list[Node]]:
    """Tarjan's algorithm, over all that the nodes reach. A component comes after those that it reaches."""
    components: list[list[Node]] = []
    # A node's place on the stack while it is there, and -1 afterwards.
    places: dict[Node, int] = {}
    stack: list[Node] = []
    for root in nodes:
        if root in places:
            continue
        places[root] = 0
        stack.append(root)
        path, lowest = [(root, iter(successors(root)))], [0]
        while path:
            node, remaining = path[-1]
            for successor in remaining:
                place = places.get(successor)
                if place is None:
                    places[successor] = len(stack)
                    lowest.append(len(stack))
                    stack.append(successor)
                    path.append((successor, iter(successors(successor))))
                    break
                if 0 <= place < lowest[-1]:
                    lowest[-1] = place
            else:
                path.pop()
                low = lowest.pop()
                if low == places[node]:
                    components.append(stack[low:])
                    places.update(dict.fromkeys(stack[low:], -1))
                    del stack[low:]
                elif low < lowest[-1]:
                    lowest[-1] = low
    return components


def shortest_path(start: Node, goal: Node, successors: Callable[[Node], Iterable[Node]]) -> list[Node] | None:
    """Both ends included."""
    parents = {start: start}
    queue = deque([start])
    while queue and goal not in parents:
        node = queue.popleft()
        for successor in successors(node):
            if successor not in parents:
                parents[successor] = node
                queue.append(successor)
    if goal not in parents:
        return None
    path = [goal]
    while path[-1] != start:
        path.append(parents[path[-1]])
    return path[::-1]


def components(graph: Graph, roots: Iterable[Key] | None = None) -> list[list[Key]]:
    """Those that the roots need, or all of them, in an order in which they can be computed."""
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
