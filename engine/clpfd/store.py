"""The constraint store: unknowns with their domains, the propagators that watch them, and the queue between the two.

Every change goes on the engine's trail, so constraints are undone like bindings. The invariant that makes answers
right: a propagator runs after the last of its unknowns is fixed, and then fails unless its constraint holds.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, ClassVar, Final
from weakref import WeakKeyDictionary

from plint.engine.bindings import Undo, delete_attribute, put_attribute, trail, unify
from plint.engine.clock import clock
from plint.engine.clpfd import domains
from plint.engine.clpfd.domains import EVERYTHING, INF, SUP, Bound, Domain
from plint.engine.errors import type_error
from plint.grammar.terms import AttributedVar, Term, Var, deref

ATTRIBUTE: Final = "clpfd"
# `X #> Y, Y #> X, X #> 0` would raise its lower bounds for ever. While a domain is infinite, only so many of its
# changes in one propagation wake anything, and none once its bound is this long. The constraints stay in the answer.
_MOST_UNBOUNDED_CHANGES: Final = 12
_LONGEST_CHASED_BOUND: Final = 1 << 4096
_RUNS_BETWEEN_CHECKS: Final = 100


class Inconsistent(Exception):
    """The constraints have no solution."""


class Event(Enum):
    """What a propagator waits for. Each includes those above it."""

    FIXED = "on_fixed"
    BOUNDS = "on_bounds"
    CHANGE = "on_change"


class Unknown:
    """The attribute of a constrained variable. An integer in a constraint is an unknown that is fixed already."""

    __slots__ = ("domain", "on_bounds", "on_change", "on_fixed", "variable")

    def __init__(self, variable: Term, domain: Domain) -> None:
        self.variable: Any = variable
        self.domain = domain
        self.on_fixed: list[Propagator] = []
        self.on_bounds: list[Propagator] = []
        self.on_change: list[Propagator] = []

    @property
    def value(self) -> int | None:
        domain = self.domain
        return domain[0] if domain[0] == domain[-1] else None

    @property
    def term(self) -> Term:
        value = self.value
        return deref(self.variable) if value is None else value

    @property
    def degree(self) -> int:
        return sum(len(propagator.goals()) for propagator in self.propagators())

    def propagators(self) -> list[Propagator]:
        return [each for each in dict.fromkeys(self.on_fixed + self.on_bounds + self.on_change) if each.alive]

    def clip(self, low: Bound, high: Bound) -> None:
        domain = self.domain
        if low > domain[0] or high < domain[-1]:
            self.narrow(domains.clipped(domain, low, high))

    def fix(self, value: int) -> None:
        self.clip(value, value)

    def remove(self, value: int) -> None:
        if (domain := domains.without(self.domain, value)) is not self.domain:
            self.narrow(domain)

    def restrict(self, allowed: Domain) -> None:
        if (domain := domains.intersection(self.domain, allowed)) is not self.domain:
            self.narrow(domain)

    def narrow(self, domain: Domain) -> None:
        """`domain` is a proper subset of the present one."""
        if not domain:
            raise Inconsistent
        old = self.domain
        if self not in _saved:
            _saved[self] = old
        self.domain = domain
        low, high = domain[0], domain[-1]
        if low == high:
            # The variable is no longer attributed if unification has bound it, and its hook is still to run.
            if type(variable := self.variable) is AttributedVar:
                if len(variable.attributes) == 1:
                    variable.ref = low
                    trail.append(variable)
                else:
                    delete_attribute(variable, ATTRIBUTE)
                    unify(variable, low)
            woken = self.on_fixed + self.on_bounds + self.on_change
        elif not (self.on_bounds or self.on_change) or ((low is INF or high is SUP) and _has_drifted(self)):
            return
        elif low != old[0] or high != old[-1]:
            woken = self.on_bounds + self.on_change
        else:
            woken = self.on_change
        for propagator in woken:
            if propagator.alive and not propagator.queued:
                propagator.queued = True
                propagator.queue.append(propagator)

    def copied(self, copy: Callable[[Term], Term]) -> Unknown:
        """For `copy_term/2` and `findall/3`: a copy of the network of unknowns and propagators that it is part of."""
        return _clone(self, copy)


_CHEAP: Final[deque[Propagator]] = deque()
COSTLY: Final[deque[Propagator]] = deque()
# What the propagation that is under way has done, which goes on the trail as one entry: the domain that each unknown
# had before it.
_saved: Final[dict[Unknown, Domain]] = {}
_unbounded_changes: Final[dict[Unknown, int]] = {}


class Propagator:
    """One constraint. A subclass keeps its unknowns in its own fields, alone or in lists and tuples."""

    # A costly propagator runs only when no cheap one waits.
    queue: ClassVar[deque[Propagator]] = _CHEAP
    spokesman: Unknown | None = None

    def post(self, event: Event, unknowns: Iterable[Unknown]) -> None:
        self.alive = self.queued = True
        self.unknowns = list(unknowns)
        self.queue.append(self)
        name = event.value
        watched = [getattr(each, name) for each in self.unknowns if each.domain[0] != each.domain[-1]]
        for watchers in watched:
            watchers.append(self)
        trail.append(Undo(_drop_newest, (watched,)))

    def retire(self) -> None:
        """For a constraint that now holds whatever happens, or that another has taken over."""
        self.change("alive", False)

    def change(self, field: str, value: object) -> None:
        """Until backtracking."""
        trail.append(Undo(setattr, (self, field, getattr(self, field))))
        setattr(self, field, value)

    def run(self) -> None:
        """Narrows domains, or raises `Inconsistent`."""
        raise NotImplementedError

    def goals(self) -> list[Term]:
        """The constraint as it now stands, in the library's own notation. Calling these puts it back."""
        raise NotImplementedError


def _drop_newest(watched: list[list[Propagator]]) -> None:
    for watchers in watched:
        watchers.pop()


def unknown_of(term: Term) -> Unknown:
    """Makes a variable constrained, if it is not yet."""
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is AttributedVar and ATTRIBUTE in term.attributes:
        unknown: Unknown = term.attributes[ATTRIBUTE]
    elif type(term) is int:
        unknown = Unknown(term, (term, term))
    elif isinstance(term, Var):
        unknown = Unknown(term, EVERYTHING)
        put_attribute(term, ATTRIBUTE, unknown)
    else:
        raise type_error("integer", term)
    return unknown


def domain_of(term: Term) -> Domain:
    """Of a dereferenced term, which is left as it is."""
    if type(term) is AttributedVar and ATTRIBUTE in term.attributes:
        domain: Domain = term.attributes[ATTRIBUTE].domain
        return domain
    return EVERYTHING if isinstance(term, Var) else unknown_of(term).domain


def consistently(change: Callable[..., object], *arguments: Any) -> bool:
    """Makes the change, and propagates it to a fixpoint. False if the constraints then have no solution."""
    runs = 0
    try:
        change(*arguments)
        while _CHEAP or COSTLY:
            propagator = (_CHEAP or COSTLY).popleft()
            propagator.queued = False
            if propagator.alive:
                propagator.run()
                runs += 1
                if runs == _RUNS_BETWEEN_CHECKS:
                    clock.charge(runs)
                    runs = 0
    except Inconsistent:
        return False
    finally:
        while _CHEAP or COSTLY:
            (_CHEAP or COSTLY).pop().queued = False
        if _saved:
            trail.append(Undo(_restore, (_saved.copy(),)))
            _saved.clear()
            _unbounded_changes.clear()
    return True


def _restore(saved: dict[Unknown, Domain]) -> None:
    for unknown, domain in saved.items():
        unknown.domain = domain


def _has_drifted(unknown: Unknown) -> bool:
    changes = _unbounded_changes[unknown] = _unbounded_changes.get(unknown, 0) + 1
    finite_end = unknown.domain[-1] if unknown.domain[0] is INF else unknown.domain[0]
    return changes > _MOST_UNBOUNDED_CHANGES or (finite_end is not SUP and abs(finite_end) > _LONGEST_CHASED_BOUND)


# The twins made so far by each copy that is under way, so that its variables share their propagators.
_twins: Final[WeakKeyDictionary[Callable[[Term], Term], dict[Unknown | Propagator, Any]]] = WeakKeyDictionary()


def _clone(start: Unknown, copy: Callable[[Term], Term]) -> Unknown:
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
