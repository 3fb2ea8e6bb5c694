"""Keeps facts from one version of a program to the next, for as long as nothing that they read has changed.

A fact is stored on the clause, predicate or component that it is about, with the inputs that were read to compute it.
An input is a token: a predicate's key for its definition, or a pair that says what else was read of it.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Set
from typing import Any

# Changes with every version.
ANYTHING = "anything"
# The inputs of a fact with more than these are shared by reference, which keeps a large component linear.
_MOST_COPIED = 40


class _Fact:
    __slots__ = ("inputs", "shared", "value", "version")

    def __init__(self, version: int) -> None:
        self.value: Any = None
        self.inputs: set[Hashable] = set()
        self.shared: set[_Fact] = set()
        # The latest in which it is known to hold.
        self.version = version


class _Computing(threading.local):
    fact: _Fact | None = None


class Memory:
    """For one version. The editor settles witnesses in threads, while later versions are made."""

    def __init__(self, previous: Memory | None) -> None:
        self._version: int = previous._version + 1 if previous else 0
        self._changed_in: dict[Hashable, int] = previous._changed_in if previous else {}
        self._changed: set[Hashable] = set()
        self._computing = _Computing()
        self.mark_changed({ANYTHING})

    def mark_changed(self, inputs: Set[Hashable]) -> None:
        self._changed |= inputs
        self._changed_in.update(dict.fromkeys(inputs, self._version))

    def note(self, read: Hashable) -> None:
        if (fact := self._computing.fact) is not None:
            fact.inputs.add(read)

    def recall(self, store: dict[Any, Any], key: Hashable, function: Callable[..., Any], *arguments: Any) -> Any:
        fact, outer = store.get(key), self._computing.fact
        if fact is None or (fact.version != self._version and not self._holds(fact)):
            fact = self._computing.fact = _Fact(self._version)
            try:
                fact.value = function(*arguments)
            finally:
                self._computing.fact = outer
            store[key] = fact
        if outer is not None:
            if len(fact.inputs) + len(fact.shared) > _MOST_COPIED:
                outer.shared.add(fact)
            else:
                outer.inputs |= fact.inputs
                outer.shared |= fact.shared
        return fact.value

    def apart(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Computes something whose inputs are not those of the fact at hand."""
        outer, self._computing.fact = self._computing.fact, None
        try:
            return function(*arguments)
        finally:
            self._computing.fact = outer

    def _holds(self, fact: _Fact) -> bool:
        since = fact.version
        if since >= self._version:
            return since == self._version
        if since == self._version - 1:
            holds = self._changed.isdisjoint(fact.inputs)
        else:
            holds = all(self._changed_in.get(each, 0) <= since for each in fact.inputs)
        if holds and all(map(self._holds, fact.shared)):
            fact.version = self._version
            return True
        return False
