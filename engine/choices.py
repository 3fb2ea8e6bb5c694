"""Continuations and choice points, which take the place of Python's stack.

A continuation is a tuple `(function, next continuation, saved values...)`, and is run as `k[0](k)`. That returns the
next one to run, or None to fail. A choice point is a continuation whose third item is a height of the trail.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, TypeAlias

from plint.grammar.terms import Term

Continuation: TypeAlias = Any

choices: Final[list[Continuation]] = []
# (position in `choices`, action) for the choice points that must be told when they are discarded. The action is given
# the reason: `!`, or `exception(Ball)`.
cleanups: Final[list[tuple[int, Callable[[Term], object]]]] = []


def take_alternative(choice: Continuation) -> Continuation:
    return choice[1]


def fail(_: Continuation) -> None:
    return None


def cut_to(height: int) -> None:
    del choices[height:]
    if cleanups:
        run_cleanups()


def run_cleanups(reason: Term = "!") -> None:
    while cleanups and cleanups[-1][0] >= len(choices):
        cleanups.pop()[1](reason)


def disarm(height: int) -> None:
    """Makes the choice point at this height fail, and keeps those above it."""
    if height == len(choices) - 1:
        choices.pop()
    elif height < len(choices):
        choices[height] = (fail, None, choices[height][2])
