"""Call patterns: finitely many descriptions that between them cover all the calls that a query can make."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from plint.analysis.termination.symbolic.clauses import Procedure
from plint.analysis.termination.symbolic.closures import CONTROL
from plint.analysis.termination.symbolic.notes import Integers
from plint.analysis.termination.symbolic.states import (
    ANY,
    ENDS,
    FREE,
    GROUND_TERM,
    WHOLE_TERM,
    Skeleton,
    State,
)
from plint.analysis.termination.symbolic.terms import Real, Term, matching, subterms, variables

_DEEPEST_CLOSURE = 8


class Precision(NamedTuple):
    """How closely a run follows the program. Every setting is sound."""

    integers: Integers = Integers.IGNORED
    skeleton: Skeleton = WHOLE_TERM
    # The levels of each argument that a pattern spells out.
    depth: int = 0
    # Whether predicates that are not recursive are run in place, and how many levels of those that are.
    unfolds: bool = False
    unrolled: int = 0
    # Whether it notes that one argument of an answer becomes rigid with others, as in a difference list.
    links: bool = False
    # Whether patterns tell free variables from unknown terms.
    freeness: bool = True


class Pattern(NamedTuple):
    procedure: Procedure
    # Their variables are numbered from 0.
    args: tuple[Term, ...]
    kinds: tuple[int, ...]

    def values_in(self, args: Sequence[Term], state: State) -> list[Term] | None:
        """The values of its variables in a call with these resolved arguments. None if it may not cover the call."""
        found = matching(self.args, args)
        if found is None:
            return None
        values = [found[variable] for variable in range(len(self.kinds))]
        uses = Counter(subterms(*values))
        for value, kind in zip(values, self.kinds, strict=True):
            if not (state.is_free(value) and uses[value] == 1 if kind == FREE else state.kind(value) & kind == kind):
                return None
        return values


def generalise(
    procedure: Procedure, args: Sequence[Term], state: State, precision: Precision
) -> tuple[Pattern, tuple[Term, ...]]:
    """The pattern of a call with resolved arguments, and the values of the pattern's variables."""
    numbers: dict[object, int] = {}
    values: list[Term] = []
    outlines = [
        _closure_outline(term, _DEEPEST_CLOSURE, False) if at in procedure.closures else _outline(term, precision.depth)
        for at, term in enumerate(args)
    ]
    shape = tuple([_filled(outline, numbers, values) for outline in outlines])
    hidden = set(variables(*[value for value in values if not isinstance(value, int)]))
    tracked = GROUND_TERM | ENDS if precision.integers is Integers.IGNORED else ~ANY
    kinds = [
        FREE if precision.freeness and state.is_free(value) and value not in hidden else state.kind(value) & tracked
        for value in values
    ]
    return Pattern(procedure, shape, tuple(kinds)), tuple(values)


class _Hole(NamedTuple):
    term: Term


def _outline(term: Term, depth: int) -> object:
    """Numbers are never spelt out, because a counter would give a pattern for each."""
    if isinstance(term, int) or depth == 0 or isinstance(term[0], int | Real):
        return _Hole(term)
    return [term[0], *[_outline(part, depth - 1) for part in term[1:]]]


def _closure_outline(term: Term, depth: int, is_in_lambda: bool) -> object:
    if isinstance(term, int) or depth == 0:
        return _Hole(term)
    is_in_lambda = is_in_lambda or term[0] == ">>"
    if is_in_lambda or (term[0], len(term)) in CONTROL:
        return [term[0], *[_closure_outline(part, depth - 1, is_in_lambda) for part in term[1:]]]
    # An atom may be a closure in its turn.
    return [term[0], *[_outline(part, type(part) is tuple and len(part) == 1) for part in term[1:]]]


def _filled(outline: object, numbers: dict[object, int], values: list[Term]) -> Term:
    """With a variable in each hole, whose value is added to `values`."""
    if isinstance(outline, _Hole):
        # Equal constants are kept apart: that they are equal is mostly chance, and would multiply the patterns.
        key = outline.term if isinstance(outline.term, int) else (len(values),)
        if key not in numbers:
            numbers[key] = len(values)
            values.append(outline.term)
        return numbers[key]
    assert isinstance(outline, list)
    return (outline[0], *[_filled(part, numbers, values) for part in outline[1:]])
