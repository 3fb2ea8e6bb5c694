"""Linear forms with integer coefficients, and constraints on them. Every unknown stands for an integer."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from math import gcd
from typing import Any, Final, NamedTuple, TypeAlias

# The key of a form's constant term.
ONE: Final[Hashable] = None
# By unknown, its coefficient, which is never 0.
Form: TypeAlias = Mapping[Any, int]


class Constraint(NamedTuple):
    """`form` is at least 0, or exactly 0."""

    form: Form
    is_equality: bool = False


FALSE = Constraint({ONE: -1})


def combine(first: Form, second: Form, second_times: int = 1, first_times: int = 1) -> dict[Any, int]:
    total = dict(first) if first_times == 1 else scaled(first, first_times)
    for unknown, coefficient in second.items():
        if value := total.get(unknown, 0) + second_times * coefficient:
            total[unknown] = value
        else:
            total.pop(unknown, None)
    return total


def scaled(form: Form, factor: int) -> dict[Any, int]:
    return {unknown: factor * coefficient for unknown, coefficient in form.items()} if factor else {}


def constant(value: int) -> Form:
    return {ONE: value} if value else {}


def is_constant(form: Form) -> bool:
    return len(form) == (ONE in form)


def at_least(larger: Form, smaller: Form, by: int = 0) -> Constraint:
    return Constraint(combine(combine(larger, smaller, -1), constant(-by)))


def equal(first: Form, second: Form) -> Constraint:
    return Constraint(combine(first, second, -1), True)


def substituted(form: Form, meaning: Callable[[Any], Form]) -> dict[Any, int]:
    total: dict[Any, int] = {}
    for unknown, coefficient in form.items():
        total = combine(total, {ONE: 1} if unknown is ONE else meaning(unknown), coefficient)
    return total


def tagged(form: Form, tag: Hashable) -> dict[Any, int]:
    """The form over a separate copy of its unknowns."""
    return {ONE if unknown is ONE else (tag, unknown): coefficient for unknown, coefficient in form.items()}


def reduced(form: Form) -> Form:
    """Divided by the common factor of its coefficients."""
    factor = gcd(*form.values())
    return form if factor <= 1 else {unknown: coefficient // factor for unknown, coefficient in form.items()}


def tightened(form: Form) -> Form:
    """The strongest form that is at least 0 for the same integers: `2x - 1` becomes `x - 1`."""
    factor = gcd(*[coefficient for unknown, coefficient in form.items() if unknown is not ONE])
    if factor <= 1:
        return form
    return {unknown: coefficient // factor for unknown, coefficient in form.items() if coefficient // factor}


def eliminated(form: Form, unknown: Hashable, by: Form) -> Form:
    """A positive multiple of `form`, plus the multiple of `by` that cancels the unknown."""
    if unknown not in form:
        return form
    pivot = by[unknown]
    return reduced(combine(form, by, -form[unknown] if pivot > 0 else form[unknown], abs(pivot)))
