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
from plint.engine.clpfd.store import unknown_of
from plint.engine.errors import domain_error
from plint.grammar.terms import Term, Var, deref, new_var

# Each as `sign * (left - right) + offset`, in relation to zero.
COMPARISONS: Final = {
    "#=": (Relation.EQUAL, 1, 0),
    "#\\=": (Relation.DIFFERENT, 1, 0),
    "#=<": (Relation.AT_MOST, 1, 0),
    "#<": (Relation.AT_MOST, 1, 1),
    "#>=": (Relation.AT_MOST, -1, 0),
    "#>": (Relation.AT_MOST, -1, 1),
}
_LINEAR: Final = frozenset({("+", 2), ("-", 2), ("-", 1)})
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
        merged: dict[Any, int] = {}
        for variable, coefficient in self.coefficients.items():
            unknown = unknown_of(variable)
            merged[unknown] = merged.get(unknown, 0) + coefficient
        return [(coefficient, unknown) for unknown, coefficient in merged.items() if coefficient], self.constant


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
        self.form = self._form(left).add(self._form(right), -1).scale(sign)
        self.form.constant += offset

    def post_definitions(self) -> None:
        for definition in self.definitions:
            post_linear(Relation.EQUAL, *definition.as_sum())

    def _form(self, expression: Term) -> Form:
        done: list[Form] = []
        # A tuple is an operation whose operands are on top of `done`.
        pending: list[Any] = [expression]
        nodes = 0
        while pending:
            part = pending.pop()
            if type(part) is tuple:
                right = done.pop() if part[1] == 2 else Form({}, 0)
                done[-1] = self._combined(part, done[-1], right)
                continue
            part = deref(part)
            if type(part) is int:
                done.append(Form({}, part))
            elif isinstance(part, Var):
                done.append(Form({part: 1}, 0))
            elif type(part) is list and ((key := (part[0], len(part) - 1)) in _LINEAR or key in OPERATIONS):
                pending += (key, *part[:0:-1])
                nodes += 1
                if nodes % _NODES_BETWEEN_CHECKS == 0:  # The term may be cyclic.
                    clock.charge(_NODES_BETWEEN_CHECKS)
            elif type(part) is list and part[0] in ("#", "?") and len(part) == 2:
                pending.append(unknown_of(part[1]).term)
            else:
                raise domain_error("clpfd_expression", part)
        return done[0]

    def _combined(self, operation: tuple[str, int], left: Form, right: Form) -> Form:
        name, arity = operation
        if operation in _LINEAR:
            if arity == 1:
                return left.scale(-1)
            if name == "+" and len(right.coefficients) > max(len(left.coefficients), _NODES_BETWEEN_CHECKS):
                left, right = right, left  # Keeps a long sum that nests to the right from being quadratic.
            return left.add(right, 1 if name == "+" else -1)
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
    if name == "#\\=" and (_post_distance(left, right) or _post_distance(right, left)):
        return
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


def _post_distance(distance: Term, other: Term) -> bool:
    """`abs(X - Y) #\\= C`, which prunes more as one constraint than as three."""
    match deref(distance), deref(other):
        case ["abs", inner], int(constant) if constant > 0:
            match deref(inner):
                case ["-", left, right] if all(isinstance(deref(side), Var | int) for side in (left, right)):
                    x, y = unknown_of(left), unknown_of(right)
                    if x is not y:
                        Apart(x, y, (constant, -constant))
                    return True
    return False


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
