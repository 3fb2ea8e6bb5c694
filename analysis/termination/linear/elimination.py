"""Decides what linear constraints imply, by Fourier-Motzkin elimination. The checkers use no other arithmetic.

An answer of True is certain. False may also mean that the constraints have rational solutions only.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.linear.forms import (
    ONE,
    Constraint,
    Form,
    at_least,
    eliminated,
    is_constant,
    scaled,
    tightened,
)


def implies(premises: Sequence[Constraint], conclusion: Constraint, budget: Budget) -> bool:
    sides = [conclusion.form, scaled(conclusion.form, -1)] if conclusion.is_equality else [conclusion.form]
    return all(contradictory([*premises, at_least({}, side, 1)], budget) for side in sides)


def contradictory(constraints: Sequence[Constraint], budget: Budget) -> bool:
    equalities = [each.form for each in constraints if each.is_equality]
    inequalities = [tightened(each.form) for each in constraints if not each.is_equality]
    while equalities:
        budget.spend(1 + len(inequalities) // 8)
        equality = equalities.pop()
        if is_constant(equality):
            if equality:
                return True
            continue
        unknown = min((each for each in equality if each is not ONE), key=lambda each: abs(equality[each]))
        equalities = [eliminated(form, unknown, equality) for form in equalities]
        inequalities = [eliminated(form, unknown, equality) for form in inequalities]
    while inequalities := _strongest(inequalities):
        budget.spend(len(inequalities))
        if any(map(is_constant, inequalities)):
            return True
        signs = Counter((each, form[each] > 0) for form in inequalities for each in form if each is not ONE)
        unknown = min(signs, key=lambda key: signs[key] * signs[key[0], not key[1]] - signs[key])[0]
        lower = [form for form in inequalities if form.get(unknown, 0) > 0]
        upper = [form for form in inequalities if form.get(unknown, 0) < 0]
        budget.spend(len(lower) * len(upper))
        inequalities = [form for form in inequalities if unknown not in form]
        inequalities += [eliminated(high, unknown, low) for low in lower for high in upper]
    return False


def _strongest(forms: Iterable[Form]) -> list[Form]:
    """Without those that always hold, and those that differ from a stronger one in their constant alone."""
    kept: dict[object, Form] = {}
    for form in map(tightened, forms):
        slope = frozenset(item for item in form.items() if item[0] is not ONE)
        if (slope or form.get(ONE, 0) < 0) and (slope not in kept or form.get(ONE, 0) < kept[slope].get(ONE, 0)):
            kept[slope] = form
    return list(kept.values())
