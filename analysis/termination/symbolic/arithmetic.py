"""Evaluates arithmetic on numbers, and describes it by linear constraints where the operands are unknown integers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

from plint.analysis.termination.linear.forms import (
    ONE,
    Constraint,
    Form,
    at_least,
    combine,
    constant,
    equal,
    is_constant,
    scaled,
)
from plint.analysis.termination.symbolic.terms import Functor, Real, Term
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect

VALUE = "value"
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "=<": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}
_OPPOSITES = {"<": ">=", ">=": "<", ">": "=<", "=<": ">", "=:=": "=\\=", "=\\=": "=:="}
_LARGEST_BITS = 4096
_MOST_CASES = 24


def _truncating_division(left: int, right: int) -> int:
    return -(-left // right) if (left < 0) != (right < 0) else left // right


def _power(base: int, exponent: int) -> int:
    if not 0 <= exponent * base.bit_length() <= _LARGEST_BITS or exponent < 0:
        raise OverflowError
    return int(base**exponent)


# On integers, these give an integer and never raise.
_TOTAL: dict[Functor, Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
}
_ROUNDING: dict[Functor, Callable[..., Any]] = {
    ("truncate", 1): math.trunc,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
}
_TOTAL_ON_INTEGERS: dict[Functor, Callable[..., Any]] = {
    ("min", 2): min,
    ("max", 2): max,
    ("sign", 1): lambda value: (value > 0) - (value < 0),
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("gcd", 2): math.gcd,
}
# These raise for some right operands, but for no positive one.
_DIVISIONS: dict[Functor, Callable[..., Any]] = {
    ("//", 2): _truncating_division,
    ("div", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("rem", 2): lambda left, right: left - right * _truncating_division(left, right),
    (">>", 2): operator.rshift,
}
_ON_INTEGERS = {**_TOTAL, **_ROUNDING, **_TOTAL_ON_INTEGERS, **_DIVISIONS, ("^", 2): _power}
_GIVE_INTEGERS = frozenset({*_ROUNDING, *_DIVISIONS, ("round", 1), ("integer", 1), ("random", 1), ("msb", 1)})
_KEEP_INTEGERS = frozenset({*_ON_INTEGERS, ("round", 1), ("integer", 1), ("msb", 1), ("<<", 2), ("\\", 1)})


class Test(NamedTuple):
    """A comparison of two expressions that give integers. With "is", the left one is a variable that is defined."""

    relation: str
    left: Term
    right: Term

    def negated(self) -> Test:
        return self._replace(relation=_OPPOSITES[self.relation])


def is_fractional(term: Term) -> bool:
    """Whether its functor, given integers, may give something else, or another value each time."""
    if isinstance(term, int):
        return False
    return isinstance(term[0], Real) or (type(term[0]) is str and _is_fractional(term[0], len(term) - 1))


@cache
def _is_fractional(name: str, arity: int) -> bool:
    return (name, arity) not in _KEEP_INTEGERS and system_of(Dialect.SWI).is_evaluable(name, arity)


def gives_integer(term: Term) -> bool:
    """Whether it gives an integer, if anything, whatever its operands are."""
    return not isinstance(term, int) and (term[0], len(term) - 1) in _GIVE_INTEGERS


def cannot_raise(term: tuple[Any, ...]) -> bool:
    """Whether its functor is sure to give an integer if its operands do."""
    functor = term[0], len(term) - 1
    if functor in _DIVISIONS:
        return type(term[2]) is tuple and type(term[2][0]) is int and term[2][0] > 0
    return functor in _TOTAL or functor in _TOTAL_ON_INTEGERS


def evaluate(term: Term) -> int | float | None:
    """None if it has a variable, raises an error, is very large, or uses a function that is not known here."""
    if isinstance(term, int):
        return None
    name = term[0]
    if len(term) == 1:
        return name if type(name) is int else float(name.value) if type(name) is Real and name.is_float else None
    operands: list[Any] = [evaluate(part) for part in term[1:]]
    if None in operands:
        return None
    functor, are_integers = (name, len(operands)), all(type(each) is int for each in operands)
    function = _ON_INTEGERS.get(functor) if are_integers else _TOTAL.get(functor) or _ROUNDING.get(functor)
    if functor == ("/", 2) and operands[1]:
        function = operator.floordiv if are_integers and operands[0] % operands[1] == 0 else operator.truediv
    try:
        value: int | float | None = function(*operands) if function else None
    except (ArithmeticError, ValueError):
        return None
    if isinstance(value, int):
        return value if value.bit_length() <= _LARGEST_BITS else None
    return value if value is not None and math.isfinite(value) else None


class Linearisation:
    """Turns tests into a disjunction of systems of constraints, over unknowns `(VALUE, term)`.

    Every term has a value here: what `is/2` gives if that is an integer, and otherwise one that obeys the same laws.
    A term that is not linear is an unknown of its own, with as much of its definition as `_MOST_CASES` allows.
    """

    def __init__(self) -> None:
        self._choices: list[list[list[Constraint]]] = []
        self._definitions: dict[Term, list[list[Constraint]]] = {}

    def value(self, term: Term) -> Form:
        if isinstance(term, int):
            return {(VALUE, term): 1}
        if type(term[0]) is int:
            return constant(term[0])
        if (term[0], len(term) - 1) not in _ON_INTEGERS:
            return {(VALUE, term): 1}
        if isinstance(known := evaluate(term), int):
            return constant(known)
        left, right = self.value(term[1]), self.value(term[-1])
        if term[0] in ("+", "-"):
            return combine(left if len(term) == 3 else {}, right, 1 if term[0] == "+" else -1)
        if term[0] == "*" and (is_constant(left) or is_constant(right)):
            return scaled(right, left.get(ONE, 0)) if is_constant(left) else scaled(left, right.get(ONE, 0))
        result: Form = {(VALUE, term): 1}
        self._definitions[term] = _definition(term, left, right, result)
        return result

    def require(self, alternatives: Iterable[Test]) -> None:
        """At least one of the tests holds."""
        self._choices.append([[each] for test in alternatives for each in self._alternatives(test)])

    def _alternatives(self, test: Test) -> list[Constraint]:
        left, right = self.value(test.left), self.value(test.right)
        if test.relation in ("=:=", "is"):
            return [equal(left, right)]
        if test.relation == "=\\=":
            return [at_least(left, right, 1), at_least(right, left, 1)]
        larger, smaller = (left, right) if ">" in test.relation else (right, left)
        return [at_least(larger, smaller, "=" not in test.relation)]

    def cases(self, is_possible: Callable[[list[Constraint]], bool]) -> list[list[Constraint]]:
        cases: list[list[Constraint]] = [[]]
        for choice in sorted([*self._choices, *self._definitions.values()], key=len):
            if len(choice) <= 1:
                cases = [case + alternative for case in cases for alternative in choice]
            elif len(cases) * len(choice) <= _MOST_CASES * 2:
                split = [each for case in cases for option in choice if is_possible(each := case + option)]
                cases = split if len(split) <= _MOST_CASES else cases
        return [case for case in cases if not case or is_possible(case)]


def _definition(term: tuple[Any, ...], left: Form, right: Form, result: Form) -> list[list[Constraint]]:
    """Cases, of which one holds for any integers."""
    zero: Form = {}
    name = term[0]
    if name in ("min", "max", "abs"):
        right = scaled(left, -1) if name == "abs" else right
        picked = (right, left) if name == "min" else (left, right)
        return [[at_least(left, right), equal(result, picked[0])], [at_least(right, left, 1), equal(result, picked[1])]]
    if name == "*" and left == right:
        # A square lies above each chord between two neighbouring integers.
        return [[at_least(result, scaled(left, 2 * k + 1), -k * (k + 1)) for k in (-3, -2, -1, 0, 1, 2)]]
    if name == "*":
        return _product(left, right, result)
    divisor = right.get(ONE, 0) if is_constant(right) else 0
    if name == ">>":
        name, divisor = "div", 2**divisor if 0 < divisor < 64 else 0
        if not divisor:
            return [[]]
    if name in ("//", "div", "mod", "rem") and divisor > 0:
        quotient: Form = result if name in ("//", "div") else {(VALUE, ("quotient", term)): 1}
        rest = combine(left, quotient, -divisor)
        known = [] if quotient is result else [equal(result, rest)]
        down = [*known, at_least(rest, zero), at_least(constant(divisor - 1), rest)]
        up = [*known, at_least(zero, rest), at_least(rest, constant(1 - divisor))]
        return [down] if name in ("div", "mod") else [[at_least(left, zero), *down], [at_least(zero, left, 1), *up]]
    if name in ("mod", "rem"):
        below = [at_least(right, zero, 1), at_least(right, result, 1)]
        return [
            [*below, at_least(left, zero), at_least(right, left, 1), equal(result, left)],
            [*below, at_least(left, right), at_least(result, zero), at_least(combine(left, right, -1), result)],
            [*below, at_least(zero, left, 1), *([at_least(result, zero)] if name == "mod" else [])],
            [equal(right, zero)],
            [at_least(zero, right, 1), at_least(result, right, 1), *([at_least(zero, result)] * (name == "mod"))],
        ]
    if name in ("//", "div"):
        natural = [at_least(left, zero), at_least(result, zero)]
        return [
            [*natural, at_least(right, zero, 2), at_least(left, scaled(result, 2))],
            [equal(right, constant(1)), equal(result, left)],
            [at_least(zero, left, 1), at_least(right, zero, 2)],
            [at_least(zero, right)],
        ]
    return [[]]


def _product(left: Form, right: Form, result: Form) -> list[list[Constraint]]:
    """By the signs of the factors. If both are at least 1 in size, `(x - 1)(y - 1)` is at least 0."""
    zero: Form = {}
    cases = [[equal(left, zero), equal(result, zero)], [equal(right, zero), equal(result, zero)]]
    for left_sign, right_sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        x, y, product = scaled(left, left_sign), scaled(right, right_sign), scaled(result, left_sign * right_sign)
        cases.append([at_least(x, zero, 1), at_least(y, zero, 1), at_least(product, combine(x, y), -1)])
    return cases


def operand_variables(*terms: Term) -> list[int]:
    """The variables on whose values those of the terms depend."""
    found, pending = [], list(terms)
    for term in pending:
        if isinstance(term, int):
            found.append(term)
        elif (term[0], len(term) - 1) in _ON_INTEGERS:
            pending += term[1:]
    return found
