"""Counts the work of a run against its budget. A step is one tuple that a join reads or a rule adds."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from plint.engine.datalog.rules import Key
from plint.engine.datalog.values import NoValue
from plint.engine.memory import resident_bytes
from plint.engine.protocol import Budgets

# Joins count their own steps, and report this many at a time.
BATCH: Final = 4096
_REPORT_SECONDS: Final = 0.1


class BudgetSpent(Exception):
    """`budget` is "steps", "time" or "memory", and the message says how much that was."""

    def __init__(self, budget: str, amount: str) -> None:
        super().__init__(f"the budget of {amount} is spent")
        self.budget = budget


class Meter:
    def __init__(self, budgets: Budgets, report: Callable[[Meter], None] | None = None) -> None:
        """`report` is called ten times a second."""
        self.step_limit, self.seconds, self.memory_bytes = budgets.steps, budgets.seconds, budgets.memory_bytes
        self.report = report
        self.started = self._reported = time.monotonic()
        self.steps = self._checked = 0
        self.tuples = self.round = 0
        # The relation that last grew.
        self.relation: Key | None = None
        # For each rule that met a function outside its domain, one such case.
        self.skips: dict[int, str] = {}

    def spend(self, steps: int) -> int:
        """Returns 0, for the caller's count."""
        self.steps += steps
        if self.step_limit and self.steps > self.step_limit:
            raise BudgetSpent("steps", f"{self.step_limit:,} steps")
        if self.steps - self._checked > 256:
            self._checked = self.steps
            now = time.monotonic()
            if self.seconds and now - self.started > self.seconds:
                raise BudgetSpent("time", f"{self.seconds:g} s")
            if now - self._reported > _REPORT_SECONDS:
                self._reported = now
                if self.memory_bytes and resident_bytes() > self.memory_bytes:
                    raise BudgetSpent("memory", f"{self.memory_bytes >> 20:,} MB of memory")
                if self.report:
                    self.report(self)
        return 0

    def skipped(self, rule: int, error: NoValue) -> None:
        # The least message rather than the first, which would depend on the order of a set.
        message = str(error)
        self.skips[rule] = min(message, self.skips.get(rule, message))


@contextmanager
def without_collection() -> Iterator[None]:
    """Evaluation makes millions of sets and tuples but no cycles of them, and the collector would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
