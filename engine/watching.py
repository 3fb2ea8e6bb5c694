"""Watches calls, to prove loops and to measure depth.

The proof of a loop. Say a goal is a variant of one of its ancestors, and nothing between the two changed state, drew a
random number or tested instantiation. Then it will do what the ancestor did, and meet a variant of itself, for as long
as nothing cuts it off. Only its answers can reach a cut, so:

- If the ancestor has had no answer, neither will any of the repeats. The run is stuck for good.
- Otherwise each repeat hands the same first answers up through the same goals. Once those of one repeat die before they
  leave the outermost, so will those of every deeper one. The run is stuck for good.
- Otherwise answers may keep coming. The run goes on, and is endless if they reach nothing that could stop it.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import setitem
from typing import Any, Final

from plint.engine._kernel import registers
from plint.engine.bindings import on_backtracking
from plint.engine.choices import Continuation
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.errors import LoopProven
from plint.engine.predicates import Predicate
from plint.engine.registry import CONSTRUCTS
from plint.grammar.terms import Term

# In a run of at most this many steps, the windows are closer together.
_SHORT_RUN_STEPS: Final = 50_000
# Calls are compared in windows of steps: at the start, and then ever more seldom.
_FIRST_WINDOW: Final = 3000
# Comparing calls takes several times as long as making them, so the first window is no larger a share of a budget.
_LARGEST_SHARE: Final = 0.15
_WINDOW_SPACING: Final = 6
_SHORT_RUN_SPACING: Final = 3
# Comparing goals costs their size. A window compares large ones until it has spent this many cells.
_CELLS_PER_STEP: Final = 15
_ENDLESS_ATTEMPTS: Final = 30
_NEVER: Final = 1 << 62


class DepthLimit:
    __slots__ = ("deepest", "limit")

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.deepest = 0


class Watch:
    def __init__(self) -> None:
        # Is told of each call before it is made, and gives the continuation for it: see `observing`.
        self.listener: Callable[[Predicate, tuple[Term, ...], Continuation, Any], Continuation] | None = None
        self.listens_to_builtins = False
        self.start(None, 0)

    def start(
        self,
        can_be_stopped: Callable[[Continuation], bool] | None,
        steps: int,
        catches_overflow: Callable[[], bool] = bool,
    ) -> None:
        """Looks for loops if it is told how to judge a continuation. `steps` is the run's budget."""
        self._can_be_stopped = can_be_stopped
        self._catches_overflow = catches_overflow
        self._attempts = _ENDLESS_ATTEMPTS
        # How many limits of depth, inferences or time are in force. Any of them would end a loop.
        self.limits = 0
        self.depth_limits = 0
        # The goal that repeats, once the run is known to be endless.
        self.repeating: tuple[Predicate, Term] | None = None
        self._is_short = can_be_stopped is not None and 0 < steps <= _SHORT_RUN_STEPS
        self._first_window = min(_FIRST_WINDOW, int(steps * _LARGEST_SHARE) + 1) if steps else _FIRST_WINDOW
        self._window: tuple[dict[Any, int], list[Any]] | None = None
        self.next_change = _NEVER
        if can_be_stopped:
            self._open(0, self._first_window)
        self.refresh()

    def refresh(self) -> None:
        sees_all = self.depth_limits > 0 or (self.listener is not None and self.listens_to_builtins)
        registers.is_comparing = self._window is not None and not self.limits
        registers.shapes, registers.latest = self._window or (None, None)
        registers.observer = self._called if self.depth_limits or self.listener else None
        registers.observing = 2 if sees_all else int(registers.is_comparing or self.listener is not None)

    def change_window(self, steps: int) -> None:
        if self._window is None:
            self._open(steps, (self._first_window + 1) // 2)
        else:
            self._window = None
            self.next_change = steps * (_SHORT_RUN_SPACING if self._is_short else _WINDOW_SPACING)
        self.refresh()

    def skip_first_window(self) -> None:
        """For a run that has turned to constraints: goals with attributed variables cannot be compared."""
        if self.next_change == _FIRST_WINDOW and self._window is not None and not self._is_short:
            self.change_window(_FIRST_WINDOW)

    def _open(self, steps: int, length: int) -> None:
        self._window = ({}, [])
        registers.window_cells = length * _CELLS_PER_STEP
        self.next_change = steps + length
        clock.interrupt()

    def count_limit(self, change: int, of_depth: bool) -> None:
        """Enters or leaves a limit, until backtracking."""
        on_backtracking(self._set_limits, self.limits, self.depth_limits)
        self._set_limits(self.limits + change, self.depth_limits + change * of_depth)

    def _set_limits(self, limits: int, depth_limits: int) -> None:
        self.limits, self.depth_limits = limits, depth_limits
        self.refresh()

    def _called(self, predicate: Predicate, arguments: Any, k: Continuation, node: Any) -> Continuation:
        """The continuation to call the predicate with, or None if it is too deep."""
        if self.listener is not None:
            k = self.listener(predicate, arguments, k, node)
        return _deeper(predicate, k) if self.depth_limits else k

    def repeated(self, predicate: Predicate, arguments: tuple[Term, ...], k: Continuation, is_stuck: bool) -> None:
        """The kernel has met a variant of an ancestor, with no effect between the two."""
        goal = [predicate.name, *arguments] if arguments else predicate.name
        if (is_stuck or (self.repeating is None and self._attempts)) and self._catches_overflow():
            # SWI-Prolog may run out of stack here, and go on after the `catch/3`.
            registers.effects += 1
            self.change_window(clock.steps)
        elif is_stuck:
            self.repeating = (predicate, goal)
            raise LoopProven
        elif self.repeating is None and self._attempts and self._can_be_stopped:
            self._attempts -= 1
            if not self._can_be_stopped(k):
                self.repeating = (predicate, copy_term(goal))


def at_depth(continuation: Continuation) -> Continuation:
    """`(at_depth, k, depth, limit)` stands under the goals of a clause, and tells them how deep they are."""
    return continuation[1]


def _deeper(predicate: Predicate, k: Continuation) -> Continuation:
    parent = k
    while parent is not None and parent[0] is not at_depth:
        parent = parent[1]
    if parent is None or (predicate.builtin is not None and (predicate.name in _FREE or predicate.name[:1] == "$")):
        return k
    _, _, depth, limit = parent
    limit.deepest = max(limit.deepest, depth + 1)
    return (at_depth, k, depth + 1, limit) if depth < limit.limit else None


# SWI-Prolog runs these without a call of their own.
_FREE: Final = frozenset({"call", "=", "==", "\\==", "var", "nonvar", "true", *(name for name, _ in CONSTRUCTS)})

watch: Final = Watch()
registers.repeated, registers.set_item = watch.repeated, setitem
