"""Limits the work of a proof by counting steps, so that every machine gives the same verdict."""

from __future__ import annotations

from plint.project.interruption import checkpoint


class Exhausted(Exception):
    """The steps are used up."""


class Budget:
    """A step is about five microseconds of work. What a part spends is spent by the whole too."""

    def __init__(self, steps: int, whole: Budget | None = None) -> None:
        self.allowed = self.left = steps
        self._whole = whole

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self._whole is not None:
            self._whole.spend(steps)
        else:
            checkpoint()
        if self.left < 0:
            raise Exhausted

    def part(self, steps: int) -> Budget:
        return Budget(min(steps, self.left), self)
