"""The abstract state of a clause: one cell for each of its variables.

A cell holds a type, the number of another cell, or a structure whose arguments are terms again. So structure and
aliasing that are certain are kept exactly, as in Le Charlier and Van Hentenryck's Pat(R). The invariant is that the
free variables of an open type can be reached through its own cell alone. Whatever would break that closes the type.

These are the hot loops of the analysis, so they are plain functions over lists and tuples.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from plint.analysis.inference.types import (
    ANY,
    CELL,
    FREE,
    K_FREE,
    K_NIL,
    K_UNBOUND,
    NONVAR,
    NOTHING,
    Pattern,
    Type,
    compound,
    list_of,
    refine,
    unify,
)
from plint.analysis.inference.widening import widen

# A cell's number, a closed type, or `(functor, argument, ...)`.
Term: TypeAlias = Any
Cells: TypeAlias = list[Term]

# `(SEGMENT, element type, tail)` is a list of any length before the tail: the front of a difference list. It stands
# only at the top of a cell.
SEGMENT = "segment"
_DEEPEST = 40
_LARGEST_TYPE = 64
_MOST_VISITS = 400


class TooLarge(Exception):
    """The bindings of a clause have made a term that is too dear to follow."""


def resolve(cells: Cells, term: Term) -> Term:
    """A type, a structure, or the number of a cell that holds a type or a segment."""
    while type(term) is int:
        content = cells[term]
        if type(content) is Type or (type(content) is tuple and content[0] is SEGMENT):
            break
        term = content
    return term


def type_of(cells: Cells, term: Term, opened: list[int] | None = None, depth: int = 0) -> Type:
    """Notes in `opened` each open cell that it meets."""
    while type(term) is int:
        content = cells[term]
        if type(content) is Type:
            if opened is not None and content.is_open:
                opened.append(term)
            return content
        term = content
    if type(term) is Type:
        return term
    if depth > _DEEPEST:
        raise TooLarge
    key = term[0]
    if key is SEGMENT:
        return list_of(term[1], type_of(cells, term[2], opened, depth + 1))
    # Counting the arguments into the depth bounds the work on terms that share their parts.
    depth += 1 if key == CELL else 3
    if len(term) == 3:
        found = compound(key, (type_of(cells, term[1], opened, depth), type_of(cells, term[2], opened, depth)))
    else:
        found = compound(key, tuple([type_of(cells, part, opened, depth) for part in term[1:]]))
    return found if found.size <= _LARGEST_TYPE else widen(found)


def pattern_at(cells: Cells, terms: tuple[Term, ...]) -> Pattern:
    """The types of some terms. A cell that occurs twice in them is closed first."""
    opened: list[int] = []
    found = []
    for term in terms:
        # Most arguments are variables whose cells hold a type. Taking those here saves a call for each.
        if type(term) is int and type(held := cells[term]) is Type:
            if held.is_open:
                opened.append(term)
            found.append(held)
        else:
            found.append(term if type(term) is Type else type_of(cells, term, opened))
    pattern = tuple(found)
    if len(opened) > 1 and len(set(opened)) < len(opened):
        for cell in {cell for cell in opened if opened.count(cell) > 1}:
            cells[cell] = cells[cell].closed
        return tuple([type_of(cells, term) for term in terms])
    return pattern


def leaves(cells: Cells, term: Term) -> list[int]:
    """The cells in the term that hold types."""
    found: list[int] = []
    pending = [term]
    for _ in range(_MOST_VISITS):
        if not pending:
            return found
        term = pending.pop()
        while type(term) is int:
            if type(cells[term]) is Type:
                found.append(term)
                break
            term = cells[term]
        if type(term) is tuple:
            pending += term[1:]
    raise TooLarge


def close(cells: Cells, term: Term) -> None:
    """Allows for anything having happened to the variables of the term."""
    if type(term) is int and type(cells[term]) is Type:
        cells[term] = cells[term].closed
    else:
        for cell in leaves(cells, term):
            cells[cell] = cells[cell].closed


def unify_terms(cells: Cells, left: Term, right: Term) -> bool:
    left, right = resolve(cells, left), resolve(cells, right)
    if type(left) is Type:
        return bind(cells, right, left)
    if type(right) is Type:
        return bind(cells, left, right)
    if type(left) is tuple:
        if type(right) is tuple:
            if left[0] != right[0]:
                return False
            return all(unify_terms(cells, left[at], right[at]) for at in range(1, len(left)))
        left, right = right, left
    if type(right) is tuple:
        return _unify_cell(cells, left, right)
    if left == right:
        return True
    if left > right:
        left, right = right, left
    if cells[right] is FREE and type(cells[left]) is tuple:
        left, right = right, left
    if cells[left] is FREE and type(cells[right]) is tuple:
        return _unify_cell(cells, left, right)
    unified = unify(_flattened(cells, left), _flattened(cells, right))
    # The older variable points to the younger, so that `R = R1` and `R = [H|R1]` end in the same cell.
    cells[left], cells[right] = right, unified
    return unified is not NOTHING


def _unify_cell(cells: Cells, cell: int, structure: Term) -> bool:
    held = _flattened(cells, cell)
    if not held.is_ground and cell in leaves(cells, structure):
        # The term is cyclic, and no regular type describes it.
        close(cells, structure)
        cells[cell] = NONVAR
        return True
    cells[cell] = structure
    return bind(cells, structure, held)


def _flattened(cells: Cells, cell: int) -> Type:
    """The cell's type. A segment is replaced by its type, and loses the link with its tail."""
    content = cells[cell]
    if type(content) is not Type:
        close(cells, content[2])
        content = cells[cell] = type_of(cells, cell)
    flat: Type = content
    return flat


def bind(cells: Cells, term: Term, type_: Type) -> bool:
    """Unifies the term with some term of the type."""
    if type_ is FREE:
        return True
    while type(term) is int:
        content = cells[term]
        if content is FREE:
            cells[term] = type_
            return type_ is not NOTHING
        if type(content) is Type or (type(content) is tuple and content[0] is SEGMENT):
            unified = cells[term] = unify(_flattened(cells, term), type_)
            return unified is not NOTHING
        term = content
    if type(term) is Type:
        return unify(term, type_) is not NOTHING
    arguments = type_.arguments(term[0], len(term) - 1)
    if type_.kinds & K_FREE:
        if arguments is None:
            return True
        arguments = tuple([each | FREE for each in arguments])
    if arguments is None:
        return False
    at = 0
    for argument in arguments:
        at += 1  # noqa: SIM113
        if not bind(cells, term[at], argument):
            return False
    return True


def narrow(cells: Cells, term: Term, type_: Type, may_bind: bool = True) -> bool:
    """Takes in that the term is now of the type, after a goal that may have bound its variables, or after a test."""
    while type(term) is int:
        content = cells[term]
        if type(content) is tuple and content[0] is SEGMENT:
            if type_ is ANY or type_ is NONVAR:
                return narrow(cells, content[2], ANY, may_bind)
            content = _flattened(cells, term)
        if type(content) is Type:
            narrowed = cells[term] = refine(content, type_) if may_bind else content & type_
            return narrowed is not NOTHING
        term = content
    if type(term) is Type:
        return refine(term, type_) is not NOTHING
    arguments = type_.arguments(term[0], len(term) - 1)
    if arguments is None:
        return False
    at = 0
    for argument in arguments:
        at += 1  # noqa: SIM113
        if not narrow(cells, term[at], argument, may_bind):
            return False
    return True


def segment_before(cells: Cells, term: Term) -> tuple[Type, int] | None:
    """If the term is a list that ends in a cell which is not yet ground: the type of its elements, and that cell."""
    element = NOTHING
    for _ in range(_DEEPEST):
        term = resolve(cells, term)
        if type(term) is int:
            content = cells[term]
            if type(content) is Type:
                return None if content.is_ground else (element, term)
            element, term = element | content[1], content[2]
        elif type(term) is tuple and term[0] == CELL:
            element, term = element | type_of(cells, term[1]).closed, term[2]
        else:
            break
    return None


def link(cells: Cells, front: Term, element: Type, tail: Term) -> None:
    """Takes in that `front` is some elements before `tail`. It may be ignored, since both have their types already."""
    front = resolve(cells, front)
    if type(front) is int and type(held := cells[front]) is Type and not held.is_ground and not held.is_open:
        if element is NOTHING:
            unify_terms(cells, front, tail)
        elif not held.is_list and front not in leaves(cells, tail):
            cells[front] = (SEGMENT, element, tail)


def join(cells: Cells, branches: list[Cells]) -> None:
    """Sets `cells` to what holds after any one of the branches."""
    first = branches[0]
    for other in branches[1:]:
        _join_into(first, other)
    cells[:] = first


def _join_into(ours: Cells, theirs: Cells) -> None:
    differing = [at for at, content in enumerate(ours) if content is not theirs[at] and content != theirs[at]]
    structured = [at for at in differing if type(ours[at]) is not Type or type(theirs[at]) is not Type]
    if structured:
        segments: dict[int, Term] = {}
        for at in structured:
            one, other = segment_before(ours, at), segment_before(theirs, at)
            if one and other and one[1] == other[1] != at:
                element = one[0] | other[0]
                segments[at] = one[1] if element is NOTHING else (SEGMENT, widen(element), one[1])
        for side in (ours, theirs):
            for at in structured:
                if type(side[at]) is not Type:
                    found = leaves(side, at)
                    if at in segments:
                        found.remove(segments[at] if type(segments[at]) is int else segments[at][2])
                    for cell in found:
                        side[cell] = side[cell].closed
        joined = [segments[at] if at in segments else type_of(ours, at) | type_of(theirs, at) for at in structured]
        for at, content in zip(structured, joined, strict=True):
            ours[at] = theirs[at] = content
    for at, content in enumerate(ours):
        if content is not theirs[at] and type(content) is Type:
            ours[at] = content | theirs[at]


def surely_unifies(cells: Cells, left: Term, right: Term, seen: set[int]) -> bool:
    """False unless the unification cannot fail. `seen` collects the cells that it binds on the way."""
    left, right = resolve(cells, left), resolve(cells, right)
    if type(left) is int and left == right:
        return True
    for side in (left, right):
        if type(side) is int:
            if side in seen:
                return False
            seen.add(side)
    one, other = (cells[side] if type(side) is int else side for side in (left, right))
    if one is FREE or other is FREE:
        return True
    if type(one) is Type:
        one, other = other, one
    if type(one) is Type:
        return one is other and is_single(one)
    if one[0] is SEGMENT or (type(other) is tuple and other[0] != one[0]):
        return False
    if type(other) is tuple:
        arguments = other[1:]
    elif other.kinds & ~K_FREE or other.constants or list(other.functors) != [one[0]]:
        return False
    else:
        arguments = other.unfolded[one[0]]
    return all(surely_unifies(cells, part, argument, seen) for part, argument in zip(one[1:], arguments, strict=True))


def is_single(type_: Type) -> bool:
    """Whether it has just one term."""
    if type_.kinds & K_UNBOUND or type_.is_recursive:
        return False
    if type_.functors:
        only = len(type_.functors) == 1 and not type_.kinds and not type_.constants
        return only and all(is_single(each) for arguments in type_.functors.values() for each in arguments)
    return type_.kinds == K_NIL and not type_.constants if type_.kinds else len(type_.constants) == 1
