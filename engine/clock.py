"""Counts steps, and holds a run to its budgets of steps, time and memory.

Steps are handed out a slice at a time, as an iterator: `for _ in clock.ticks` is the cheapest counter that Python has.
When a slice runs out, generated code returns to the trampoline, which also bounds the depth of Python's stack.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, Final

from plint.engine.errors import BudgetSpent
from plint.engine.memory import resident_bytes
from plint.engine.protocol import Cancelled

SLICE: Final = 500
_TICKS: Final = [None] * SLICE
_SECONDS_BETWEEN_MEMORY_CHECKS: Final = 0.02
_FIRST_COLLECTION_BYTES: Final = 200 << 20
_FREE_CELLS: Final = 30
_CELLS_PER_STEP: Final = 10
UNLIMITED: Final = 1 << 62


class Clock:
    __slots__ = (
        "_collect_at",
        "_deadline",
        "_granted",
        "_memory_base",
        "_memory_due",
        "_memory_limit",
        "_suspensions",
        "alarm",
        "cancelled",
        "step_limit",
        "ticks",
    )

    def __init__(self) -> None:
        # Set from another thread.
        self.cancelled = False
        self._suspensions = 0
        self.start(0, 0, 0)

    def start(self, steps: int, seconds: float, memory_bytes: int) -> None:
        """0 lifts a limit. Memory is counted from what the process holds at the first check."""
        self.ticks: Any = iter(())
        self._granted = 0
        self.step_limit = steps or UNLIMITED
        # The step at which `call_with_inference_limit/3` wants to be told.
        self.alarm = UNLIMITED
        self._deadline = monotonic() + seconds if seconds else float("inf")
        self._memory_limit = memory_bytes or UNLIMITED
        self._memory_base = 0
        self._memory_due = 0.0
        self._collect_at = _FIRST_COLLECTION_BYTES

    @property
    def steps(self) -> int:
        return self._granted - int(self.ticks.__length_hint__())

    def seconds_left(self) -> float:
        return self._deadline - monotonic()

    def interrupt(self) -> None:
        """Ends the slice, so that the trampoline gets control before the next call."""
        left = self.ticks.__length_hint__()
        if left:
            self._granted -= left
            self.ticks.__setstate__(SLICE)

    def next_slice(self) -> None:
        self.interrupt()
        self._check()
        size = max(1, min(SLICE, self.step_limit - self._granted, self.alarm - self._granted))
        self.ticks = iter(_TICKS)
        self.ticks.__setstate__(SLICE - size)
        self._granted += size

    def charge(self, steps: int) -> None:
        """For a built-in that works long on its own: counts its steps, and raises if a budget is spent."""
        self._granted += steps
        self._check()

    def count_cells(self, cells: int) -> None:
        """Counts the work on a large term as steps, so that a budget of steps bounds the time too. Never raises."""
        if cells > _FREE_CELLS:
            self._granted += cells // _CELLS_PER_STEP
            if cells > SLICE * _CELLS_PER_STEP or self._granted > self.step_limit:
                self.interrupt()

    @contextmanager
    def suspended(self) -> Iterator[None]:
        """What runs meanwhile is free, so that a run takes as many steps whether or not it has to load a library."""
        self.interrupt()
        saved = self._granted, self.step_limit, self.alarm, self._deadline - monotonic(), self._memory_limit
        self.step_limit = self.alarm = self._memory_limit = UNLIMITED
        self._deadline = float("inf")
        self._suspensions += 1
        try:
            yield
        finally:
            self._suspensions -= 1
            self.interrupt()
            self._granted, self.step_limit, self.alarm, seconds_left, self._memory_limit = saved
            self._deadline = monotonic() + seconds_left

    def reserve(self, size: int) -> None:
        """For a built-in that is about to allocate `size` bytes: raises if they are more than the budget."""
        if size > min(self._memory_limit, 1 << 36):
            raise BudgetSpent("memory")

    def _check(self) -> None:
        if self.cancelled and not self._suspensions:
            raise Cancelled
        if self.steps >= self.step_limit:
            raise BudgetSpent("steps")
        now = monotonic()
        if now > self._deadline:
            raise BudgetSpent("time")
        if now > self._memory_due:
            self._memory_due = now + _SECONDS_BETWEEN_MEMORY_CHECKS
            self._check_memory()

    def _check_memory(self) -> None:
        resident = resident_bytes()
        self._memory_base = self._memory_base or resident
        used = resident - self._memory_base
        if used > self._memory_limit:
            raise BudgetSpent("memory")
        # Python's collector is off during a run, since only cyclic terms need it. It runs here as memory triples.
        if used > self._collect_at:
            self._collect_at = 3 * used
            gc.collect()


clock: Final = Clock()
