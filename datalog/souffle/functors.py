"""Soufflé's functors, tests and folds as functions for the engine. All of them pickle."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NoReturn

from plint.datalog.evaluation.rules import Function
from plint.datalog.evaluation.values import REMARKS, EvaluationError, NoValue, Value
from plint.datalog.souffle.numbers import FOR_64_BITS, NAN, limits, reinterpret, rounded, scan_number, wrap
from plint.datalog.souffle.types import Kind


def _divide(left: int, right: int) -> int:
    if right == 0:
        raise NoValue("division by zero")
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def _remainder(left: int, right: int) -> int:
    return left - _divide(left, right) * right


def _power(bits: int, base: int, exponent: int) -> int:
    if exponent >= 0:
        return pow(base, exponent, 1 << bits)
    return _divide(1, base) if exponent % 2 else abs(_divide(1, base))


def _shift(direction: str, bits: int, value: int, count: int) -> int:
    count &= bits - 1
    if direction == "bshl":
        return value << count
    return (value if direction == "bshr" else value & (1 << bits) - 1) >> count


def _logical(name: str, *values: int) -> int:
    true = sum(value != 0 for value in values)
    return int(true >= 1 if name == "lor" else true == {"lnot": 0, "lxor": 1, "land": 2}[name])


def _divide_floats(left: float, right: float) -> float:
    if right:
        return left / right
    return math.copysign(math.inf, left) * math.copysign(1, right) if left and left == left else NAN


def _power_of_floats(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf
    except ValueError:
        return NAN if base else math.inf


def _wrapped(kind: Kind, bits: int, run: Callable[..., Any], *values: Value) -> Value:
    return rounded(bits, run(*values)) if kind is Kind.FLOAT else wrap(kind, bits, run(*values))


def _remarking(name: str, narrow: Callable[..., Value], wide: Callable[..., Value], *values: Value) -> Value:
    """The result in 32 bits. The run says so if that of 64 bits is another."""
    result = narrow(*values)
    if result != wide(*values):
        REMARKS.get(set()).add(f"the result of `{name}` wrapped around at 32 bits; {FOR_64_BITS}")
    return result


def watched(narrow: Function, wide: Function, kind: Kind) -> Function:
    """For a program that has not chosen its word size: a function in 32 bits that tells of each difference."""
    if kind not in (Kind.NUMBER, Kind.UNSIGNED) or narrow.name not in _MAY_WRAP:
        return narrow
    inline = None
    if narrow.inline:
        bounds, exact = limits(kind, 32), f"{{0}} {narrow.name} {{1}}"
        inline = f"{exact} if {bounds.start} <= {exact} < {bounds.stop} else {{run}}({{0}}, {{1}})"
    return Function(narrow.name, partial(_remarking, narrow.name, narrow.run, wide.run), inline)


def _concatenate(*symbols: str) -> str:
    return "".join(symbols)


def _length(symbol: str) -> int:
    """In bytes, as Soufflé counts."""
    return len(symbol) if symbol.isascii() else len(symbol.encode("utf-8", "replace"))


def _substring(symbol: str, start: int, length: int) -> str:
    end = start + length if length >= 0 else None
    if start < 0 or symbol.isascii():
        return symbol[start:end] if start >= 0 else ""
    return symbol.encode("utf-8", "replace")[start:end].decode("utf-8", "replace")


def _convert(target: Kind, bits: int, value: Value) -> Value:
    if target is Kind.SYMBOL:
        return f"{value:f}" if type(value) is float else str(value)
    if type(value) is str:
        try:
            return scan_number(target, bits, value)[0]
        except ValueError as expected:
            raise EvaluationError(f'to_{target.value} was given "{value[:40]}", which is not {expected}') from None
    if target is Kind.FLOAT:
        return rounded(bits, value)
    if not math.isfinite(value):
        raise NoValue(f"to_{target.value} of {value}")
    return wrap(target, bits, int(value))


def _range(kind: Kind, bits: int, start: Value, stop: Value, step: Value = None) -> Iterator[Value]:
    step = (1 if start <= stop else -1) if step is None else step
    if step == 0:
        yield from [start] if start != stop else []
    elif kind is not Kind.FLOAT:
        yield from range(start, stop, step)
    else:
        while start < stop if step > 0 else start > stop:
            yield start
            start, last = rounded(bits, start + step), start
            if start == last:
                return


def _contains(wanted: bool, part: str, whole: str) -> bool:
    return (part in whole) == wanted


def _matches(wanted: bool, pattern: str, symbol: str) -> bool:
    # Python takes a brace that starts no repetition as itself, and C++ refuses it.
    if "{" in pattern and "{" in re.sub(r"\\.|\[[^]]*]|\{\d+(?:,\d*)?}", "", pattern):
        raise NoValue(f'"{pattern[:40]}" is not a regular expression')
    try:
        return (_compiled(pattern).fullmatch(symbol) is not None) == wanted
    except (re.error, RecursionError, OverflowError):
        raise NoValue(f'"{pattern[:40]}" is not a regular expression') from None


_CLASSES = {
    "alpha": "A-Za-z", "digit": "0-9", "alnum": "A-Za-z0-9", "upper": "A-Z", "lower": "a-z", "space": r"\s",
    "xdigit": "0-9A-Fa-f", "blank": r" \t", "punct": r"!-/:-@\[-`{-~",
}  # fmt: skip


def _compiled(pattern: str) -> re.Pattern[str]:
    if "[:" in pattern:
        pattern = re.sub(r"\[:(\w+):]", lambda found: _CLASSES.get(found[1], found[0]), pattern)
    return re.compile(pattern, re.ASCII)


def _extreme(pick: Callable[[Sequence[Value]], Value], values: Sequence[Value]) -> Value:
    return pick(values) if values else None


def _mean(bits: int, values: Sequence[float]) -> float | None:
    return rounded(bits, sum(values) / len(values)) if values else None


def _refuse(reason: str, *_: Value) -> NoReturn:
    raise EvaluationError(reason)


def _two_sided(kind: Kind, bits: int, expression: str) -> str:
    half, mask = 1 << bits - 1, (1 << bits) - 1
    return f"(({expression}) & {mask})" if kind is Kind.UNSIGNED else f"((({expression}) + {half} & {mask}) - {half})"


_PLAIN: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "band": operator.and_, "bor": operator.or_,
    "bxor": operator.xor, "bnot": operator.invert, "%": _remainder,
}  # fmt: skip
_MAY_WRAP = frozenset({"+", "-", "*", "/", "^", "bshl", "bshru", "bnot", "sum", "to_number", "to_unsigned"})
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}


@cache
def functor(name: str, arity: int, kind: Kind, bits: int) -> Function:
    """`kind` is that of the result."""
    if name == "cat" or (name == "+" and kind is Kind.SYMBOL):
        return Function("cat", _concatenate, "({0} + {1})" if arity == 2 else None)
    if name in ("min", "max"):
        return Function(name, min if name == "min" else max)
    if name in ("strlen", "substr"):
        return Function(name, _length if name == "strlen" else _substring)
    if name.startswith("to_"):
        return Function(name, partial(_convert, kind, bits))
    if name == "range":
        return Function(name, partial(_range, kind, bits))
    if name in ("land", "lor", "lxor", "lnot"):
        return Function(name, partial(_logical, name))
    run: Callable[..., Any]
    if name in ("bshl", "bshr", "bshru"):
        run = partial(_shift, name, bits)
    elif name == "/":
        run = _divide_floats if kind is Kind.FLOAT else _divide
    elif name == "^":
        run = _power_of_floats if kind is Kind.FLOAT else partial(_power, bits)
    else:
        run = operator.neg if (name, arity) == ("-", 1) else _PLAIN[name]
    is_hot = name in ("+", "-", "*") and arity == 2 and kind is not Kind.FLOAT
    inline = _two_sided(kind, bits, f"{{0}} {name} {{1}}") if is_hot else None
    return Function(name, partial(_wrapped, kind, bits, run), inline)


@cache
def test(name: str, negated: bool = False) -> Function:
    if name in _COMPARISONS:
        return Function(name, _COMPARISONS[name], f"{{0}} {name} {{1}}")
    return Function(f"!{name}" if negated else name, partial(_matches if name == "match" else _contains, not negated))


@cache
def fold(name: str, kind: Kind, bits: int) -> Function:
    if name == "count":
        return Function(name, len)
    if name == "sum":
        return Function(name, partial(_wrapped, kind, bits, sum))
    if name == "mean":
        return Function(name, partial(_mean, bits))
    return Function(name, partial(_extreme, min if name == "min" else max))


def _solution(*values: Value) -> tuple[Value, ...]:
    return values


def _fold_distinct(run: Callable[[Sequence[Value]], Value], solutions: Sequence[tuple[Value, ...]]) -> Value:
    return run([solution[0] for solution in dict.fromkeys(solutions)])


# Gathers the value to fold, and then the variables that tell one solution from another.
SOLUTION = Function("an aggregate over several atoms with a _", _solution)


def over_distinct(plain: Function) -> Function:
    return Function(plain.name, partial(_fold_distinct, plain.run))


def unavailable(name: str, reason: str) -> Function:
    """Ends a run that gets as far as calling it."""
    return Function(name, partial(_refuse, f"{name} cannot be evaluated: {reason}"))


class Numbering:
    """The state behind `autoinc` and `ord`. Each run works on its own copy."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._count = -1
        self._ordinals: dict[Value, int] = {}
        self._values: list[Value] = []
        self.counter = Function("autoinc", self._next, pure=False)
        self.has_ordinals = False

    def start(self, symbols: Iterable[str]) -> None:
        """The program's own symbols come first, in the order of its text."""
        self._values = list(dict.fromkeys(symbols))
        self._ordinals = {value: ordinal for ordinal, value in enumerate(self._values)}

    def _next(self) -> int:
        self._count += 1
        return self._count

    def _ordinal(self, value: Value) -> int:
        if value not in self._ordinals:
            self._ordinals[value] = len(self._values)
            self._values.append(value)
        return self._ordinals[value]

    def _cast(self, source: Kind, target: Kind, value: Value) -> Value:
        numeric = (Kind.NUMBER, Kind.UNSIGNED, Kind.FLOAT)
        if source not in numeric:
            source, value = Kind.NUMBER, self._ordinal(value)
        if target in numeric:
            return reinterpret(source, target, self._bits, value)
        ordinal = int(reinterpret(source, Kind.NUMBER, self._bits, value))
        if not 0 <= ordinal < len(self._values) or (type(self._values[ordinal]) is str) != (target is Kind.SYMBOL):
            raise NoValue(f"{ordinal} is the ordinal of no {target.value}")
        return self._values[ordinal]

    def cast(self, name: str, source: Kind, target: Kind) -> Function:
        self.has_ordinals = True
        return Function(name, partial(self._cast, source, target))
