"""Evaluates expressions, and compares their values."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Final

from plint.engine._kernel import registers
from plint.engine.bindings import unify
from plint.engine.builtins.arguments import MAX_CODE, NUMBER_TYPES, Number, each, number
from plint.engine.builtins.functions import FUNCTIONS, GNU_FUNCTIONS, comparable
from plint.engine.clock import clock
from plint.engine.copying import is_cyclic
from plint.engine.errors import Unsupported, indicator, instantiation_error, type_error
from plint.engine.registry import Solutions, anything, bound, builtin, nondeterministic
from plint.engine.run import current_run
from plint.engine.systems import system_of
from plint.grammar.terms import CONS, NIL, String, Term, Var, deref, new_var

# Expressions as people write them are evaluated by recursion, which is faster; deeper ones from a stack.
_SHALLOW: Final = 12
_BINARY: Final = {name: function for (name, arity), function in FUNCTIONS.items() if arity == 2}


registers.functions = FUNCTIONS


def evaluate(term: Any, depth: int = _SHALLOW) -> Any:
    """The value of an expression. As in SWI-Prolog, arguments go from right to left."""
    kind = type(term)
    while kind is Var and term.ref is not None:
        term = term.ref
        kind = type(term)
    if kind is int or kind is float:
        return term
    if kind is not list or term[0] == CONS:
        return _leaf(term)
    if not depth:
        return _evaluate_deep(term)
    depth -= 1
    if len(term) == 3 and term[0] in _BINARY:
        right = evaluate(term[2], depth)
        return _BINARY[term[0]](evaluate(term[1], depth), right)
    _refuse_rounding_mode(term)
    return _apply(term[0], [evaluate(argument, depth) for argument in term[:0:-1]][::-1])


def _evaluate_deep(expression: Term) -> Any:
    if is_cyclic(expression):
        raise type_error("expression", expression)
    values: list[Any] = []
    tasks: list[Any] = [expression]
    done = 0
    while tasks:
        task = deref(tasks.pop())
        if isinstance(task, tuple):
            name, arity = task
            values.append(_apply(name, [values.pop() for _ in range(arity)]))
        elif type(task) is list and task[0] != CONS:
            _refuse_rounding_mode(task)
            tasks += (task[0], len(task) - 1), *task[1:]
        else:
            values.append(_leaf(task))
        done += 1
        if done % 10_000 == 0:
            clock.charge(1000)
    return values[0]


def _refuse_rounding_mode(term: list[Any]) -> None:
    if term[0] == "roundtoward" and len(term) == 3:
        raise Unsupported("roundtoward/2")


def _apply(name: Any, arguments: list[Any]) -> Any:
    key = name, len(arguments)
    function = FUNCTIONS.get(key) or (
        GNU_FUNCTIONS.get(key) if system_of(current_run().dialect).is_evaluable(*key) else None
    )
    if function is None:
        raise type_error("evaluable", indicator(*key))
    return function(*arguments)


def _leaf(term: Any) -> Any:
    if type(term) in NUMBER_TYPES:
        return term
    if type(term) is str:
        return _apply(term, [])
    if isinstance(term, Var):
        raise instantiation_error()
    if type(term) is String:
        if len(term.text) != 1:
            raise type_error(NIL, term)
        return ord(term.text)
    if type(term) is not list or len(term) != 3:
        raise type_error("evaluable", term)
    item = deref(term[1])
    if not ((type(item) is int and 0 <= item <= MAX_CODE) or (type(item) is str and len(item) == 1)):
        raise type_error("character", bound(item))
    if deref(term[2]) is not NIL:
        raise type_error(NIL, term)
    return ord(item) if type(item) is str else item


@builtin("is", anything, evaluate)
def is_(result: Term, value: Number) -> bool:
    return unify(result, value)


def _declare_comparison(name: str, holds: Callable[[Any, Any], bool]) -> None:
    @builtin(name, evaluate, evaluate)
    def compare_values(x: Number, y: Number) -> bool:
        return holds(x, y) if type(x) is type(y) else holds(*comparable(x, y))


_declare_comparison("=:=", operator.eq)
_declare_comparison("=\\=", operator.ne)
_declare_comparison("<", operator.lt)
_declare_comparison(">", operator.gt)
_declare_comparison("=<", operator.le)
_declare_comparison(">=", operator.ge)


@nondeterministic("current_arithmetic_function", anything)
def current_arithmetic_function(head: Term) -> Solutions:
    keys = [key for key in FUNCTIONS if isinstance(head, Var) or key[0] == (head[0] if type(head) is list else head)]
    return each(head, ([name, *(new_var() for _ in range(arity))] if arity else name for name, arity in keys))


@builtin("rational", anything, anything, anything)
def rational(term: Term, numerator: Term, denominator: Term) -> bool:
    return (
        isinstance(term, int | Fraction) and unify(numerator, term.numerator) and unify(denominator, term.denominator)
    )


def _float(term: Term) -> float:
    if type(term) is not float:
        raise type_error("float", bound(term))
    return term


@builtin("float_class", _float, anything)
def float_class(x: float, kind: Term) -> bool:
    if not math.isfinite(x):
        return unify(kind, "nan" if math.isnan(x) else "infinite")
    return unify(kind, "zero" if x == 0 else "subnormal" if abs(x) < sys.float_info.min else "normal")


@builtin("float_parts", _float, anything, anything, anything)
def float_parts(x: float, mantissa: Term, base: Term, exponent: Term) -> bool:
    fraction, power = math.frexp(x)
    return unify(["", mantissa, base, exponent], ["", fraction, 2, power])


@builtin("bounded_number", anything, anything, number)
def bounded_number(low: Term, high: Term, x: Number) -> bool:
    if not isinstance(low, Var) and not isinstance(high, Var):
        return number(low) < x < number(high)
    if type(x) is float:
        return (
            math.isfinite(x) and unify(low, math.nextafter(x, -math.inf)) and unify(high, math.nextafter(x, math.inf))
        )
    return unify(low, math.ceil(x) - 1) and unify(high, math.floor(x) + 1)
