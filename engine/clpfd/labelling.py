"""One choice of `labeling/2`: which variable comes next, and how its domain is split.

The loop over these choices is in Prolog, so that other attributes' hooks, such as `freeze/2`'s, run between them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from plint.engine.bindings import unify
from plint.engine.clpfd import domains
from plint.engine.clpfd.store import ATTRIBUTE, Unknown, consistently, domain_of
from plint.engine.errors import instantiation_error
from plint.engine.registry import Effect, Solutions, anything, atom, builtin, nondeterministic, proper_list
from plint.grammar.terms import CONS, NIL, AttributedVar, Term, Var, deref, make_list

# The leftmost variable with the least key is taken.
_SELECTION_KEYS: Final[dict[str, Callable[[Unknown], Any]]] = {
    "ff": lambda unknown: domains.size(unknown.domain),
    "ffc": lambda unknown: (domains.size(unknown.domain), -unknown.degree),
    "min": lambda unknown: unknown.domain[0],
    "max": lambda unknown: -unknown.domain[-1],
}


@builtin("$fd_finite", proper_list)
def finite(terms: list[Term]) -> bool:
    if not all(domains.is_finite(domain_of(term)) for term in terms):
        raise instantiation_error()
    return True


@nondeterministic("$fd_choose", atom, atom, atom, anything, anything, effect=Effect.INSTANTIATION)
def choose(selection: str, order: str, branching: str, variables: Term, remaining: Term) -> Solutions:
    """`remaining` has the variables that may still be open, and is `[]` if all were fixed already."""
    unknown, rest = _selected(selection, variables)
    if unknown is None:
        return unify(remaining, NIL)
    low, high = unknown.domain[0], unknown.domain[-1]
    if branching == "enum":
        up = order == "up"
        for value in domains.values(unknown.domain if up else domains.negated(unknown.domain)):
            yield consistently(unknown.fix, value if up else -value) and unify(remaining, rest)
        return False
    if branching == "step":
        split = low if order == "up" else high - 1
    else:
        split = min(-(-(low + high) // 2) if low + high < 0 else (low + high) // 2, high - 1)
    halves = (low, split), (split + 1, high)
    first, second = halves if order == "up" else halves[::-1]
    yield consistently(unknown.clip, *first) and unify(remaining, rest)
    return consistently(unknown.clip, *second) and unify(remaining, rest)


def _selected(selection: str, variables: Term) -> tuple[Unknown | None, Term]:
    if selection == "leftmost":
        while type(variables) is list and variables[0] == CONS:
            if isinstance(first := deref(variables[1]), Var):
                return first.attributes[ATTRIBUTE], variables
            variables = deref(variables[2])
        return None, NIL
    undecided = [each for each in proper_list(variables) if type(each) is AttributedVar]
    unknowns: list[Unknown] = [each.attributes[ATTRIBUTE] for each in undecided]
    return min(unknowns, key=_SELECTION_KEYS[selection], default=None), make_list(undecided)
