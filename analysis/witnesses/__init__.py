"""Witnesses: queries that the engine runs to show that a suspected hazard is real, and that a fix cures it.

Most files raise no suspicion, so the modules behind these names load when a rule first uses one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plint.analysis.witnesses import (
        cures,
        faults,
        layout,
        loop_cures,
        loop_repairs,
        loop_search,
        loops,
        natural_queries,
        probes,
        repairs,
        results,
        retyping,
        trials,
    )

__all__ = [
    "cures",
    "faults",
    "layout",
    "loop_cures",
    "loop_repairs",
    "loop_search",
    "loops",
    "natural_queries",
    "probes",
    "repairs",
    "results",
    "retyping",
    "trials",
]


def __getattr__(name: str) -> object:
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(name)
