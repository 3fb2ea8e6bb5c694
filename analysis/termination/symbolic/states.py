"""What is known at one point of one way through a clause.

A variable with no entry in `kinds` is *free*: it is unbound, and no other variable's value holds it. Any other stands
for an unknown term, of which its bits say what is known. What the bits say stays true under any further binding.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from plint.analysis.termination.symbolic.arithmetic import Test, cannot_raise, is_fractional
from plint.analysis.termination.symbolic.terms import (
    LIST_CELL,
    MAX_DEPTH,
    Functor,
    Term,
    TooLarge,
    integer_of,
    shifted,
    substituted,
    variables,
)
from plint.engine.systems.signatures import SizeRelation

ANY = 0
# It has no variable in any position of the skeleton, so no binding changes a size that counts only those.
RIGID = 1
GROUND = 2
# It is ground, and each part of it that is evaluated gives an integer or an error.
WHOLE = 4
# It evaluates to an integer.
EVALUABLE = 8
INTEGER = 16
# It is a goal of the caller's, which is assumed to end.
ENDS = 32
# Used in patterns alone.
FREE = 64
GROUND_TERM = RIGID | GROUND
AN_INTEGER = GROUND_TERM | WHOLE | EVALUABLE | INTEGER
_MOST_PARTS = 3000


class Skeleton(NamedTuple):
    """The positions of a term that give it its shape, such as the tails of a list. A list's tail is always one."""

    # By functor, its positions from 1.
    positions: frozenset[tuple[Functor, int]]
    # Whether `positions` are those that are left out, and not those that count.
    is_complement: bool

    def has(self, functor: Functor, position: int) -> bool:
        return ((functor, position) in self.positions) != self.is_complement


WHOLE_TERM = Skeleton(frozenset(), True)
SPINE = Skeleton(frozenset({(LIST_CELL, 2)}), False)


class Exclusion(NamedTuple):
    """What is learnt when a guard fails: the terms do not both unify with the patterns and pass the tests."""

    terms: tuple[Term, ...]
    # Their variables are their own, and the tests use no others.
    patterns: tuple[Term, ...]
    tests: tuple[Test, ...]


class State:
    """Whoever is given a state may change it. Bindings are only ever added, in order."""

    __slots__ = (
        "answers",
        "bindings",
        "doubts",
        "exclusions",
        "kinds",
        "links",
        "narrowings",
        "next_variable",
        "sizes",
        "skeleton",
        "tests",
        "unseen_from",
        "work",
    )

    def __init__(self, skeleton: Skeleton = WHOLE_TERM, kinds: Sequence[int] = ()) -> None:
        self.skeleton = skeleton
        self.bindings: dict[int, Term] = {}
        self.kinds = {variable: kind for variable, kind in enumerate(kinds) if kind != FREE}
        self.next_variable = len(kinds)
        self.tests: tuple[Test, ...] = ()
        self.exclusions: tuple[Exclusion, ...] = ()
        # The calls that have succeeded: each is a pattern, and the values of its variables.
        self.answers: tuple[tuple[Any, tuple[Term, ...]], ...] = ()
        self.sizes: tuple[tuple[SizeRelation, tuple[Term, ...]], ...] = ()
        # The second term of each is rigid once the first ones are.
        self.links: tuple[tuple[tuple[Term, ...], Term], ...] = ()
        # Counts the steps that might have failed for a reason that is not recorded here.
        self.doubts = 0
        # Counts the times that something was required of an unknown term.
        self.narrowings = 0
        # No caller's term holds a variable from this number on, so binding one needs no occurs check.
        self.unseen_from: int | None = None
        # The variables that occurs checks have followed, for whoever counts steps.
        self.work = 0

    def copy(self) -> State:
        other = State.__new__(State)
        other.skeleton, other.bindings, other.kinds = self.skeleton, self.bindings.copy(), self.kinds.copy()
        other.next_variable, other.tests, other.exclusions = self.next_variable, self.tests, self.exclusions
        other.answers, other.sizes, other.links = self.answers, self.sizes, self.links
        other.doubts, other.narrowings = self.doubts, self.narrowings
        other.unseen_from, other.work = None, 0
        return other

    def allocate(self, count: int = 1) -> int:
        """The first of so many new, free variables."""
        self.next_variable += count
        return self.next_variable - count

    def unknown(self, kind: int) -> int:
        self.kinds[variable := self.allocate()] = kind
        return variable

    def walk(self, term: Term) -> Term:
        bindings = self.bindings
        while type(term) is int and term in bindings:
            term = bindings[term]
        return term

    def resolve(self, term: Term) -> Term:
        return resolve(term, self.bindings)

    def is_free(self, term: Term) -> bool:
        return isinstance(term, int) and term not in self.kinds

    def kind(self, term: Term) -> int:
        """Of a resolved term."""
        if isinstance(term, int):
            return self.kinds.get(term, ANY)
        if type(term[0]) is int:
            return AN_INTEGER
        kind = GROUND_TERM if is_fractional(term) else GROUND_TERM | WHOLE | EVALUABLE * cannot_raise(term)
        for position in range(1, len(term)):
            part = self.kind(term[position])
            kind &= part if part & RIGID or self.skeleton.has((term[0], len(term) - 1), position) else part | RIGID
        return kind

    def mark(self, term: Term, kind: int) -> bool:
        """Notes that the term is of that kind, and that its variables are no longer free. False if it cannot be."""
        if kind & RIGID and self.skeleton == WHOLE_TERM:
            kind |= GROUND
        pending, kinds, steps = [(term, kind)], self.kinds, 0
        while pending:
            term, kind = pending.pop()
            term = self.walk(term)
            if isinstance(term, int):
                kinds[term] = kinds.get(term, ANY) | kind
                continue
            if kind & INTEGER and type(term[0]) is not int:
                return False
            inherited, functor = kind & (GROUND_TERM | WHOLE | ENDS * (term[0] == ":")), (term[0], len(term) - 1)
            for position in range(1, len(term)):
                keeps_shape = kind & GROUND or self.skeleton.has(functor, position)
                pending.append((term[position], inherited if keeps_shape else inherited & ~RIGID))
            if (steps := steps + 1) > _MOST_PARTS:
                raise TooLarge
        return True

    def blur(self, terms: Iterable[Term]) -> None:
        """Something unknown may have bound their variables."""
        for term in terms:
            self.mark(term, ANY)

    def unify(self, left: Term, right: Term) -> bool:
        """False only if no values of the unknown terms unify. The state is then of no further use."""
        bindings, kinds, pending, steps = self.bindings, self.kinds, [(left, right)], 0
        while pending:
            left, right = pending.pop()
            while type(left) is int and left in bindings:
                left = bindings[left]
            while type(right) is int and right in bindings:
                right = bindings[right]
            if left is right:
                continue
            if isinstance(left, int):
                # Of two variables, a free one is bound first, and then the newer one.
                if isinstance(right, int) and (right not in kinds, right) > (left not in kinds, left):
                    left, right = right, left
                if left != right and not self._bind(left, right):
                    return False
            elif isinstance(right, int):
                if not self._bind(right, left):
                    return False
            elif left[0] != right[0] or len(left) != len(right):
                return False
            elif len(left) > 1:
                pending += zip(left[:0:-1], right[:0:-1], strict=True)
                if (steps := steps + 1) > _MOST_PARTS:
                    raise TooLarge
        return True

    def unify_head(self, args: Sequence[Term], head: Sequence[Term], variable_count: int) -> int | None:
        """With a copy of the head that has new variables. It gives the number of the first, or None if it fails."""
        base = self.unseen_from = self.allocate(variable_count)
        unifies = True
        for at, part in enumerate(head):
            if not self._unify_shifted(args[at], part, base):
                unifies = False
                break
        self.unseen_from = None
        return base if unifies else None

    def _unify_shifted(self, term: Term, part: Term, base: int) -> bool:
        """As `unify(term, shifted(part, base))`, but the copy is made only where a variable is bound to it."""
        bindings = self.bindings
        while type(term) is int and term in bindings:
            term = bindings[term]
        if isinstance(part, int):
            new = part + base
            is_older = not isinstance(term, int) or term < new
            if is_older and self.unseen_from is not None and new not in bindings and new not in self.kinds:
                bindings[new] = term
                return True
            return self.unify(term, new)
        if isinstance(term, int):
            return self._bind(term, shifted(part, base))
        if term[0] != part[0] or len(term) != len(part):
            return False
        for at in range(1, len(part)):  # noqa: SIM110  # A generator would take as long as the rest.
            if not self._unify_shifted(term[at], part[at], base):
                return False
        return True

    def _bind(self, variable: int, term: Term) -> bool:
        kind = self.kinds.get(variable)
        if self.unseen_from is not None and variable < self.unseen_from:
            self.unseen_from = None
        if self.unseen_from is None and not isinstance(term, int) and len(term) > 1 and self._occurs(variable, term):
            if kind is not None and kind & GROUND:
                return False
            # Without the occurs check this makes a cyclic term, which is taken for an unknown one.
            self.doubts += 1
            return self.mark(term, ANY)
        self.bindings[variable] = term
        if kind is None:
            return True
        self.narrowings += 1
        return self.mark(term, kind)

    def _occurs(self, variable: int, term: Term) -> bool:
        bindings, pending, seen = self.bindings, [term], set()
        while pending:
            term = pending.pop()
            if not isinstance(term, int):
                for at in range(1, len(term)):
                    pending.append(term[at])
            elif term == variable:
                return True
            elif term in bindings and term not in seen:
                seen.add(term)
                pending.append(bindings[term])
        self.work += len(seen)
        return False

    def copy_of(self, term: Term) -> Term:
        """As `copy_term/2` makes of a resolved term."""
        copies: dict[int, Term] = {}
        for each in variables(term):
            if each not in self.kinds:
                copies[each] = self.allocate()
            elif not self.kinds[each] & GROUND:
                copies[each] = self.unknown(self.kinds[each])
        return substituted(term, copies)

    def follow_links(self) -> None:
        while self.links:
            ready = [link for link in self.links if all(self.kind(self.resolve(each)) & RIGID for each in link[0])]
            if not ready:
                return
            self.links = tuple([link for link in self.links if link not in ready])
            for _, term in ready:
                self.mark(term, RIGID)

    def excluded(self) -> list[tuple[Test, ...]] | None:
        """What the exclusions say of integers: one test of each group holds. None if one rules this state out."""
        groups = []
        for exclusion in self.exclusions:
            group = self._escapes(exclusion)
            if group == ():
                return None
            if group is not None:
                groups.append(group)
        return groups

    def _escapes(self, exclusion: Exclusion) -> tuple[Test, ...] | None:
        """The ways in which the terms could still fail the guard. None if there may be ways that are not tests."""
        values: dict[int, Term] = {}
        escapes = []
        pending = list(zip(exclusion.patterns, map(self.resolve, exclusion.terms), strict=True))
        while pending:
            pattern, term = pending.pop()
            if isinstance(pattern, int):
                pattern = values.setdefault(pattern, term)
                if pattern == term:
                    continue
            elif not isinstance(term, int) and pattern[0] == term[0] and len(pattern) == len(term):
                pending += zip(pattern[1:], term[1:], strict=True)
                continue
            elif integer_of(pattern) is None:
                return None
            if not self.kind(pattern) & self.kind(term) & INTEGER:
                return None
            escapes.append(Test("=\\=", pattern, term))
        for relation, left, right in exclusion.tests:
            escapes.append(Test(relation, substituted(left, values), substituted(right, values)).negated())
        return tuple(escapes)


def resolve(term: Term, bindings: dict[int, Term], most_parts: int = _MOST_PARTS) -> Term:
    """With the bindings filled in at every depth."""
    while type(term) is int and term in bindings:
        term = bindings[term]
    return term if isinstance(term, int) or len(term) == 1 else _resolved(term, bindings, [most_parts], 0)


def _resolved(term: tuple[Any, ...], bindings: dict[int, Term], left: list[int], depth: int) -> Term:
    left[0] -= 1
    if left[0] < 0 or depth > MAX_DEPTH:
        raise TooLarge
    if len(term) == 3:
        return (term[0], _resolved_part(term[1], bindings, left, depth), _resolved_part(term[2], bindings, left, depth))
    parts = [term[0]]
    for at in range(1, len(term)):
        parts.append(_resolved_part(term[at], bindings, left, depth))
    return tuple(parts)


def _resolved_part(part: Term, bindings: dict[int, Term], left: list[int], depth: int) -> Term:
    while isinstance(part, int):
        value = bindings.get(part)
        if value is None:
            return part
        part = value
    return part if len(part) == 1 else _resolved(part, bindings, left, depth + 1)
