"""Finds the cycles among declared things: components, types and relations."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from plint.project.graphs import strong_components

_T = TypeVar("_T", bound=Hashable)


def groups(edges: Mapping[_T, Iterable[_T]]) -> list[list[_T]]:
    """The keys that lead to one another, each group after those that it leads to."""
    return strong_components(edges, lambda node: [other for other in edges[node] if other in edges])


def is_cycle(group: list[_T], edges: Mapping[_T, Iterable[_T]]) -> bool:
    return len(group) > 1 or group[0] in edges[group[0]]
