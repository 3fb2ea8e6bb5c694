"""The prover's terms, which are immutable and can be hashed.

X          an int, the variable's number
foo  42    ("foo",)  (42,)
f(a, X)    ("f", ("a",), 0)
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from plint.grammar import terms as engine_terms
from plint.grammar.terms import CONS, NIL, Var, deref, new_var

Term: TypeAlias = int | tuple[Any, ...]
# A name and an arity.
Functor: TypeAlias = tuple[Any, int]
EMPTY_LIST: Term = (NIL,)
LIST_CELL: Functor = (CONS, 2)
# The code here recurses over terms, so deeper ones are refused where they enter.
MAX_DEPTH = 150


class Real(NamedTuple):
    """A number that is no integer. Python takes 1.0 for 1, and Prolog does not."""

    value: float | Fraction
    is_float: bool


class EmptyCompound(NamedTuple):
    """The name of `f()`, which is not the atom `f`."""

    name: str


class TooLarge(Exception):
    """A term is nested too deep, or has too many parts, to be worked on."""


def number(value: int | float | Fraction) -> Term:
    return (value,) if isinstance(value, int) else (Real(value, isinstance(value, float)),)


def integer_of(term: Term) -> int | None:
    return term[0] if not isinstance(term, int) and type(term[0]) is int else None


def make_list(items: Sequence[Term], tail: Term = EMPTY_LIST) -> Term:
    for item in reversed(items):
        tail = (CONS, item, tail)
    return tail


def list_parts(term: Term) -> tuple[list[Term], Term]:
    items = []
    while not isinstance(term, int) and len(term) == 3 and term[0] == CONS:
        items.append(term[1])
        term = term[2]
    return items, term


def shifted(term: Term, base: int) -> Term:
    """With each variable's number raised by `base`."""
    if isinstance(term, int):
        return term + base
    if len(term) == 1:
        return term
    if len(term) == 3:
        name, left, right = term
        return (
            name,
            left + base if type(left) is int else shifted(left, base),
            right + base if type(right) is int else shifted(right, base),
        )
    if len(term) == 2:
        return (term[0], shifted(term[1], base))
    return (term[0], *[part + base if type(part) is int else shifted(part, base) for part in term[1:]])


def substituted(term: Term, values: Mapping[int, Term]) -> Term:
    if isinstance(term, int):
        return values.get(term, term)
    return term if len(term) == 1 else (term[0], *[substituted(part, values) for part in term[1:]])


def renumbered(term: Term, numbers: dict[int, int]) -> Term:
    """With its variables numbered from 0 in the order in which they are met. `numbers` notes them."""
    if isinstance(term, int):
        return numbers.setdefault(term, len(numbers))
    if len(term) == 3:
        return (term[0], renumbered(term[1], numbers), renumbered(term[2], numbers))
    return term if len(term) == 1 else (term[0], *[renumbered(part, numbers) for part in term[1:]])


def subterms(*terms: Term) -> Iterator[Term]:
    pending = list(terms[::-1])
    while pending:
        term = pending.pop()
        yield term
        if not isinstance(term, int):
            pending += term[:0:-1]


def size(terms: Iterable[Term]) -> int:
    """The number of their subterms."""
    pending = list(terms)
    for term in pending:
        if not isinstance(term, int):
            for at in range(1, len(term)):
                pending.append(term[at])
    return len(pending)


def variables(*terms: Term) -> list[int]:
    """Each once, from left to right."""
    found: dict[int, None] = {}
    pending = list(terms[::-1])
    while pending:
        term = pending.pop()
        if isinstance(term, int):
            found[term] = None
        else:
            for at in range(len(term) - 1, 0, -1):
                pending.append(term[at])
    return list(found)


def matching(patterns: Iterable[Term], terms: Iterable[Term]) -> dict[int, Term] | None:
    """The values of the patterns' variables that make them equal to the terms. The two may share variable numbers."""
    values: dict[int, Term] = {}
    pending = list(zip(patterns, terms, strict=True))
    while pending:
        pattern, term = pending.pop()
        if isinstance(pattern, int):
            if values.setdefault(pattern, term) != term:
                return None
        elif isinstance(term, int) or pattern[0] != term[0] or len(pattern) != len(term):
            return None
        else:
            pending += zip(pattern[1:], term[1:], strict=True)
    return values


def from_engine(term: engine_terms.Term, numbers: dict[Var, int], depth: int = 0) -> Term:
    term = deref(term)
    if isinstance(term, Var):
        return numbers.setdefault(term, len(numbers))
    if not isinstance(term, list):
        return number(term) if isinstance(term, int | float | Fraction) else (term,)
    if depth > MAX_DEPTH:
        raise TooLarge
    if len(term) == 1:
        return (EmptyCompound(term[0]),)
    return (term[0], *[from_engine(part, numbers, depth + 1) for part in term[1:]])


def to_engine(term: Term, made: dict[int, Var]) -> engine_terms.Term:
    if isinstance(term, int):
        return made.setdefault(term, new_var())
    name = term[0]
    if len(term) > 1:
        return [name, *[to_engine(part, made) for part in term[1:]]]
    if isinstance(name, EmptyCompound):
        return [name.name]
    constant: engine_terms.Term = name.value if isinstance(name, Real) else name
    return constant
