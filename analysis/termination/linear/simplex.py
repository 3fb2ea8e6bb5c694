"""Solves small linear programs exactly, by the dual simplex method with Bland's rule."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import lcm

from plint.analysis.termination.budget import Budget
from plint.analysis.termination.linear.forms import ONE, Constraint, Form, eliminated, reduced, scaled


def smallest_solution(constraints: Iterable[Constraint], budget: Budget) -> dict[Hashable, int] | None:
    """A positive multiple, in integers, of the solution with the least sum of absolute values. None if there is none.

    Unknowns that are 0 are left out.
    """
    # An unknown is the difference of the columns 2n and 2n + 1, which are at least 0, as all columns are.
    numbers: dict[Hashable, int] = {}
    forms: dict[frozenset[tuple[object, int]], Form] = {}
    for constraint in constraints:
        split: dict[Hashable, int] = {ONE: constraint.form[ONE]} if ONE in constraint.form else {}
        for unknown, coefficient in constraint.form.items():
            if unknown is not ONE:
                column = 2 * numbers.setdefault(unknown, len(numbers))
                split[column], split[column + 1] = coefficient, -coefficient
        for side in (split, scaled(split, -1))[: 1 + constraint.is_equality]:
            forms.setdefault(frozenset(reduced(side).items()), reduced(side))
    # Each row sums to 0, and is held under its basic column, whose coefficient is negative.
    rows: dict[int, Form] = {slack: {**form, slack: -1} for slack, form in enumerate(forms.values(), 2 * len(numbers))}
    costs: Form = dict.fromkeys(range(2 * len(numbers)), 1)
    budget.spend(2 * len(rows))
    while violated := [column for column, row in rows.items() if row.get(ONE, 0) < 0]:
        row = rows.pop(min(violated))
        entering = None
        for column in sorted(column for column, value in row.items() if column is not ONE and value > 0):
            if entering is None or costs.get(column, 0) * row[entering] < costs.get(entering, 0) * row[column]:
                entering = column
        if entering is None:
            return None
        budget.spend(len(rows) // 10 + sum(entering in other for other in rows.values()) * (1 + len(row) // 8))
        rows = {column: eliminated(other, entering, row) for column, other in rows.items()}
        costs = eliminated(costs, entering, row)
        rows[entering] = scaled(row, -1)
    basic = {column: row for column, row in rows.items() if column < 2 * len(numbers) and ONE in row}
    multiple = lcm(*[row[column] for column, row in basic.items()])
    values = {column: multiple * row[ONE] // -row[column] for column, row in basic.items()}
    solution = {unknown: values.get(2 * at, 0) - values.get(2 * at + 1, 0) for unknown, at in numbers.items()}
    return {unknown: value for unknown, value in solution.items() if value}
