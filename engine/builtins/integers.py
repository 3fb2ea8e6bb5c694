"""Relations between integers."""

from __future__ import annotations

from plint.engine.bindings import trail, unify
from plint.engine.builtins.arguments import count, new_list, optional, spend
from plint.engine.builtins.functions import integer_root
from plint.engine.choices import Continuation, choices
from plint.engine.errors import domain_error, evaluation_error, instantiation_error
from plint.engine.registry import anything, builtin, control, integer
from plint.grammar.terms import Term, Var


def _upper_bound(term: Term) -> int | None:
    return None if term in ("inf", "infinite") else integer(term)


@control("between", integer, _upper_bound, optional(integer))
def between(low: int, high: int | None, value: int | Var, k: Continuation) -> Continuation:
    if isinstance(value, int):
        return k if low <= value and (high is None or value <= high) else None
    return _count_on((_count_on, k, len(trail), low, high, value)) if high is None or low <= high else None


def _count_on(choice: Continuation) -> Continuation:
    _, k, mark, number, high, variable = choice
    if number != high:
        choices.append((_count_on, k, mark, number + 1, high, variable))
    unify(variable, number)
    return k


@builtin("succ", optional(count), optional(count))
def succ(before: int | Var, after: int | Var) -> bool:
    if isinstance(before, int):
        return unify(after, before + 1)
    if isinstance(after, int):
        return after > 0 and unify(before, after - 1)
    raise instantiation_error()


@builtin("plus", optional(integer), optional(integer), optional(integer))
def plus(x: int | Var, y: int | Var, total: int | Var) -> bool:
    match x, y, total:
        case int(x), int(y), _:
            return unify(total, x + y)
        case int(x), _, int(total):
            return unify(y, total - x)
        case _, int(y), int(total):
            return unify(x, total - y)
    raise instantiation_error()


@builtin("divmod", integer, integer, anything, anything)
def div_mod(dividend: int, divisor: int, quotient: Term, remainder: Term) -> bool:
    if divisor == 0:
        raise evaluation_error("zero_divisor")
    return unify(["", quotient, remainder], ["", *divmod(dividend, divisor)])


@builtin("nth_integer_root_and_remainder", integer, integer, anything, anything)
def root_and_remainder(degree: int, x: int, root: Term, remainder: Term) -> bool:
    if degree < 1:
        raise domain_error("not_less_than_one", degree)
    if x < 0 and degree % 2 == 0:
        raise evaluation_error("undefined")
    found = integer_root(x, degree) if x >= 0 else -integer_root(-x, degree)
    return unify(root, found) and unify(remainder, x - found**degree)


@builtin("numlist", integer, integer, anything)
def numlist(low: int, high: int, numbers: Term) -> bool:
    spend(high - low)
    return low <= high and unify(numbers, new_list(range(low, high + 1)))
