"""Keeps types small, so that a recursion reaches its fixpoint in a few rounds.

A functor that occurs again among its own arguments is taken to repeat without end, as in Gallagher and de Waal's
shortening. What is still too deep after that is cut off.
"""

from __future__ import annotations

from plint.analysis.inference.types import (
    ANY,
    CELL,
    GROUND,
    K_ATOM,
    K_COMPOUND,
    K_FREE,
    K_GROUND_COMPOUND,
    K_INTEGER,
    NONVAR,
    NOTHING,
    SELF,
    Functors,
    Type,
    absorb,
    list_of,
    make,
)

DEPTH = 4
# A type of no more nodes than this is kept as it is, outside a recursion.
SMALL = 16
_LARGE = 60


def trim(type_: Type) -> Type:
    return type_ if type_.size <= SMALL else widen(type_)


def widen(type_: Type, depth: int = DEPTH) -> Type:
    if not type_.functors:
        return type_
    widened = type_.widenings.get(depth)
    if widened is None:
        widened = _widen(type_, depth)
        if widened.size > _LARGE and depth:
            widened = widen(type_, depth - 1)
        type_.widenings[depth] = widened
    return widened


def coarsen(type_: Type) -> Type:
    """Leaves only the instantiation, and whether it is a list. Few types are of this form."""
    if type_.kinds == K_FREE and not type_.functors and not type_.constants:
        return type_
    if type_.is_list:
        return list_of(GROUND if type_.is_ground else ANY)
    return GROUND if type_.is_ground else NONVAR if type_.is_bound else ANY


def without_constants(type_: Type) -> Type:
    kinds = type_.kinds
    for each in type_.constants:
        kinds |= K_ATOM if isinstance(each, str) else K_INTEGER
    functors = {
        key: tuple([each if each is SELF else without_constants(each) for each in arguments])
        for key, arguments in type_.functors.items()
    }
    return make(kinds, frozenset(), functors)


def _widen(type_: Type, depth: int) -> Type:
    if depth == 0:
        if type_.is_list:
            return coarsen(type_)
        compounds = K_GROUND_COMPOUND if type_.is_ground else K_GROUND_COMPOUND | K_COMPOUND
        return make(type_.kinds | compounds, type_.constants)
    folded = _fold(type_)
    functors: Functors = {}
    for key, arguments in folded.functors.items():
        if key == CELL and arguments[1] is not SELF:
            functors[key] = _widen_cell(arguments[0], arguments[1], depth)
        else:
            functors[key] = tuple([_widen_part(each, depth - 1) for each in arguments])
    return make(folded.kinds, folded.constants, functors)


def _widen_part(part: Type, depth: int) -> Type:
    """A short list such as `[X, Y]` inside another term is a record, and keeps its length."""
    if part is SELF or (depth > 1 and part.size <= 7 and not part.kinds and list(part.functors) == [CELL]):
        return part
    return widen(part, depth)


def _widen_cell(head: Type, tail: Type, depth: int) -> tuple[Type, Type]:
    """The first cell stays apart from the rest, which keeps the fact that a list is not empty."""
    element, end, rest = head, NOTHING, tail
    while True:
        others = {key: arguments for key, arguments in rest.unfolded.items() if key != CELL}
        end |= make(rest.kinds, rest.constants, others)
        cell = rest.unfolded.get(CELL)
        if cell is None:
            break
        element |= cell[0]
        if cell[1] is rest:
            break
        rest = cell[1]
    element, end = _widen_part(element, depth - 1), widen(end, min(depth - 1, 1))
    return element, list_of(element, end) if CELL in tail.functors else end


def _fold(type_: Type) -> Type:
    """Makes `SELF` of each argument that has a functor of the whole. Lists are left to `_widen_cell`."""
    for _ in range(DEPTH):
        own = type_.functors.keys() - {CELL}
        inner: list[Type] = []
        functors = dict(type_.functors)
        for key in sorted(own):
            repeats = [not own.isdisjoint(each.functors) for each in functors[key]]
            inner += [each for each, repeat in zip(functors[key], repeats, strict=True) if repeat]
            functors[key] = tuple(
                [SELF if repeat else each for each, repeat in zip(functors[key], repeats, strict=True)]
            )
        if not inner:
            break
        type_ = absorb(type_.kinds, type_.constants, functors, inner)
    return type_
