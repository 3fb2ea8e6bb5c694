"""What a built-in does to the types of its arguments, worked out from its signature in the table of built-ins."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from plint.analysis.inference import types
from plint.analysis.inference.types import (
    ANY,
    CELL,
    FREE,
    K_UNBOUND,
    NIL,
    NOTHING,
    Pattern,
    Type,
    compound,
    constant,
    list_of,
    make,
    refine,
    union,
)
from plint.engine.systems import types as table_types
from plint.engine.systems.signatures import Determinism, Effect, Mode, Signature
from plint.engine.systems.types import Base, Functor, ListOf, OneOf, TypeVariable

# Any unbound variable. It serves in tests only: no cell may hold it, since it is neither open nor closed.
UNBOUND = make(K_UNBOUND)
CALLABLE = types.ATOM | types.COMPOUND

_BASES = {
    Base.ANY: ANY,
    Base.VAR: UNBOUND,
    Base.NONVAR: types.NONVAR,
    Base.GROUND: types.GROUND,
    Base.ATOMIC: types.ATOMIC,
    Base.ATOM: types.ATOM,
    Base.CHAR: types.CHAR,
    Base.STRING: types.STRING,
    Base.NUMBER: types.NUMBER,
    Base.RATIONAL: make(types.K_INTEGER | types.K_FRACTION),
    Base.INTEGER: types.INTEGER,
    Base.NONNEG: types.INTEGER,
    Base.CODE: types.INTEGER,
    Base.FLOAT: types.FLOAT,
    Base.EVALUABLE: types.EVALUABLE,
    Base.COMPOUND: types.COMPOUND,
    Base.CALLABLE: CALLABLE,
    Base.DICT: types.COMPOUND,
    Base.BLOB: make(types.K_BLOB),
    Base.FD: types.FINITE_DOMAIN,
    Base.NONE: NOTHING,
}
# Our types hold more than these, so being of ours does not show that a term is of theirs.
_NARROWER = {Base.NONNEG: types.INTEGER, Base.CODE: types.INTEGER, Base.EVALUABLE: types.NUMBER, Base.DICT: NOTHING}
# These keep a link to their argument, by which a later goal can bind it.
_KEEP_A_LINK = frozenset({"b_setval", "nb_linkval"})


class Fault(Enum):
    # An input is unbound.
    UNBOUND = auto()
    # An argument is of a type that the goal does not take.
    TYPE = auto()
    # A negation or a disequality meets a variable that is unbound, and that occurs again later.
    EARLY_NEGATION = auto()
    # A test meets a variable that is certainly unbound.
    TESTS_UNBOUND = auto()


class Misfit(NamedTuple):
    fault: Fault
    position: int
    expected: Type
    # Every call of the pattern is at fault, and not just some.
    is_certain: bool


class Transfer(NamedTuple):
    # For each argument, what it is afterwards. None if the call cannot succeed.
    exit: Pattern | None
    # The positions in which nothing is bound.
    untouched: tuple[bool, ...]
    misfit: Misfit | None
    determinism: Determinism


def converted(type_: table_types.Type, variables: Mapping[str, Type] | None = None, unbound: Type = UNBOUND) -> Type:
    """A type of the table as one of ours, which may hold more terms."""
    match type_:
        case Base():
            return unbound if type_ is Base.VAR else _BASES[type_]
        case TypeVariable(name):
            return ANY if variables is None else variables.get(name, ANY)
        case ListOf(element):
            return list_of(converted(element, variables, unbound))
        case Functor(name, ()):
            return constant(name)
        case Functor(name, arguments):
            parts = tuple([converted(each, variables, unbound) for each in arguments])
            return compound(f"{name}/{len(arguments)}", parts)
        case _:
            return union(converted(each, variables, unbound) for each in type_.alternatives)


def _surely_within(type_: table_types.Type) -> Type:
    """A type of ours whose terms are all of the table's type, apart from the sign and the range of integers."""
    match type_:
        case Base():
            return _NARROWER.get(type_, _BASES[type_])
        case ListOf(element):
            return list_of(_surely_within(element))
        case OneOf(alternatives):
            return union(map(_surely_within, alternatives))
    return converted(type_)


def _bind_variables(type_: table_types.Type, given: Type, found: dict[str, Type]) -> None:
    match type_:
        case TypeVariable(name):
            found[name] = found.get(name, NOTHING) | given.closed
        case ListOf(element):
            _bind_variables(element, (given & types.LIST).element, found)
        case Functor(name, arguments):
            for at, argument in enumerate(arguments):
                _bind_variables(argument, given.argument(name, len(arguments), at), found)
        case OneOf(alternatives):
            for each in alternatives:
                _bind_variables(each, given, found)


def _mentions(type_: table_types.Type, bases: tuple[Base, ...]) -> bool:
    match type_:
        case ListOf(element):
            return _mentions(element, bases)
        case Functor(_, parts) | OneOf(parts):
            return any(_mentions(each, bases) for each in parts)
    return type_ in bases


def _has_variables(type_: table_types.Type) -> bool:
    match type_:
        case ListOf(element):
            return _has_variables(element)
        case Functor(_, parts) | OneOf(parts):
            return any(map(_has_variables, parts))
    return isinstance(type_, TypeVariable)


class _Case:
    """One mode of a signature, in our types."""

    def __init__(self, mode: Mode) -> None:
        self.mode = mode
        self.call = tuple([converted(each) for each in mode.call])
        self.within = tuple([_surely_within(each) for each in mode.call])
        # An integer of ours may be negative, and then another mode holds, or none.
        self.is_exact = not any(_mentions(each, (Base.NONNEG, Base.CODE)) for each in mode.call)
        pairs = zip(mode.call, mode.exit, strict=True)
        self._general = tuple([converted(before, None, ANY) & converted(after, None, ANY) for before, after in pairs])
        self._is_polymorphic = any(map(_has_variables, mode.exit))

    def overlaps(self, pattern: Pattern) -> bool:
        return all(given & wanted is not NOTHING for given, wanted in zip(pattern, self.call, strict=True))

    def covers(self, pattern: Pattern) -> bool:
        return all(given <= wanted for given, wanted in zip(pattern, self.within, strict=True))

    def exit(self, pattern: Pattern) -> Pattern:
        if not self._is_polymorphic:
            return self._general
        variables: dict[str, Type] = {}
        for wanted, given in zip(self.mode.call, pattern, strict=True):
            _bind_variables(wanted, given, variables)
        pairs = zip(self._general, self.mode.exit, strict=True)
        return tuple([general & converted(after, variables, ANY) for general, after in pairs])

    def may_bind_inputs(self, pattern: Pattern) -> bool:
        """An output that is not fresh is unified with the result, which may hold variables of the inputs.

        So `arg(1, f(X), 3)` binds X, although its output is ground. A result that is ground by itself binds nothing.
        """
        given = [at for at in self.mode.outputs if pattern[at] is not FREE]
        results = self.exit(pattern) if given else ()
        return not all(results[at].is_ground for at in given)


class Model:
    """A signature, with what it was found to give for each pattern."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.transfers: dict[Pattern, Transfer] = {}
        self._cases = [_Case(mode) for mode in signature.modes]
        self._expected = [None if each.expected is None else converted(each.expected) for each in signature.parameters]
        keeps_links = signature.effects & (Effect.CONSTRAINS | Effect.MUTATES) or signature.name in _KEEP_A_LINK
        self._binds_all = bool(keeps_links or signature.calls)
        # It takes any arguments and binds none, as `write/1` does, so their types need not be worked out.
        self.is_inert = not (self._binds_all or any(self._expected)) and signature.can_succeed
        self.is_inert &= all(not mode.outputs and {*mode.call, *mode.exit} <= {Base.ANY} for mode in signature.modes)

    def transfer(self, pattern: Pattern) -> Transfer:
        found = self.transfers.get(pattern)
        if found is None:
            found = self.transfers[pattern] = self._transfer(pattern)
        return found

    def wanted(self, position: int) -> Type:
        """What a sensible call has in the position, before or after."""
        anything = (ANY,) * self.signature.arity
        exits = [case.exit(anything)[position] for case in self._cases if case.mode.intended]
        return self._expected[position] or union(exits)

    def _transfer(self, pattern: Pattern) -> Transfer:
        possible = [case for case in self._cases if case.overlaps(pattern)]
        certain = [case for case in possible if case.covers(pattern)]
        outputs = tuple(sorted({at for case in possible for at in case.mode.outputs}))
        exit_ = self._exit(pattern, possible, certain)
        exit_ = exit_ and self._grounded(pattern, exit_)
        after = None if exit_ is None else [refine(*pair) for pair in zip(pattern, exit_, strict=True)]
        misfit = self._misfit(pattern, possible, after)
        if exit_ is None or after is None or NOTHING in after:
            return Transfer(None, (), misfit, Determinism.FAILURE)
        # An output with a variable in it may share that with any other argument.
        may_share = self._binds_all or not all(after[at].is_ground for at in outputs)
        may_share = may_share or any(case.may_bind_inputs(pattern) for case in possible)
        untouched = tuple([not may_share and at not in outputs for at in range(len(pattern))])
        return Transfer(exit_, untouched, misfit, _determinism(pattern, possible, certain))

    def _exit(self, pattern: Pattern, possible: list[_Case], certain: list[_Case]) -> Pattern | None:
        """A call that succeeds fits some mode, and then every mode that covers it holds too."""
        joined: Pattern | None = None
        for case in [each for each in certain if each.is_exact][:1] or possible:
            fitting = tuple([given & wanted for given, wanted in zip(pattern, case.call, strict=True)])
            holding = [each for each in possible if each is case or (each.is_exact and each.covers(fitting))]
            if any(each.mode.determinism is Determinism.FAILURE for each in holding):
                continue
            exit_ = holding[0].exit(fitting)
            for other in holding[1:]:
                exit_ = tuple([ours & theirs for ours, theirs in zip(exit_, other.exit(fitting), strict=True)])
            joined = tuple([ours | theirs for ours, theirs in zip(exit_, joined or exit_, strict=True)])
        return joined

    def _grounded(self, pattern: Pattern, exit_: Pattern) -> Pattern:
        """An argument whose variables all come from ground arguments is ground."""
        after = list(exit_)
        for target, sources in self.signature.flows:
            if all(pattern[at].is_ground or after[at].is_ground for at in sources):
                after[target] &= types.GROUND
        return tuple(after)

    def _misfit(self, pattern: Pattern, possible: list[_Case], after: list[Type] | None) -> Misfit | None:
        intended = [case for case in self._cases if case.mode.intended]
        if not intended or not self.signature.can_succeed:
            return None
        if not any(case.mode.intended for case in possible):
            misfit = self._no_mode(pattern, intended)
            # A call that works by accident needs a run to show any harm.
            return misfit and misfit._replace(is_certain=not possible)
        for at, given in enumerate(pattern):
            expected = self._expected[at]
            if expected is not None and given.closed & expected is NOTHING:
                return Misfit(Fault.TYPE, at, expected, True)
            if after is not None and after[at] is NOTHING and given.closed & self.wanted(at) is NOTHING:
                return Misfit(Fault.TYPE, at, self.wanted(at), True)
        for at, given in enumerate(pattern):
            if given.may_be_free and given is not FREE:
                unbound = (*pattern[:at], given & UNBOUND, *pattern[at + 1 :])
                if not any(case.overlaps(unbound) for case in intended):
                    return Misfit(Fault.UNBOUND, at, self.wanted(at), False)
        return None

    def _no_mode(self, pattern: Pattern, intended: list[_Case]) -> Misfit | None:
        closed = tuple([each.closed for each in pattern])
        if nearest := [case for case in intended if case.overlaps(closed)]:
            at = next(at for at, wanted in enumerate(nearest[0].call) if pattern[at] & wanted is NOTHING)
            return Misfit(Fault.UNBOUND, at, nearest[0].call[at], True)
        for at, given in enumerate(closed):
            if given & self.wanted(at) is NOTHING:
                return Misfit(Fault.TYPE, at, self.wanted(at), True)
        return None


def _determinism(pattern: Pattern, possible: list[_Case], certain: list[_Case]) -> Determinism:
    exact = [case.mode for case in certain if case.is_exact]
    is_single = any(mode.determinism.at_most_one for mode in exact)
    is_single = is_single or all(case.mode.determinism.at_most_one for case in possible)
    if any(not mode.determinism.can_fail and _has_free_outputs(mode, pattern) for mode in exact):
        return Determinism.DET if is_single else Determinism.MULTI
    return Determinism.SEMIDET if is_single else Determinism.NONDET


def _has_free_outputs(mode: Mode, pattern: Pattern) -> bool:
    """An input in which variables may be bound is no obstacle if it has none."""
    return all(pattern[at] is FREE or (pattern[at].is_ground and mode.call[at] is not Base.ANY) for at in mode.outputs)


_MODELS: dict[int, Model] = {}


def model_of(signature: Signature) -> Model:
    model = _MODELS.get(id(signature))
    if model is None:
        model = _MODELS[id(signature)] = Model(signature)
    return model


def _is_evaluable(key: str) -> bool:
    from plint.engine.systems import system_of
    from plint.grammar.dialects import Dialect

    name, _, arity = key.rpartition("/")
    return any(system_of(dialect).is_evaluable(name, int(arity)) for dialect in (Dialect.SWI, Dialect.GNU))


@cache
def not_evaluable(type_: Type) -> tuple[Type, bool]:
    """The bound terms of the type on which arithmetic is known to raise, and whether it has no others."""
    kinds = type_.kinds
    is_vague = kinds & types.K_GROUND_COMPOUND or (kinds & types.K_NUMBER and kinds & types.K_ATOM)
    bad_kinds = 0 if is_vague else kinds & (types.K_ATOM | types.K_NIL | types.K_BLOB)
    is_constant = types.K_EULER | types.K_FUNCTION | types.K_INTEGER
    constants = frozenset([each for each in type_.constants if not types.kind_of(each) & is_constant])
    functors = {
        key: arguments
        for key, arguments in type_.unfolded.items()
        if (arguments[1] is not NIL if key == CELL else not _is_evaluable(key))
    }
    bad = make(bad_kinds, constants, functors)
    # A list of one element stands for that element.
    may_be_single = CELL in functors and functors[CELL][1] & NIL is not NOTHING
    return bad, type_ <= bad and not kinds & is_constant and not may_be_single


@cache
def declared_type(name: str, arity: int) -> Type | None:
    """The type that `must_be/2` knows by the name, if it needs no argument to tell it."""
    integers = ("integer", "nonneg", "positive_integer", "negative_integer", "code")
    if arity == 0 and name in integers:
        return types.INTEGER
    if arity == 0 and name in ("boolean", "bool"):
        return constant("true") | constant("false")
    by_name = {
        ("atom", 0): types.ATOM,
        ("atomic", 0): types.ATOMIC,
        ("between", 2): types.NUMBER,
        ("callable", 0): CALLABLE,
        ("char", 0): types.CHAR,
        ("chars", 0): list_of(types.CHAR),
        ("codes", 0): list_of(types.INTEGER),
        ("compound", 0): types.COMPOUND,
        ("float", 0): types.FLOAT,
        ("ground", 0): types.GROUND,
        ("list", 0): types.LIST,
        ("list", 1): types.LIST,
        ("proper_list", 0): types.LIST,
        ("nonvar", 0): types.NONVAR,
        ("number", 0): types.NUMBER,
        ("oneof", 1): types.NONVAR,
        ("pair", 0): compound("-/2", (ANY, ANY)),
        ("string", 0): types.STRING,
    }
    return by_name.get((name, arity))
