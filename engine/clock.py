"""Counts steps, and holds a run to its budgets of steps, time and memory.

Steps are handed out a slice at a time, as an iterator: `for _ in clock.ticks` is the cheapest counter that Python has.
When a slice runs out, generated code returns to the trampoline, which also bounds the depth of Python's stack.
"""

from __future__ import annotations

import gc
from time import monotonic
from typing import Any, Final

from plint.engine.errors import BudgetSpent
from plint.engine.memory import resident_bytes

SLICE: Final = 500
_TICKS: Final = [None] * SLICE
_SECONDS_BETWEEN_MEMORY_CHECKS: Final = 0.02
_FIRST_COLLECTION_BYTES: Final = 200 << 20
_UNLIMITED: Final = 1 << 62


class Clock:
    __slots__ = (
        "_collect_at",
        "_deadline",
        "_granted",
        "_memory_base",
        "_memory_due",
        "_memory_limit",
        "alarm",
        "step_limit",
        "ticks",
    )

    def __init__(self) -> None:
        self.start(0, 0, 0)

    def start(self, steps: int, seconds: float, memory_bytes: int) -> None:
        """0 lifts a limit. Memory is counted from what the process holds at the first check."""
        self.ticks: Any = iter(())
        self._granted = 0
        self.step_limit = steps or _UNLIMITED
        # The step at which `call_with_inference_limit/3` wants to be told.
        self.alarm = _UNLIMITED
        self._deadline = monotonic() + seconds if seconds else float("inf")
        self._memory_limit = memory_bytes or _UNLIMITED
        self._memory_base = 0
        self._memory_due = 0.0
        self._collect_at = _FIRST_COLLECTION_BYTES

    @property
    def steps(self) -> int:
        return self._granted - int(self.ticks.__length_hint__())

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

    def refund(self, steps: int) -> None:
        self._granted -= steps

    def reserve(self, size: int) -> None:
        """For a built-in that is about to allocate `size` bytes: raises if they are more than the budget."""
        if size > min(self._memory_limit, 1 << 36):
            raise BudgetSpent("memory")

    def _check(self) -> None:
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
