"""Regular types that also say how instantiated a term is, after Janssens and Bruynooghe's integrated types.

A type is a union of kinds of term, of constants, and of functors whose arguments have types. An argument may be
`SELF`, the type that encloses it, which gives lists and trees. Types are interned, so `is` compares them, and each
remembers what was computed from it.

There are two kinds of variable. `FREE` is a variable that occurs nowhere else, so only a goal that is given it can
bind it. A type with one inside is *open*. Any other variable may be aliased or constrained, and occurs only in
*closed* types such as `ANY`, which hold all the instances of their terms. So a closed type stays true whatever happens
later, and `Type.closed` is all that aliasing ever asks for.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from plint.grammar.terms import CONS

# The kinds do not overlap.
K_FREE = 1
K_VARIABLE = 1 << 1
K_INTEGER = 1 << 2
K_FLOAT = 1 << 3
K_FRACTION = 1 << 4
K_CHAR = 1 << 5
# `e`, which is both a character and an arithmetic constant.
K_EULER = 1 << 6
K_FUNCTION = 1 << 7
K_WORD = 1 << 8
K_NIL = 1 << 9
K_STRING = 1 << 10
K_BLOB = 1 << 11
K_GROUND_COMPOUND = 1 << 12
# A compound with variables inside. It never comes without the kind above.
K_COMPOUND = 1 << 13

K_UNBOUND = K_FREE | K_VARIABLE
K_NUMBER = K_INTEGER | K_FLOAT | K_FRACTION
K_ATOM = K_CHAR | K_EULER | K_FUNCTION | K_WORD
K_ATOMIC = K_NUMBER | K_ATOM | K_NIL | K_STRING | K_BLOB
K_NONVAR = K_ATOMIC | K_GROUND_COMPOUND | K_COMPOUND
K_ANY = K_NONVAR | K_VARIABLE

CELL = f"{CONS}/2"
MOST_CONSTANTS = 10
_MOST_FUNCTORS = 8
_ARITHMETIC_CONSTANTS = frozenset(
    """pi inf infinite nan epsilon max_tagged_integer min_tagged_integer max_integer min_integer random random_float
    cputime realtime maxint minint""".split()  # noqa: SIM905
)

Constant: TypeAlias = str | int
# By `name/arity`, the types of the arguments.
Functors: TypeAlias = dict[str, tuple["Type", ...]]


class Type:
    """Made only by `make`."""

    __slots__ = (
        "_closed", "_joins", "_subtypes", "constants", "functors", "is_ground", "is_open", "is_recursive", "kinds",
        "meets", "refinements", "size", "unfolded", "unifiers", "widenings",
    )  # fmt: skip

    def __init__(self, kinds: int, constants: frozenset[Constant], functors: Functors) -> None:
        self.kinds = kinds
        self.constants = constants
        self.functors = functors
        self.is_ground: bool = not kinds & (K_UNBOUND | K_COMPOUND)
        self.is_open: bool = bool(kinds & K_FREE)
        self.is_recursive: bool = False
        self.size: int = 1
        for arguments in functors.values():
            for argument in arguments:
                if argument is SELF:
                    self.is_recursive = True
                else:
                    self.is_ground = self.is_ground and argument.is_ground
                    self.is_open = self.is_open or argument.is_open
                    self.size += argument.size
        # The functors, with this type in place of `SELF`.
        self.unfolded: Functors = functors
        if self.is_recursive:
            self.unfolded = {
                key: tuple([self if each is SELF else each for each in arguments])
                for key, arguments in functors.items()
            }
        self._closed: Type | None = None if self.is_open else self
        self._joins: dict[Type, Type] = {}
        self._subtypes: dict[Type, bool] = {}
        self.unifiers: dict[Type, Type] = {}
        self.refinements: dict[Type, Type] = {}
        self.meets: dict[Type, Type] = {}
        self.widenings: dict[int, Type] = {}

    @property
    def closed(self) -> Type:
        """All that its terms can become as their variables are bound."""
        closed = self._closed
        if closed is None:
            if self.kinds & K_FREE:
                closed = ANY
            else:
                functors = {key: tuple([each.closed for each in parts]) for key, parts in self.functors.items()}
                closed = make(self.kinds, self.constants, functors)
            self._closed = closed
        return closed

    @property
    def is_empty(self) -> bool:
        return self is NOTHING

    @property
    def is_free(self) -> bool:
        return self is FREE

    @property
    def is_bound(self) -> bool:
        return not self.kinds & K_UNBOUND

    @property
    def may_be_free(self) -> bool:
        """Whether it is known to be unbound at times. That is more than `ANY` says."""
        return bool(self.kinds & K_UNBOUND) and self is not ANY

    @property
    def is_list(self) -> bool:
        return self <= LIST

    @property
    def is_integer(self) -> bool:
        return self <= INTEGER

    @property
    def is_number(self) -> bool:
        return self <= NUMBER

    @property
    def mode(self) -> str:
        return "+" if self.is_ground else "-" if self is FREE else "?"

    @property
    def element(self) -> Type:
        """Of the elements that its lists have, or can be given."""
        element, rest = NOTHING, self
        while True:
            if rest.kinds & (K_VARIABLE | K_COMPOUND):
                return ANY
            if rest.kinds & K_FREE:
                element |= FREE
            if rest.kinds & K_GROUND_COMPOUND:
                return element | GROUND
            cell = rest.unfolded.get(CELL)
            if cell is None:
                return element
            element |= cell[0]
            if cell[1] is rest:
                return element
            rest = cell[1]

    def argument(self, name: str, arity: int, position: int) -> Type:
        """Of that argument, counted from 0, in its terms that have the functor."""
        arguments = self.arguments(f"{name}/{arity}", arity)
        return NOTHING if arguments is None else arguments[position]

    def arguments(self, key: str, arity: int) -> tuple[Type, ...] | None:
        if self.kinds & K_GROUND_COMPOUND:
            return (ANY if self.kinds & K_COMPOUND else GROUND,) * arity
        return self.unfolded.get(key)

    def without(self, kinds: int) -> Type:
        """Its terms that are of none of the kinds."""
        constants = frozenset([each for each in self.constants if not kind_of(each) & kinds])
        return make(self.kinds & ~kinds, constants, {} if kinds & K_COMPOUND else self.unfolded)

    def __le__(self, other: Type) -> bool:
        if self is other or other is ANY or self is NOTHING:
            return True
        known = other._subtypes.get(self)
        if known is None:
            known = other._subtypes[self] = _is_subtype(self, other)
        return known

    def __or__(self, other: Type) -> Type:
        if self is other:
            return self
        joined = self._joins.get(other)
        if joined is None:
            joined = self._joins[other] = _join(self, other)
        return joined

    def __and__(self, other: Type) -> Type:
        met = self.meets.get(other)
        if met is None:
            met = self.meets[other] = _combine(self, other, _MEET)
        return met

    def __repr__(self) -> str:
        return f"Type({self.kinds:#b}, {set(self.constants) or ''}, {self.functors or ''})"


Pattern: TypeAlias = tuple[Type, ...]

_NO_CONSTANTS: frozenset[Constant] = frozenset()
_INTERNED: dict[object, Type] = {}


def kind_of(constant: Constant) -> int:
    if not isinstance(constant, str):
        return K_INTEGER
    if len(constant) == 1:
        return K_EULER if constant == "e" else K_CHAR
    return K_FUNCTION if constant in _ARITHMETIC_CONSTANTS else K_WORD


def make(kinds: int, constants: frozenset[Constant] = _NO_CONSTANTS, functors: Functors | None = None) -> Type:
    """The interned type. Past the limits, constants and functors give way to their kinds."""
    if functors:
        functors = {key: functors[key] for key in sorted(functors) if NOTHING not in functors[key]}
        if kinds & K_GROUND_COMPOUND or len(functors) > _MOST_FUNCTORS:
            is_ground = all(each.is_ground for arguments in functors.values() for each in arguments)
            is_ground = is_ground and not (kinds & K_UNBOUND and any(SELF in each for each in functors.values()))
            kinds |= K_GROUND_COMPOUND if is_ground else K_GROUND_COMPOUND | K_COMPOUND
            functors = None
        elif not kinds and not constants and all(SELF in arguments for arguments in functors.values()):
            return NOTHING
    if len(constants) > MOST_CONSTANTS:
        for constant in constants:
            kinds |= K_ATOM if isinstance(constant, str) else K_INTEGER
    if constants and kinds & (K_ATOM | K_INTEGER):
        constants = frozenset([each for each in constants if not kind_of(each) & kinds])
    if kinds & K_ANY == K_ANY:
        kinds = K_ANY
    identity: object = (kinds, constants)
    if functors:
        is_plain = len(functors) == 1 and not kinds and not constants
        identity = next(iter(functors.items())) if is_plain else (kinds, constants, *functors.items())
    found = _INTERNED.get(identity)
    if found is None:
        found = _INTERNED.setdefault(identity, _new(kinds, constants, functors or {}))
    return found


def _new(kinds: int, constants: frozenset[Constant], functors: Functors) -> Type:
    for arguments in functors.values():
        for each in arguments:
            # `[] | [T|list(T)]` is `list(T)` again.
            if each.is_recursive and each.kinds == kinds and each.constants == constants and each.unfolded == functors:
                return each
    return Type(kinds, constants, functors)


SELF: Type = Type(0, _NO_CONSTANTS, {})
NOTHING: Type = make(0)
ANY: Type = make(K_ANY)
FREE: Type = make(K_FREE)
NONVAR: Type = make(K_NONVAR)
GROUND: Type = make(K_ATOMIC | K_GROUND_COMPOUND)
ATOMIC: Type = make(K_ATOMIC)
ATOM: Type = make(K_ATOM)
CHAR: Type = make(K_CHAR | K_EULER)
STRING: Type = make(K_STRING)
NUMBER: Type = make(K_NUMBER)
INTEGER: Type = make(K_INTEGER)
FLOAT: Type = make(K_FLOAT)
NIL: Type = make(K_NIL)
COMPOUND: Type = make(K_GROUND_COMPOUND | K_COMPOUND)
# An integer, or a variable that is constrained to become one.
FINITE_DOMAIN: Type = make(K_VARIABLE | K_INTEGER)
EVALUABLE: Type = make(K_NUMBER | K_EULER | K_FUNCTION | K_STRING | K_GROUND_COMPOUND)

_CONSTANTS: dict[Constant, Type] = {}


def constant(value: Constant) -> Type:
    found = _CONSTANTS.get(value)
    if found is None:
        found = _CONSTANTS[value] = make(0, frozenset([value]))
    return found


def compound(key: str, arguments: Pattern) -> Type:
    """Most new types are made here, and one functor with no alternative needs none of `make`'s simplifying."""
    identity: object = (key, arguments)
    found = _INTERNED.get(identity)
    if found is not None:
        return found
    return NOTHING if NOTHING in arguments else _INTERNED.setdefault(identity, Type(0, _NO_CONSTANTS, {key: arguments}))


def functor_name(key: str) -> str:
    return key.rpartition("/")[0]


def list_of(element: Type, end: Type = NIL) -> Type:
    """Any number of elements before the end."""
    if element is NOTHING or end is ANY or end is NOTHING:
        return end
    if end is NIL:
        return make(K_NIL, _NO_CONSTANTS, {CELL: (element, SELF)})
    return absorb(0, _NO_CONSTANTS, {CELL: (element, SELF)}, [end])


LIST: Type = list_of(ANY)


def union(types: Iterable[Type]) -> Type:
    joined = NOTHING
    for each in types:
        joined |= each
    return joined


def pattern_of(modes: Iterable[str]) -> Pattern:
    """`+` is a ground term, `-` a fresh variable and `?` any term."""
    return tuple([GROUND if mode == "+" else FREE if mode == "-" else ANY for mode in modes])


def unify(left: Type, right: Type) -> Type:
    """What two terms can be once they are unified."""
    unified = left.unifiers.get(right)
    if unified is None:
        unified = left.unifiers[right] = _combine(left, right, _UNIFY)
    return unified


def refine(before: Type, after: Type) -> Type:
    """What a term can be after a goal that may have bound its variables, and that left it in `after`."""
    refined = before.refinements.get(after)
    if refined is None:
        refined = before.refinements[after] = _combine(before, after, _REFINE)
    return refined


def absorb(kinds: int, constants: frozenset[Constant], functors: Functors, pending: list[Type]) -> Type:
    """Adds types to a recursive type, so that its `SELF` stands for them too."""
    seen: set[Type] = set()
    while pending:
        added = pending.pop()
        if added in seen or added is SELF:
            continue
        seen.add(added)
        kinds |= added.kinds
        constants |= added.constants
        for key, theirs in added.functors.items():
            ours = functors.get(key, theirs)
            merged = []
            for one, other in zip(ours, theirs, strict=True):
                if one is SELF or other is SELF:
                    pending += (one, other)
                    merged.append(SELF)
                else:
                    merged.append(one | other)
            functors[key] = tuple(merged)
    return make(kinds, constants, functors)


def _is_subtype(small: Type, large: Type) -> bool:
    if small.kinds & ~large.kinds:
        return False
    if any(each not in large.constants and not kind_of(each) & large.kinds for each in small.constants):
        return False
    for key, ours in small.unfolded.items():
        theirs = large.arguments(key, len(ours))
        if theirs is None:
            return False
        for one, other in zip(ours, theirs, strict=True):
            if not (one is small and other is large) and not one <= other:
                return False
    return True


def _join(left: Type, right: Type) -> Type:
    if left <= right:
        return right
    if right <= left:
        return left
    functors = left.unfolded | right.unfolded
    for key, ours in left.unfolded.items():
        if theirs := right.unfolded.get(key):
            pairs = zip(ours, theirs, strict=True)
            functors[key] = tuple([SELF if one is left and other is right else one | other for one, other in pairs])
    return make(left.kinds | right.kinds, left.constants | right.constants, functors)


_MEET, _REFINE, _UNIFY = range(3)


def _combine(left: Type, right: Type, how: int) -> Type:
    """The three operations differ only in which side's free variables may be bound."""
    if left is NOTHING or right is NOTHING:
        return NOTHING
    if not left.is_open and not right.is_open and (left is ANY or right is ANY or left is right):
        return right if left is ANY else left
    if left is FREE and how != _MEET:
        return right
    if right is FREE and how == _UNIFY:
        return left
    kinds = left.kinds & right.kinds
    whole: list[Type] = []
    if left.kinds & K_FREE:
        if how != _MEET:
            whole.append(right)
        elif right is ANY:
            kinds |= K_FREE
    if right.kinds & K_FREE:
        if how == _UNIFY or (how == _REFINE and left.kinds & K_VARIABLE):
            whole.append(left)
        elif left is ANY:
            kinds |= K_FREE
    constants = frozenset(
        [each for each in left.constants if each in right.constants or kind_of(each) & right.kinds]
        + [each for each in right.constants if kind_of(each) & left.kinds]
    )
    functors: Functors = {}
    for key, own in (left.functors or right.functors).items():
        ours, theirs = left.arguments(key, len(own)), right.arguments(key, len(own))
        if ours is not None and theirs is not None:
            functors[key] = tuple(
                [
                    SELF
                    if one is left and other is right
                    else (one & other if how == _MEET else refine(one, other) if how == _REFINE else unify(one, other))
                    for one, other in zip(ours, theirs, strict=True)
                ]
            )
    if not whole:
        return make(kinds, constants, functors)
    if any(SELF in arguments for arguments in functors.values()):
        return absorb(kinds, constants, {key: each for key, each in functors.items() if NOTHING not in each}, whole)
    return make(kinds, constants, functors) | union(whole)
