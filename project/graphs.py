"""Algorithms on directed graphs. None of them recurses, so a graph may be of any depth."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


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
