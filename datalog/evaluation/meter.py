"""Counts the work of a run against its budget. A step is one tuple that a join reads or a rule adds."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import REMARKS, NoValue
from plint.engine.clock import PYTHON_COST, SHORT_RUN_STEPS, clock
from plint.engine.memory import resident_bytes
from plint.engine.protocol import Budgets, Cancelled

# Joins count their own steps, and report this many at a time.
BATCH: Final = 4096
_REPORT_SECONDS: Final = 0.1


class BudgetSpent(Exception):
    """`budget` is "steps", "time" or "memory", and the message says how much that was."""

    def __init__(self, budget: str, message: str) -> None:
        super().__init__(message)
        self.budget = budget


class Meter:
    def __init__(self, budgets: Budgets, report: Callable[[Meter], None] | None = None) -> None:
        """`report` is called ten times a second."""
        self.budgets, self.report, self.step_limit = budgets, report, budgets.steps
        self._memory_limit = budgets.memory_bytes and resident_bytes() + budgets.memory_bytes
        self.started = self._reported = time.monotonic()
        self.steps = self._checked = 0
        self.tuples = self.round = 0
        # The relation that last grew.
        self.relation: Key | None = None
        # For each rule that met a function outside its domain, one such case.
        self.skips: dict[int, str] = {}
        self.remarks: set[str] = set()
        REMARKS.set(self.remarks)

    def spend(self, steps: int) -> int:
        """Returns 0, for the caller's count."""
        self.steps += steps if self.steps < SHORT_RUN_STEPS else steps * PYTHON_COST
        if self.step_limit and self.steps > self.step_limit:
            raise self.spent("steps")
        if self.steps - self._checked > 256:
            self._checked = self.steps
            self._check()
        return 0

    def spent(self, budget: str) -> BudgetSpent:
        return BudgetSpent(budget, self.budgets.describe(budget))

    def _check(self) -> None:
        now = time.monotonic()
        if clock.cancelled:
            raise Cancelled
        if 0 < self.budgets.seconds < now - self.started:
            raise self.spent("time")
        if now - self._reported > _REPORT_SECONDS:
            self._reported = now
            if self._memory_limit and resident_bytes() > self._memory_limit:
                raise self.spent("memory")
            if self.report:
                self.report(self)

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
