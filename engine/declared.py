"""Importing this module declares every built-in."""

from plint.engine import builtins
from plint.engine.core import (
    clauses,
    continuations,
    control,
    coroutining,
    declarations,
    flags,
    limits,
    loads,
    reflection,
    tables,
)

__all__ = [
    "builtins",
    "clauses",
    "continuations",
    "control",
    "coroutining",
    "declarations",
    "flags",
    "limits",
    "loads",
    "reflection",
    "tables",
]
