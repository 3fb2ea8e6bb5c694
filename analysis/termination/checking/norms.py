"""Norms, which give each term a size that is a natural number."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from plint.analysis.termination.linear.forms import ONE, Form
from plint.analysis.termination.symbolic.states import SPINE, WHOLE_TERM, Skeleton
from plint.analysis.termination.symbolic.terms import LIST_CELL, Functor, Term
from plint.grammar.records import dataclass

SIZE = "size"


@dataclass(frozen=True, eq=False)
class Norm:
    """A term's size is its functor's weight, plus a multiple of the size of each argument in the skeleton."""

    # As in "the length of argument 1".
    name: str
    skeleton: Skeleton = WHOLE_TERM
    # For the functors that are not in `weights`.
    compound_weight: int = 1
    constant_weight: int = 0
    weights: Mapping[Functor, int] = field(default_factory=dict)
    # By functor and position, those that are not 1.
    multiples: Mapping[tuple[Functor, int], int] = field(default_factory=dict)

    @property
    def is_natural(self) -> bool:
        return min(self.compound_weight, self.constant_weight, *self.weights.values(), *self.multiples.values()) >= 0

    def is_within(self, skeleton: Skeleton) -> bool:
        """Whether a term that is rigid in that skeleton has a fixed size."""
        own = self.skeleton
        if own.is_complement:
            return skeleton.is_complement and skeleton.positions <= own.positions
        return all(skeleton.has(*position) for position in own.positions)

    def size(self, term: Term) -> Form:
        """Over the unknowns `(SIZE, variable)`."""
        form: dict[Any, int] = {}
        pending = [(term, 1)]
        while pending:
            term, times = pending.pop()
            if isinstance(term, int):
                form[SIZE, term] = form.get((SIZE, term), 0) + times
                continue
            functor = term[0], len(term) - 1
            if weight := self.weights.get(functor, self.compound_weight if functor[1] else self.constant_weight):
                form[ONE] = form.get(ONE, 0) + times * weight
            for position in range(1, len(term)):
                if self.skeleton.has(functor, position) and (multiple := self.multiples.get((functor, position), 1)):
                    pending.append((term[position], times * multiple))
        return form


TERM_SIZE = Norm("size")
LENGTH = Norm("length", SPINE, compound_weight=0, weights={LIST_CELL: 1})
