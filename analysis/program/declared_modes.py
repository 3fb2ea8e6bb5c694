"""The documented modes of a program's predicates, as masks of their arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.pldoc import DocumentedMode, documented_modes
from plint.analysis.program.predicates import Predicate

if TYPE_CHECKING:
    from plint.analysis.program.program import Program


class DeclaredMode(NamedTuple):
    # A bit for each argument marked `-`, and for each marked `?`.
    outputs: int
    optional: int
    # None if the comment does not say.
    at_most_one_answer: bool | None


def declared_modes(program: Program, predicate: Predicate) -> tuple[DeclaredMode, ...]:
    return program.row(_all_modes, (predicate.name, predicate.arity)) or ()


def _all_modes(program: Program) -> Mapping[tuple[str, int], tuple[DeclaredMode, ...]]:
    modes: dict[tuple[str, int], tuple[DeclaredMode, ...]] = {}
    for parsed in program.files.values():
        for indicator, documented in documented_modes(parsed).items():
            signed = (mode for mode in documented if mode.arguments and mode.arguments[0].sign)
            modes[indicator] = (*modes.get(indicator, ()), *map(_as_masks, signed))
    return modes


def _as_masks(mode: DocumentedMode) -> DeclaredMode:
    signs = [argument.sign[:1] for argument in mode.arguments]
    outputs, optional = (sum(1 << at for at, sign in enumerate(signs) if sign == kind) for kind in "-?")
    return DeclaredMode(outputs, optional, mode.determinism.at_most_one if mode.determinism else None)
