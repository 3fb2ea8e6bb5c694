"""Arithmetic relations as users write them, taken apart into one linear constraint and the operations inside it.

X*Y + 2*Z #< 10        A + 2*Z - 9 =< 0, where A = X*Y
"""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from plint.engine.bindings import unify
from plint.engine.clock import clock
from plint.engine.clpfd.linear import Apart, Relation, Sum, post_linear
from plint.engine.clpfd.nonlinear import Function
from plint.engine.clpfd.operations import OPERATIONS
from plint.engine.clpfd.store import Unknown, consistently, unknown_of
from plint.engine.errors import PrologError, domain_error
from plint.engine.run import current_run
from plint.grammar.terms import AttributedVar, Term, Var, deref, new_var

# Each as `sign * (left - right) + offset`, in relation to zero.
COMPARISONS: Final = {
    "#=": (Relation.EQUAL, 1, 0),
    "#\\=": (Relation.DIFFERENT, 1, 0),
    "#=<": (Relation.AT_MOST, 1, 0),
    "#<": (Relation.AT_MOST, 1, 1),
    "#>=": (Relation.AT_MOST, -1, 0),
    "#>": (Relation.AT_MOST, -1, 1),
}
_OPERANDS: Final = frozenset({int, Var, AttributedVar})
_NODES_BETWEEN_CHECKS: Final = 1000


class Form:
    """A linear form. Its keys are variables that were unbound when it was made."""

    __slots__ = ("coefficients", "constant")

    def __init__(self, coefficients: dict[Var, int], constant: int) -> None:
        self.coefficients, self.constant = coefficients, constant

    def scale(self, factor: int) -> Form:
        if factor != 1:
            self.coefficients = {variable: each * factor for variable, each in self.coefficients.items()}
            self.constant *= factor
        return self

    def add(self, other: Form, factor: int) -> Form:
        for variable, each in other.coefficients.items():
            self.coefficients[variable] = self.coefficients.get(variable, 0) + each * factor
        self.constant += other.constant * factor
        return self

    def as_sum(self) -> tuple[Sum, int]:
        """Makes each variable an integer's, even one whose coefficient has come to zero."""
        parts = [(coefficient, unknown_of(variable)) for variable, coefficient in self.coefficients.items()]
        if len({unknown for _, unknown in parts}) < len(parts):  # Some have been unified since.
            merged: dict[Unknown, int] = {}
            for coefficient, unknown in parts:
                merged[unknown] = merged.get(unknown, 0) + coefficient
            parts = [(coefficient, unknown) for unknown, coefficient in merged.items()]
        return [part for part in parts if part[0]], self.constant


class Application(NamedTuple):
    """`result = x operation y`, over variables and integers."""

    operation: tuple[str, int]
    x: Term
    y: Term
    result: Var


class Comparison:
    """`form` stands in `relation` to zero, given the `applications`, and that each of `definitions` is zero."""

    def __init__(self, name: str, left: Term, right: Term) -> None:
        self.applications: list[Application] = []
        self.definitions: list[Form] = []
        self.relation, sign, offset = COMPARISONS[name]
        self.form = Form({}, offset)
        self._add([(right, -sign, self.form), (left, sign, self.form)])

    def post_definitions(self) -> None:
        for definition in self.definitions:
            post_linear(Relation.EQUAL, *definition.as_sum())

    def _add(self, pending: list[tuple[Any, int, Form]]) -> None:
        """Adds each expression, times its factor, to its form. A tuple is an operation on forms that are complete."""
        nodes = 0
        while pending:
            part, factor, form = pending.pop()
            while type(part) is Var and part.ref is not None:
                part = part.ref
            if type(part) is int:
                form.constant += factor * part
            elif isinstance(part, Var):
                form.coefficients[part] = form.coefficients.get(part, 0) + factor
            elif type(part) is tuple:
                form.add(self._combined(*part), factor)
            elif type(part) is not list:
                raise _no_expression(part)
            else:
                nodes += 1
                if nodes % _NODES_BETWEEN_CHECKS == 0:  # The term may be cyclic.
                    clock.charge(_NODES_BETWEEN_CHECKS)
                operation = (part[0], len(part) - 1)
                if operation == ("+", 2):
                    pending += ((part[2], factor, form), (part[1], factor, form))
                elif operation == ("*", 2) and type(multiplier := deref(part[1])) is int:
                    pending.append((part[2], factor * multiplier, form))
                elif operation == ("-", 2):
                    pending += ((part[2], -factor, form), (part[1], factor, form))
                elif operation == ("-", 1):
                    pending.append((part[1], -factor, form))
                elif operation in OPERATIONS:
                    left, right = Form({}, 0), Form({}, 0)
                    second = part[2] if len(part) == 3 else 0
                    pending += (((operation, left, right), factor, form), (second, 1, right), (part[1], 1, left))
                elif operation in (("#", 1), ("?", 1)):
                    pending.append((unknown_of(part[1]).term, factor, form))
                else:
                    raise _no_expression(part)

    def _combined(self, operation: tuple[str, int], left: Form, right: Form) -> Form:
        name = operation[0]
        if not left.coefficients and not right.coefficients:
            value = OPERATIONS[operation](left.constant, right.constant)
            if value is not None:
                return Form({}, value)
        if name == "*" and not (left.coefficients and right.coefficients):
            return left.scale(right.constant) if left.coefficients else right.scale(left.constant)
        if name == "*" and (left.coefficients, left.constant) == (right.coefficients, right.constant):
            operation, right = ("^", 2), Form({}, 2)
        result = new_var()
        self.applications.append(Application(operation, self._operand(left), self._operand(right), result))
        return Form({result: 1}, 0)

    def _operand(self, form: Form) -> Term:
        if not form.coefficients:
            return form.constant
        if form.constant == 0 and list(form.coefficients.values()) == [1]:
            return next(iter(form.coefficients))
        name = new_var()
        self.definitions.append(form.add(Form({name: 1}, 0), -1))
        return name


def post_comparison(name: str, left: Term, right: Term) -> None:
    comparison = Comparison(name, left, right)
    form = comparison.form
    if comparison.relation is not Relation.EQUAL or not _unify_sides(form):
        post_linear(comparison.relation, *form.as_sum())
    comparison.post_definitions()
    for operation, x, y, result in comparison.applications:
        Function(operation, unknown_of(x), unknown_of(y), unknown_of(result))


def _unify_sides(form: Form) -> bool:
    """`X = 3` and `X = Y` need no propagator, and leave no helper variable in the answer."""
    match list(form.coefficients.items()):
        case [(variable, 1 | -1 as sign)] if type(variable) is Var:
            return unify(variable, -form.constant * sign)
        case [(variable, sign), (other, other_sign)] if form.constant == 0 and sign == -other_sign != 0:
            unify(variable, other)
            unknown_of(variable)
            return True
    return False


def post_apart(left: Any, right: Any) -> bool | None:
    """`X #\\= Y` and `abs(X - Y) #\\= C`, which prunes more as one constraint than as three. None for other shapes."""
    distances: tuple[int, ...] = (0,)
    if type(left) is int:
        left, right = right, left
    if type(left) is list and left[0] == "abs" and len(left) == 2 and type(right) is int and right > 0:
        inner = deref(left[1])
        if type(inner) is not list or inner[0] != "-" or len(inner) != 3:
            return None
        left, right, distances = deref(inner[1]), deref(inner[2]), (right, -right)
    if type(left) not in _OPERANDS or type(right) not in _OPERANDS or left is right:
        return None
    x, y = unknown_of(left), unknown_of(right)
    if type(left) is int or type(right) is int:
        return consistently(Apart(x, y, distances).run)
    Apart(x, y, distances).watch()
    return True


def known_value(expression: Any, depth: int = 20) -> int | None:
    """The value of a shallow expression without variables, at little more than the cost of `is/2`. Else None."""
    while type(expression) is Var:
        expression = expression.ref
    if type(expression) is int:
        return expression
    if type(expression) is not list or len(expression) != 3 or depth == 0:
        return None
    name, left, right = expression
    if (left := known_value(left, depth - 1)) is None or (right := known_value(right, depth - 1)) is None:
        return None
    if name == "+" or name == "-":
        total: int = left + right if name == "+" else left - right
        return total
    return OPERATIONS[name, 2](left, right) if (name, 2) in OPERATIONS else None


def _no_expression(part: Term) -> PrologError:
    return domain_error(f"{current_run().dialect.profile.constraint_library}_expression", part)
