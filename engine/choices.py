"""Continuations and choice points, which take the place of Python's stack.

In Python a continuation is a tuple `(function, next continuation, saved values...)`, and the kernel runs it as
`k[0](k)`. That returns the next one to run, or None to fail. The kernel's own continuations can be read
in the same way, and have a `Marker` for a function. A choice point is a continuation whose third item is a height of
the trail.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from plint.engine._kernel import choices as choices
from plint.engine._kernel import cleanups as cleanups
from plint.engine._kernel import registers
from plint.grammar.terms import Term

Continuation: TypeAlias = Any


def fail(_: Continuation) -> None:
    return None


def cut_to(height: int) -> None:
    choices.truncate(height)
    if cleanups:
        run_cleanups()


def run_cleanups(reason: Term = "!") -> None:
    while cleanups and cleanups[-1][0] >= len(choices):
        cleanups.pop()[1](reason)


registers.run_cleanups = run_cleanups
