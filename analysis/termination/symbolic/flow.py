"""Finds all the call patterns that a query can lead to, with a summary of each, as a least fixpoint."""

from __future__ import annotations

from collections.abc import Mapping

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.symbolic.exploration import Explorer, Path, Summary
from plint.analysis.termination.symbolic.notes import Notes
from plint.analysis.termination.symbolic.patterns import Pattern, Precision
from plint.analysis.termination.symbolic.translation import Procedures

_DEEPEST_NESTING = 12


class Flow:
    def __init__(
        self,
        procedures: Procedures,
        precision: Precision,
        budget: Budget,
        finished: Mapping[Pattern, Summary] | None = None,
    ) -> None:
        """The `finished` summaries, of the same precision, are taken as they are and get no paths."""
        self._finished = finished or {}
        self._procedures = procedures
        self._precision = precision
        self._budget = budget
        self.summaries: dict[Pattern, Summary] = {}
        self.paths: dict[Pattern, list[Path]] = {}
        self._callers: dict[Pattern, dict[Pattern, None]] = {}
        self._stale: dict[Pattern, None] = {}
        self._running: list[Pattern] = []

    def summary(self, pattern: Pattern) -> Summary:
        self._provisional(pattern)
        while self._stale:
            self._explore(self._stale.popitem()[0])
        return self.summaries[pattern]

    def reached_from(self, root: Pattern) -> dict[Pattern, list[Path]]:
        """Without the patterns that were met only on the way to the fixpoint."""
        self.summary(root)
        reached, pending = {root: self.paths[root]}, [root]
        for pattern in pending:
            for path in reached[pattern]:
                if path.target is not None and path.target not in reached:
                    reached[path.target] = self.paths[path.target]
                    pending.append(path.target)
        return reached

    def _provisional(self, pattern: Pattern) -> Summary:
        if self._finished and pattern in self._finished:
            return self._finished[pattern]
        if pattern not in self.summaries:
            self.summaries[pattern], self._callers[pattern] = Summary(), {}
            self._stale[pattern] = None
            # Callees first: their caller then has to be run only once.
            while pattern in self._stale and len(self._running) < _DEEPEST_NESTING:
                del self._stale[pattern]
                self._explore(pattern)
        if self._running:
            self._callers[pattern][self._running[-1]] = None
        return self.summaries[pattern]

    def _explore(self, pattern: Pattern) -> None:
        self._running.append(pattern)
        notes = Notes(self._precision.integers)
        explorer = Explorer(self._procedures, self._precision, notes, self._provisional, self._budget)
        self.paths[pattern], found = explorer.explore(pattern)
        self._running.pop()
        joined = self.summaries[pattern].join(found)
        if joined != self.summaries[pattern]:
            self.summaries[pattern] = joined
            self._stale.update(self._callers[pattern])
