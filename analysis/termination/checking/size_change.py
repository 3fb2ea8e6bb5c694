"""The size-change principle (Lee, Jones and Ben-Amram, 2001)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from plint.analysis.termination.budget import Budget


class Arc(NamedTuple):
    """An argument of the caller is at least as large as one of the callee."""

    before: int
    after: int
    is_strict: bool


class Graph(NamedTuple):
    source: Hashable
    target: Hashable
    arcs: frozenset[Arc]


def always_descends(graphs: Iterable[Graph], budget: Budget) -> bool:
    """Whether along every endless chain of these calls some size falls without end, which cannot be."""
    closure = dict.fromkeys(graphs)
    leaving: dict[Hashable, list[Graph]] = {}
    for graph in closure:
        leaving.setdefault(graph.source, []).append(graph)
    pending = list(closure)
    for graph in pending:
        is_idempotent = graph.source == graph.target and _composed(graph, graph) == graph
        if is_idempotent and not any(arc.is_strict and arc.before == arc.after for arc in graph.arcs):
            return False
        for following in leaving.get(graph.target, ()):
            budget.spend(1 + len(graph.arcs) * len(following.arcs) // 12)
            if (longer := _composed(graph, following)) not in closure:
                closure[longer] = None
                pending.append(longer)
    return True


def _composed(first: Graph, second: Graph) -> Graph:
    strictness: dict[tuple[int, int], bool] = {}
    for before, middle, is_strict in first.arcs:
        for start, after, is_later_strict in second.arcs:
            if start == middle and not strictness.get((before, after)):
                strictness[before, after] = is_strict or is_later_strict
    return Graph(first.source, second.target, frozenset([Arc(*ends, each) for ends, each in strictness.items()]))
