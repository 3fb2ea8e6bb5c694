"""Limits the work of a proof by counting steps, so that every machine gives the same verdict."""

from __future__ import annotations

from plint.project.interruption import checkpoint


class Exhausted(Exception):
    """The steps are used up."""


class Budget:
    """A step is about five microseconds of work. What a part spends is spent by the whole too."""

    __slots__ = ("_whole", "allowed", "left")

    def __init__(self, steps: int, whole: Budget | None = None) -> None:
        self.allowed = self.left = steps
        self._whole = whole

    def spend(self, steps: int = 1) -> None:
        checkpoint()
        budget: Budget | None = self
        is_exhausted = False
        while budget is not None:
            budget.left -= steps
            is_exhausted = is_exhausted or budget.left < 0
            budget = budget._whole
        if is_exhausted:
            raise Exhausted

    def part(self, steps: int) -> Budget:
        return Budget(min(steps, self.left), self)
