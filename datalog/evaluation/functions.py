"""The arithmetic, comparisons and aggregates of textbook Datalog. They give what SWI-Prolog's give."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any, Final

from plint.datalog.evaluation.notation import value_text
from plint.datalog.evaluation.ordering import compare, sorted_values, value_key
from plint.datalog.evaluation.rules import Function
from plint.datalog.evaluation.values import EMPTY_LIST, EvaluationError, NoValue, Value, record
from plint.grammar.terms import CONS

_NUMBERS: Final = (int, float, Fraction)
_MOST_BITS: Final = 1 << 20


def _require(kinds: tuple[type, ...], name: str, values: Iterable[Value]) -> None:
    for value in values:
        if type(value) not in kinds:
            raise NoValue(f"{name} needs {'numbers' if float in kinds else 'integers'}, and met {value_text(value)}")


def _numeric(name: str, run: Callable[..., Any], kinds: tuple[type, ...], *args: Value) -> Value:
    _require(kinds, name, args)
    try:
        result = run(*args)
    except ZeroDivisionError:
        raise NoValue("division by zero") from None
    except (ArithmeticError, ValueError):
        result = None
    if type(result) is int:
        _check_size(result.bit_length())
    elif type(result) not in _NUMBERS or (type(result) is float and not math.isfinite(result)):
        raise NoValue(f"{name} has no value for {' and '.join(map(value_text, args))}")
    return result


def _check_size(bits: int) -> None:
    if bits > _MOST_BITS:
        raise EvaluationError(f"a number grew beyond {_MOST_BITS:,} bits")


def _divide(left: Any, right: Any) -> Any:
    return left // right if type(left) is int is type(right) and left % right == 0 else left / right


def _quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _remainder(left: int, right: int) -> int:
    return left - right * _quotient(left, right)


def _power(base: Any, exponent: Any) -> Any:
    if type(base) is not float and type(exponent) is int:
        _check_size((max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent))
    return base**exponent


def _shift_left(value: int, bits: int) -> int:
    _check_size(bits)
    return value << bits if bits >= 0 else value >> -bits


def _shift_right(value: int, bits: int) -> int:
    return _shift_left(value, -bits)


def _round(value: Any) -> int:
    whole = math.trunc(value)
    return int(whole + _sign(value) * (abs(value - whole) >= 0.5))


def _sign(value: Any) -> Any:
    return type(value)((value > 0) - (value < 0))


def _function(name: str, run: Callable[..., Any], kinds: tuple[type, ...] = _NUMBERS, symbol: str = "") -> Function:
    inline = f"{{0}} {symbol} {{1}} if type({{0}}) is int is type({{1}}) else {{run}}({{0}}, {{1}})" if symbol else None
    return Function(name, partial(_numeric, name, run, kinds), inline)


_BINARY: Final = [
    _function("+", operator.add, symbol="+"),
    _function("-", operator.sub, symbol="-"),
    _function("*", operator.mul),
    _function("/", _divide),
    _function("**", _power),
    _function("^", _power),
    _function("min", min),
    _function("max", max),
    _function("//", _quotient, (int,)),
    _function("div", operator.floordiv, (int,)),
    _function("mod", operator.mod, (int,)),
    _function("rem", _remainder, (int,)),
    _function("gcd", math.gcd, (int,)),
    _function("<<", _shift_left, (int,)),
    _function(">>", _shift_right, (int,)),
    _function("/\\", operator.and_, (int,)),
    _function("\\/", operator.or_, (int,)),
    _function("xor", operator.xor, (int,)),
]
_UNARY: Final = [
    _function("-", operator.neg),
    _function("+", operator.pos),
    _function("abs", abs),
    _function("sign", _sign),
    _function("float", float),
    _function("integer", _round),
    _function("round", _round),
    _function("truncate", math.trunc),
    _function("floor", math.floor),
    _function("ceiling", math.ceil),
    _function("sqrt", math.sqrt),
    _function("exp", math.exp),
    _function("log", math.log),
    _function("sin", math.sin),
    _function("cos", math.cos),
]
# By name and arity.
ARITHMETIC: Final = {(function.name, 2): function for function in _BINARY} | {
    (function.name, 1): function for function in _UNARY
}


def _ordered(test: Callable[[int, int], bool], left: Value, right: Value) -> bool:
    return test(compare(left, right), 0)


def _comparison(symbol: str, test: Callable[[int, int], bool]) -> Function:
    inline = f"{{0}} {symbol} {{1}} if type({{0}}) is int is type({{1}}) else {{run}}({{0}}, {{1}})"
    return Function(symbol, partial(_ordered, test), inline)


# Comparisons use the standard order, so they work on symbols too.
LESS: Final = _comparison("<", operator.lt)
AT_MOST: Final = _comparison("<=", operator.le)
GREATER: Final = _comparison(">", operator.gt)
AT_LEAST: Final = _comparison(">=", operator.ge)


def _between(low: Value, high: Value) -> range:
    _require((int,), "between", (low, high))
    return range(low, high + 1)


BETWEEN: Final = Function("between", _between)


def _sum(values: list[Value]) -> Value:
    kinds = set(map(type, values))
    if not kinds.issubset(_NUMBERS):
        _require(_NUMBERS, "sum", sorted_values(values))
    # An exact sum does not depend on the order of the solutions.
    return _numeric("sum", partial(math.fsum, values), _NUMBERS) if float in kinds else sum(values)


def _mean(values: list[Value]) -> Value:
    return _numeric("avg", _divide, _NUMBERS, _sum(values), len(values)) if values else None


def _extreme(pick: Callable[..., Value], values: list[Value]) -> Value:
    try:
        return pick(values, default=None)
    except TypeError:
        return pick(values, key=value_key)


def _bag(values: Iterable[Value]) -> Value:
    result = EMPTY_LIST
    for value in reversed(sorted_values(values)):
        result = record(CONS, value, result)
    return result


def _set(values: list[Value]) -> Value:
    return _bag(set(values))


FOLDS: Final = {
    "count": Function("count", len),
    "sum": Function("sum", _sum),
    "min": Function("min", partial(_extreme, min)),
    "max": Function("max", partial(_extreme, max)),
    "avg": Function("mean", _mean),
    "bag": Function("bag", _bag),
    "set": Function("set", _set),
}
