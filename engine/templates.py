"""Terms as clauses and tables store them, and the two ways back: building a term, and matching one.

In a template a variable is a `Slot` and a compound is a tuple. A list of constants stays an ordinary term, shared by
all its uses; any other compound is built anew each time, since `setarg/3` may change it. In a program that uses
`setarg/3`, so are lists.
"""

from __future__ import annotations

from typing import Any, Final, TypeAlias

from plint.engine.bindings import same_float, trail, unifier, unify
from plint.engine.clock import clock
from plint.engine.copying import is_cyclic
from plint.engine.errors import representation_error
from plint.grammar.terms import CONS, Term, Var

Template: TypeAlias = Any
# The value of each slot, or None while it has none.
Environment: TypeAlias = list[Any]

_COMPOUNDS_BETWEEN_CHECKS: Final = 20_000


class Slot:
    __slots__ = ("index",)

    def __init__(self, index: int) -> None:
        self.index = index


def to_templates(terms: Any, slots: dict[Var, Slot], shares_lists: bool = True) -> tuple[Template, ...]:
    """The template of each term. New variables are added to `slots`."""
    parts = iter(terms)
    done: list[Any] = []
    constant = False
    parents: Any = None
    compounds = 0
    while True:
        for part in parts:
            kind = type(part)
            while kind is Var and part.ref is not None:
                part = part.ref
                kind = type(part)
            if kind is str or kind is int:
                done.append(part)
            elif kind is list:
                compounds += 1
                if compounds % _COMPOUNDS_BETWEEN_CHECKS == 0:
                    if compounds == _COMPOUNDS_BETWEEN_CHECKS and is_cyclic(["", *terms]):
                        raise representation_error("cyclic_term")
                    clock.charge(0)
                parents = (parts, done, constant, parents)
                parts, done, constant = iter(part), [], shares_lists and part[0] == CONS
                break
            elif isinstance(part, Var):
                slot = slots.get(part)
                if slot is None:
                    slot = slots[part] = Slot(len(slots))
                done.append(slot)
                constant = False
            else:
                done.append(part)
        else:
            if parents is None:
                clock.count_cells(3 * compounds)
                return tuple(done)
            finished, shared = done, constant
            parts, done, constant, parents = parents
            done.append(finished if shared else tuple(finished))
            constant = constant and shared


def build_all(templates: tuple[Template, ...], environment: Environment) -> list[Any]:
    """The term for each template. Slots without a value get a new variable."""
    structure = root = list(templates)
    unfinished: Any = None
    while True:
        position = 0
        for part in structure:
            kind = type(part)
            if kind is Slot:
                value = environment[part.index]
                if value is None:
                    value = environment[part.index] = Var()
                    value.ref = None
                structure[position] = value
            elif kind is tuple:
                structure[position] = inner = list(part)
                unfinished = (inner, unfinished)
            position += 1  # noqa: SIM113 (faster than enumerate)
        if unfinished is None:
            return root
        structure, unfinished = unfinished


def build(template: Template, environment: Environment) -> Term:
    term: Term = build_all((template,), environment)[0]
    return term


def match(templates: tuple[Template, ...], terms: Any, environment: Environment) -> bool:
    """Unifies each template with its term, and builds only what a variable is bound to."""
    pairs = zip(templates, terms)  # noqa: B905 (the keyword makes the call much slower)
    waiting: Any = None
    while True:
        for template, term in pairs:
            kind = type(template)
            if kind is Slot:
                value = environment[template.index]
                if value is None:
                    environment[template.index] = term
                elif not unify(value, term):
                    return False
                continue
            while type(term) is Var and term.ref is not None:
                term = term.ref
            if kind is tuple:
                if type(term) is list:
                    if term[0] != template[0] or len(term) != len(template):
                        return False
                    waiting = (pairs, waiting)
                    pairs = zip(template, term)  # noqa: B905
                    next(pairs)
                    break
                if not isinstance(term, Var) or not unify(term, build_all(template, environment)):
                    return False
            elif type(term) is Var:
                term.ref = template
                trail.append(term)
            elif kind is type(term) and (kind is str or kind is int):
                if term != template:
                    return False
            elif not unify(template, term):
                return False
        else:
            if waiting is None:
                return True
            pairs, waiting = waiting


def subsume(templates: tuple[Template, ...], terms: Any, environment: Environment) -> bool:
    """Like `match`, but fails rather than bind a variable of the terms: the head of a `=>` rule."""
    pairs = list(zip(templates, terms, strict=True))
    while pairs:
        template, term = pairs.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(template) is Slot:
            if environment[template.index] is None:
                environment[template.index] = term
            elif not identical(environment[template.index], term):
                return False
        elif type(template) is tuple:
            if type(term) is not list or len(term) != len(template):
                return False
            pairs += zip(template, term, strict=True)
        elif not identical(template, term):
            return False
    return True


def identical(left: Any, right: Any) -> bool:
    """`==/2`."""
    while type(left) is Var and left.ref is not None:
        left = left.ref
    while type(right) is Var and right.ref is not None:
        right = right.ref
    if left is right:
        return True
    kind = type(left)
    if kind is not type(right):
        return False
    if kind is list:
        return left[0] == right[0] and unifier(left, right, check=None) == []
    return same_float(left, right) if kind is float else bool(left == right)


def slots_in(templates: tuple[Template, ...]) -> list[int]:
    """The index of each occurrence of a slot."""
    found = []
    parts = list(templates)
    while parts:
        part = parts.pop()
        if type(part) is Slot:
            found.append(part.index)
        elif type(part) is tuple:
            parts += part
    return found


def slot_mask(templates: tuple[Template, ...]) -> int:
    """A bit for each slot that occurs."""
    return sum(1 << index for index in set(slots_in(templates)))
