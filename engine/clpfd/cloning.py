"""Copies a network of unknowns and propagators, for `copy_term/2` and `findall/3`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from plint.engine.clpfd.store import Propagator, Unknown
from plint.grammar.terms import Term, Var

# The twins made so far by each copy that is under way, so that its variables share their propagators.
_twins: WeakKeyDictionary[Callable[[Term], Term], dict[Unknown | Propagator, Any]] = WeakKeyDictionary()


def clone(start: Unknown, copy: Callable[[Term], Term]) -> Unknown:
    twins = _twins.setdefault(copy, {})
    unfinished: list[Unknown | Propagator] = []

    def twin(field: Any) -> Any:
        if isinstance(field, Unknown | Propagator):
            if field not in twins:
                twins[field] = object.__new__(type(field))
                unfinished.append(field)
            return twins[field]
        if isinstance(field, list | tuple):  # Fields nest a level or two, never as deep as a user's term.
            return type(field)(map(twin, field))
        return copy(field) if isinstance(field, Var) else field

    result: Unknown = twin(start)
    while unfinished:
        original = unfinished.pop()
        if isinstance(original, Propagator):
            vars(twins[original]).update({name: twin(field) for name, field in vars(original).items()})
        else:
            unknown = twins[original]
            unknown.variable, unknown.domain = copy(original.term), original.domain
            for name in ("on_fixed", "on_bounds", "on_change"):
                setattr(unknown, name, twin([each for each in getattr(original, name) if each.alive]))
    return result
