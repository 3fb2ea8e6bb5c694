"""Counts steps, and holds a run to its budgets of steps, time and memory.

The kernel is given steps a slice at a time, as fuel, and asks for more when that runs out. A step is an inference, or
other work that takes about as long, so that a budget of steps bounds the time too and is the same on every machine.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final

from plint.engine._kernel import registers
from plint.engine.errors import BudgetSpent
from plint.engine.memory import resident_bytes
from plint.engine.protocol import Cancelled

_SLICE: Final = 20_000
# Work in Python takes longer than an inference. Once a run is long enough for that to matter, it counts for more.
SHORT_RUN_STEPS: Final = 200_000
PYTHON_COST: Final = 10
_SECONDS_BETWEEN_MEMORY_CHECKS: Final = 0.02
_SECONDS_OF_A_MEASUREMENT: Final = 0.002
_FIRST_COLLECTION_BYTES: Final = 200 << 20
_FREE_CELLS: Final = 30
_CELLS_PER_STEP: Final = 10
UNLIMITED: Final = 1 << 62


class Clock:
    __slots__ = (
        "_collect_at",
        "_deadline",
        "_granted",
        "_measured_at",
        "_memory_base",
        "_memory_due",
        "_memory_limit",
        "_resident",
        "_suspensions",
        "alarm",
        "cancelled",
        "step_limit",
    )

    def __init__(self) -> None:
        # Set from another thread.
        self.cancelled = False
        self._suspensions = 0
        self._measured_at, self._resident = float("-inf"), 0
        self.start(0, 0, 0)

    def start(self, steps: int, seconds: float, memory_bytes: int) -> None:
        """0 lifts a limit. Memory is counted from what the process holds at the first check."""
        registers.fuel, registers.surcharge, registers.python_cost = 0, 0, 1
        self._granted = 0
        self.step_limit = steps or UNLIMITED
        # The number of inferences past which `call_with_inference_limit/3` wants to be told.
        self.alarm = UNLIMITED
        self._deadline = monotonic() + seconds if seconds else float("inf")
        self._memory_limit = memory_bytes or UNLIMITED
        self._memory_base = 0
        self._memory_due = 0.0
        self._collect_at = _FIRST_COLLECTION_BYTES

    @property
    def steps(self) -> int:
        return self._granted - registers.fuel

    @property
    def inferences(self) -> int:
        return self.steps - registers.surcharge

    def seconds_left(self) -> float:
        return self._deadline - monotonic()

    def interrupt(self) -> None:
        """Ends the slice, so that the kernel asks for another before its next call."""
        self._granted -= registers.fuel
        registers.fuel = 0

    def next_slice(self, until: int) -> None:
        """The slice ends at the step `until`, or before."""
        self.interrupt()
        self._check()
        steps = self._granted
        registers.python_cost = 1 if steps < SHORT_RUN_STEPS else PYTHON_COST
        registers.fuel = max(1, min(_SLICE, min(self.step_limit, until) - steps, self.alarm + 1 - self.inferences))
        self._granted += registers.fuel

    def charge(self, inferences: int) -> None:
        """For a built-in that works long on its own: counts its steps, and raises if a budget is spent."""
        registers.fuel -= inferences * registers.python_cost
        registers.surcharge += inferences * (registers.python_cost - 1)
        self._check()

    def count_cells(self, cells: int) -> None:
        """Counts Python's work on a large term as steps. Never raises."""
        if cells > _FREE_CELLS:
            steps = cells * registers.python_cost // _CELLS_PER_STEP
            registers.fuel -= steps
            registers.surcharge += steps

    @contextmanager
    def suspended(self) -> Iterator[None]:
        """What runs meanwhile is free, so that a run takes as many steps whether or not it has to load a library."""
        fuel = registers.fuel
        saved = self._granted, self.step_limit, self.alarm, self._deadline - monotonic(), self._memory_limit
        counted = registers.surcharge, registers.python_cost
        self.step_limit = self.alarm = self._memory_limit = UNLIMITED
        self._deadline = float("inf")
        self._suspensions += 1
        try:
            yield
        finally:
            self._suspensions -= 1
            registers.fuel, (registers.surcharge, registers.python_cost) = fuel, counted
            self._granted, self.step_limit, self.alarm, seconds_left, self._memory_limit = saved
            self._deadline = monotonic() + seconds_left

    @contextmanager
    def refunded(self) -> Iterator[None]:
        """What runs meanwhile is held to the budgets, but its steps are given back. For work whose result is kept."""
        self.interrupt()
        saved = self._granted, registers.surcharge, registers.python_cost
        try:
            yield
        finally:
            registers.fuel = 0
            self._granted, registers.surcharge, registers.python_cost = saved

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
            self._check_memory(now)

    def _check_memory(self, now: float) -> None:
        # Loading starts the clock for each directive and hook, and they follow each other too fast to need a new look.
        if now - self._measured_at > _SECONDS_OF_A_MEASUREMENT:
            self._measured_at, self._resident = now, resident_bytes()
        resident = self._resident
        self._memory_base = self._memory_base or resident
        used = resident - self._memory_base
        if used > self._memory_limit:
            raise BudgetSpent("memory")
        # Python's collector is off during a run, since only cyclic terms need it. It runs here as memory triples.
        if used > self._collect_at:
            self._collect_at = 3 * used
            gc.collect()


clock: Final = Clock()
registers.check_budgets = lambda: clock.charge(0)
