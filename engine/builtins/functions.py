"""The evaluable functions, on Python's numbers. A `Fraction` that reaches or leaves one is never whole."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from time import process_time
from typing import Any, Final

from plint.engine.builtins.arguments import Number, spend_text
from plint.engine.clock import clock
from plint.engine.errors import (
    PrologError,
    domain_error,
    error,
    evaluation_error,
    indicator,
    resource_error,
    type_error,
)
from plint.engine.run import current_run
from plint.grammar.terms import new_var

# 8 MB. Python cannot be interrupted inside one operation, and one on larger numbers takes minutes.
_MOST_BITS: Final = 1 << 26
_FEW_BITS: Final = 10_000


def _is_set(flag: str, value: str = "true") -> bool:
    return current_run().flags.get(flag) == value


def checked(value: float) -> float:
    if -math.inf < value < math.inf:
        return value
    if value != value:
        if _is_set("float_undefined", "nan"):
            return value
        raise evaluation_error("undefined")
    if _is_set("float_overflow", "infinity"):
        return value
    raise evaluation_error("float_overflow")


def nearest_float(x: Number) -> float:
    try:
        return float(x)
    except OverflowError:
        return math.inf if x > 0 else -math.inf


def to_float(x: Number) -> float:
    return checked(nearest_float(x))


def whole(ratio: Any) -> Any:
    return ratio.numerator if ratio.denominator == 1 else ratio


def comparable(x: Number, y: Number) -> tuple[Number, Number]:
    """Beside a float, any number counts as a float."""
    if type(x) is float or type(y) is float:
        return nearest_float(x), nearest_float(y)
    return x, y


def _zero_divisor(name: str) -> PrologError:
    return error(["evaluation_error", "zero_divisor"], ["context", indicator(name, 2), new_var()])


def _infinite_quotient(name: str, sign: float) -> float:
    if _is_set("float_zero_div", "infinity"):
        return math.copysign(math.inf, sign)
    raise _zero_divisor(name)


def _afford(bits: int) -> None:
    if bits > _MOST_BITS:
        raise resource_error("memory")
    spend_text(bits // 8)


def _bits(x: int | Fraction) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def _ring(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def apply(x: Any, y: Any) -> Any:
        if type(x) is type(y) is not Fraction:
            result = operation(x, y)
            return result if type(x) is int or -math.inf < result < math.inf else checked(result)
        if type(x) is float or type(y) is float:
            return checked(operation(nearest_float(x), nearest_float(y)))
        return whole(operation(x, y))

    return apply


_product = _ring(operator.mul)


def multiply(x: Any, y: Any) -> Any:
    if type(x) is int is type(y) and x.bit_length() + y.bit_length() < _FEW_BITS:
        return x * y
    if type(x) is not float and type(y) is not float:
        _afford(_bits(x) + _bits(y))
    return _product(x, y)


def divide(x: Any, y: Any) -> Any:
    is_exact = type(x) is not float and type(y) is not float
    if is_exact and not current_run().dialect.profile.has_iso_arithmetic and not _is_set("iso"):
        if y == 0:
            raise _zero_divisor("/")
        if type(x) is not int or type(y) is not int or _is_set("prefer_rationals"):
            return whole(Fraction(x, y))
        if x % y == 0:
            return x // y
    if type(x) is not float and type(y) is float and math.isinf(y):
        return 0
    dividend, divisor = nearest_float(x), nearest_float(y)
    if divisor != 0:
        return checked(dividend / divisor)
    if (dividend == 0 and (type(x) is float or type(y) is float)) or not math.isfinite(dividend):
        return checked(dividend * math.inf)
    return _infinite_quotient("/", math.copysign(1, dividend) * math.copysign(1, divisor))


def _typed(kind: str, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, refusing arguments that are not of the kind "integer" or "rational"."""

    def apply(*arguments: Any) -> Any:
        for x in arguments:
            if type(x) is not int and (kind == "integer" or type(x) is float):
                raise error(["type_error", kind, x], ["context", indicator(name, len(arguments)), new_var()])
        try:
            return function(*arguments)
        except ZeroDivisionError:
            raise _zero_divisor(name) from None

    return apply


def truncated_quotient(x: int, y: int) -> int:
    return x // y if (x < 0) == (y < 0) else -(-x // y)


def _shift_left(x: int, places: int) -> int:
    if places < 0:
        return x >> min(-places, x.bit_length())
    if x == 0:
        return 0
    _afford(places + x.bit_length())
    return x << places


def _at_least(least: int, x: int) -> int:
    if x < least:
        raise domain_error("not_less_than_one" if least else "not_less_than_zero", x)
    return x


def integer_root(x: int, degree: int) -> int:
    """The floor of the root of a natural number, by Newton's method."""
    if degree >= x.bit_length():
        return min(x, 1)
    guess = 1 << -(-x.bit_length() // degree)
    while (better := ((degree - 1) * guess + x // guess ** (degree - 1)) // degree) < guess:
        clock.charge(1)
        guess = better
    return int(guess)


def _exact_power(base: int | Fraction, exponent: int) -> Any:
    if base in (1, -1):
        return base if exponent % 2 else 1
    if exponent < 0 and type(base) is int and not _is_set("prefer_rationals"):
        if current_run().dialect.profile.has_iso_arithmetic:
            raise type_error("float", base)
        return _float_power(nearest_float(base), nearest_float(exponent))
    _afford((_bits(base) - 1) * abs(exponent))
    return base**exponent if exponent > 0 else whole(Fraction(base) ** exponent)


def _rational_power(base: Any, exponent: Fraction) -> Any:
    if base < 0:
        if exponent.denominator % 2 == 0:
            return checked(math.nan)
        size = _rational_power(-base, exponent)
        return -size if exponent.numerator % 2 else size
    if type(base) is not float:
        top, bottom = (integer_root(part, exponent.denominator) for part in (base.numerator, base.denominator))
        if (base == 1 or exponent.denominator < _bits(base)) and Fraction(top, bottom) ** exponent.denominator == base:
            _afford(top.bit_length() * abs(exponent.numerator))
            return whole(Fraction(top, bottom) ** exponent.numerator)
    return _float_power(nearest_float(base), nearest_float(exponent))


def _float_power(base: float, exponent: float) -> float:
    try:
        return checked(math.pow(base, exponent))
    except OverflowError:
        return checked(math.inf)
    except ValueError:
        return _infinite_quotient("**", 1) if base == 0 else checked(math.nan)


def power(base: Any, exponent: Any) -> Any:
    if exponent == 0 or (type(base) is int and base == 1):
        return 1
    if type(base) is int and base == 0:
        return _infinite_quotient("**", 1) if exponent < 0 else 0
    if type(exponent) is Fraction:
        return _rational_power(base, exponent)
    if type(base) is float or type(exponent) is float:
        return _float_power(nearest_float(base), nearest_float(exponent))
    return _exact_power(base, exponent)


def _nearest(x: Any) -> Any:
    return round(x) if current_run().dialect.profile.rounds_half_to_even else _half_away_from_zero(x)


def _star_power(base: Any, exponent: Any) -> Any:
    if not current_run().dialect.profile.has_iso_arithmetic:
        return power(base, exponent)
    return _float_power(to_float(base), to_float(exponent))


def _real(function: Callable[..., float], poles: tuple[float, ...] = ()) -> Callable[..., float]:
    def apply(*arguments: Number) -> float:
        floats = [to_float(x) for x in arguments]
        try:
            return checked(function(*floats))
        except OverflowError:
            return checked(math.inf)
        except ValueError:
            return checked(math.inf if floats[0] in poles or function is math.lgamma else math.nan)

    return apply


def _rounding(function: Callable[[Any], int]) -> Callable[[Number], Number]:
    return lambda x: x if type(x) is float and not math.isfinite(x) else function(x)


def _half_away_from_zero(x: Any) -> int:
    size = math.floor(abs(x))
    size += abs(x) - size >= 0.5
    return int(-size if x < 0 else size)


def _extreme(sign: int, x: Any, y: Any) -> Any:
    """`max` for 1, `min` for -1. NaN loses; in a tie a float wins, and -0.0 is below any other zero."""
    if x != x or y != y:
        return y if x != x else x
    left, right = comparable(x, y)
    if left == right == 0 and math.copysign(1, left) != math.copysign(1, right):
        left, right = math.copysign(1, left), math.copysign(1, right)
    if left == right:
        return x if type(x) is float else y
    return x if (left > right) == (sign > 0) else y


def _sign(x: Any) -> Any:
    sign = (x > 0) - (x < 0)
    return sign if type(x) is not float else x if x != x else float(sign)


def _copy_sign(x: Any, y: Any) -> Any:
    return -abs(x) if math.copysign(1, nearest_float(y)) < 0 else abs(x)


def _rational(x: Any) -> Any:
    if type(x) is float and not math.isfinite(x):
        raise evaluation_error("undefined" if x != x else "rational_overflow")
    return whole(Fraction(x))


def _rationalize(x: Any) -> Any:
    """The first convergent of the continued fraction that rounds to the float."""
    rest = Fraction(_rational(x))
    if type(x) is not float:
        return x
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while True:
        term = math.floor(rest)
        top, bottom, last_top, last_bottom = term * top + last_top, term * bottom + last_bottom, top, bottom
        if top / bottom == x:
            return whole(Fraction(top, bottom))
        rest = 1 / (rest - term)


def _integer_part(x: Any) -> Any:
    return math.modf(checked(x))[1] if type(x) is float else math.trunc(x)


def _random_below(limit: Any) -> int:
    if type(limit) is not int and limit != _rounding(math.trunc)(limit):
        raise type_error("integer", limit)
    return current_run().random.randrange(_at_least(1, int(to_float(limit)) if type(limit) is float else limit))


def _cpu_time() -> float:
    current_run().effects += 1
    return process_time()


_ON_INTEGERS: Final[dict[tuple[str, int], Callable[..., Any]]] = {
    ("//", 2): truncated_quotient,
    ("div", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("rem", 2): lambda x, y: x - y * truncated_quotient(x, y),
    ("gcd", 2): math.gcd,
    ("lcm", 2): math.lcm,
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("\\", 1): operator.invert,
    ("<<", 2): _shift_left,
    (">>", 2): lambda x, places: _shift_left(x, -places),
    ("msb", 1): lambda x: _at_least(1, x).bit_length() - 1,
    ("lsb", 1): lambda x: (_at_least(1, x) & -x).bit_length() - 1,
    ("popcount", 1): lambda x: _at_least(0, x).bit_count(),
    ("getbit", 2): lambda x, place: _shift_left(_at_least(0, x), -_at_least(0, place)) & 1,
    ("powm", 3): lambda x, y, modulus: pow(_at_least(0, x), _at_least(0, y), _at_least(1, modulus)),
}
_ON_RATIONALS: Final[dict[tuple[str, int], Callable[..., Any]]] = {
    ("rdiv", 2): lambda x, y: whole(Fraction(x, y)),
    ("numerator", 1): lambda x: x.numerator,
    ("denominator", 1): lambda x: x.denominator,
}
_AS_IN_MATH: Final = "sqrt exp sin cos tan asin acos atan sinh cosh tanh asinh acosh erf erfc lgamma"

FUNCTIONS: Final[dict[tuple[str, int], Callable[..., Any]]] = {
    **{key: _typed("integer", key[0], function) for key, function in _ON_INTEGERS.items()},
    **{key: _typed("rational", key[0], function) for key, function in _ON_RATIONALS.items()},
    **{(name, 1): _real(getattr(math, name)) for name in _AS_IN_MATH.split()},
    ("+", 2): _ring(operator.add),
    ("-", 2): _ring(operator.sub),
    ("*", 2): multiply,
    ("/", 2): divide,
    ("**", 2): _star_power,
    ("^", 2): power,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("eval", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): _sign,
    ("copysign", 2): _copy_sign,
    ("max", 2): partial(_extreme, 1),
    ("min", 2): partial(_extreme, -1),
    ("float", 1): to_float,
    ("integer", 1): _rounding(_half_away_from_zero),
    ("round", 1): _rounding(_nearest),
    ("truncate", 1): _rounding(math.trunc),
    ("floor", 1): _rounding(math.floor),
    ("ceiling", 1): _rounding(math.ceil),
    ("ceil", 1): _rounding(math.ceil),
    ("float_integer_part", 1): _integer_part,
    ("float_fractional_part", 1): lambda x: checked(math.modf(x)[0]) if type(x) is float else x - math.trunc(x),
    ("rational", 1): _rational,
    ("rationalize", 1): _rationalize,
    ("log", 1): _real(math.log, poles=(0,)),
    ("log10", 1): _real(math.log10, poles=(0,)),
    ("atanh", 1): _real(math.atanh, poles=(1, -1)),
    ("atan", 2): _real(math.atan2),
    ("atan2", 2): _real(math.atan2),
    ("nexttoward", 2): lambda x, y: checked(math.nextafter(to_float(x), nearest_float(y))),
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    ("inf", 0): lambda: math.inf,
    ("nan", 0): lambda: math.nan,
    ("epsilon", 0): lambda: sys.float_info.epsilon,
    ("random", 1): _random_below,
    ("random_float", 0): lambda: current_run().random.random() or 0.5,
    ("cputime", 0): _cpu_time,
}
GNU_FUNCTIONS: Final[dict[tuple[str, int], Callable[..., Any]]] = {
    ("inc", 1): lambda x: FUNCTIONS["+", 2](x, 1),
    ("dec", 1): lambda x: FUNCTIONS["-", 2](x, 1),
    ("log", 2): lambda base, x: divide(FUNCTIONS["log", 1](x), FUNCTIONS["log", 1](base)),
}
