"""Constraints whose truth is a 0/1 unknown, and the Boolean connectives between those."""

from __future__ import annotations

from typing import Final

from plint.engine.bindings import unify
from plint.engine.clock import clock
from plint.engine.clpfd import domains
from plint.engine.clpfd.domains import BOOLEAN, Domain
from plint.engine.clpfd.expressions import COMPARISONS, Comparison
from plint.engine.clpfd.linear import (
    Relation,
    Sum,
    has_unit_coefficients,
    least,
    negated,
    open_parts,
    partner_domain,
    post_linear,
    relation_term,
)
from plint.engine.clpfd.nonlinear import Function, application
from plint.engine.clpfd.operations import OPERATIONS
from plint.engine.clpfd.store import Event, Inconsistent, Propagator, Unknown, unknown_of
from plint.engine.errors import domain_error
from plint.engine.registry import proper_list
from plint.grammar.terms import Term, Var, deref, new_var

# The truth of each connective for 0 0, 0 1, 1 0 and 1 1.
_TRUTH_TABLES: Final = {
    "#/\\": (0, 0, 0, 1),
    "#\\/": (0, 1, 1, 1),
    "#\\": (0, 1, 1, 0),
    "#==>": (1, 1, 0, 1),
    "#<==": (1, 0, 1, 1),
    "#<==>": (1, 0, 0, 1),
}
_DIVISIONS: Final = frozenset({"//", "div", "mod", "rem"})
_PARTIAL: Final = _DIVISIONS | {"^", "msb", "lsb", "popcount"}


def reify(formula: Term, truth: Unknown) -> None:
    pending = [(formula, truth)]

    def truth_of(part: Term) -> Unknown:
        part = deref(part)
        is_value = isinstance(part, Var) or (type(part) is int and part in BOOLEAN)
        unknown = _boolean(part if is_value else new_var())
        if not is_value:
            pending.append((part, unknown))
        return unknown

    while pending:
        clock.charge(1)  # The term may be cyclic.
        part, truth = pending.pop()
        match deref(part):
            case [str(name), left, right] if name in COMPARISONS:
                _reify_comparison(Comparison(name, left, right), truth)
            case ["#<==>", left, right] if truth.value == 1:
                left, right = (right, left) if type(deref(left)) is list else (left, right)
                pending.append((right, truth_of(left)))
            case ["#\\/", _, _] if part is formula and (choice := _choice_of_values(part)):
                Membership(unknown_of(choice[0]), choice[1], truth)
            case [str(name), left, right] if name in _TRUTH_TABLES:
                Connective(name, truth_of(left), truth_of(right), truth)
            case ["#\\", inner]:
                Connective("#\\", truth_of(inner), unknown_of(1), truth)
            case ["in", member, domain]:
                Membership(unknown_of(member), domains.from_term(domain), truth)
            case ["tuples_in", tuples, rows]:
                pending.append((_tuples_formula(tuples, rows), truth))
            case ["#" | "?", value]:
                pending.append((unknown_of(value).term, truth))
            case Var() | 0 | 1 as value if type(value) is not float:
                if not unify(_boolean(value).term, truth.term):
                    raise Inconsistent
            case other:
                raise domain_error("clpfd_reifiable_expression", other)


def _boolean(term: Term) -> Unknown:
    unknown = unknown_of(term)
    unknown.clip(0, 1)
    return unknown


def _choice_of_values(formula: Term) -> tuple[Var, Domain] | None:
    """`X #= 3 #\\/ X #= 5` is a domain for X, which can then be labelled."""
    variables, values, pending = set(), [], [formula]
    while pending:
        clock.charge(1)
        match deref(pending.pop()):
            case ["#\\/", left, right]:
                pending += (left, right)
            case ["#=" | "in" as name, left, right]:
                match deref(left), deref(right), name:
                    case (Var() as variable, int(value), _) | (int(value), Var() as variable, "#="):
                        variables.add(variable)
                        values.append(value)
                    case _:
                        return None
            case _:
                return None
    return (variables.pop(), domains.of_values(values)) if len(variables) == 1 else None


def _tuples_formula(tuples: Term, rows: Term) -> Term:
    everything: Term = 1
    for members in map(proper_list, proper_list(tuples)):
        some_row: Term = 0
        for row in map(proper_list, proper_list(rows)):
            match: Term = int(len(row) == len(members))
            for member, value in zip(members, row, strict=False):
                match = ["#/\\", match, ["#=", member, value]]
            some_row = ["#\\/", some_row, match]
        everything = ["#/\\", everything, some_row]
    return everything


def _reify_comparison(comparison: Comparison, truth: Unknown) -> None:
    """A comparison is false, not an error or a failure, where one of its operations has no value."""
    comparison.post_definitions()
    for operation, left, right, result in comparison.applications:
        x, y, z = unknown_of(left), unknown_of(right), unknown_of(result)
        if operation[0] not in _PARTIAL or _always_has_value(operation[0], y):
            Function(operation, x, y, z)
        else:
            defined, rest = _boolean(new_var()), _boolean(new_var())
            PartialFunction(operation, x, y, z, defined)
            Connective("#/\\", defined, rest, truth)
            truth = rest
    ReifiedLinear(comparison.relation, *comparison.form.as_sum(), truth)


def _always_has_value(name: str, y: Unknown) -> bool:
    return not domains.contains(y.domain, 0) if name in _DIVISIONS else name == "^" and y.domain[0] >= 0


class Connective(Propagator):
    def __init__(self, name: str, left: Unknown, right: Unknown, truth: Unknown) -> None:
        self.name, self.left, self.right, self.truth = name, left, right, truth
        self.post(Event.FIXED, (left, right, truth))

    def run(self) -> None:
        table, allowed = _TRUTH_TABLES[self.name], self.truth.domain
        cases = [(a, b, table[2 * a + b]) for a in {*self.left.domain} for b in {*self.right.domain}]
        possible = [case for case in cases if case[2] in allowed]
        if not possible:
            raise Inconsistent
        for unknown, column in zip(self.unknowns, zip(*possible, strict=True), strict=True):
            unknown.clip(min(column), max(column))
        every_case_holds = len(possible) == len({*self.left.domain}) * len({*self.right.domain})
        if every_case_holds and self.truth.value is not None and len({*self.unknowns}) == len(self.unknowns):
            self.retire()

    def goals(self) -> list[Term]:
        formula: Term = [self.name, self.left.term, self.right.term]
        if self.name == "#\\" and self.right.value == 1:
            formula = ["#\\", self.left.term]
        return [formula if self.truth.value == 1 else ["#<==>", formula, self.truth.term]]


class ReifiedLinear(Propagator):
    def __init__(self, relation: Relation, parts: Sum, constant: int, truth: Unknown) -> None:
        self.relation, self.parts, self.constant, self.truth = relation, parts, constant, truth
        self.opposite = negated(parts)
        event = Event.BOUNDS if relation is Relation.AT_MOST else Event.CHANGE
        self.post(event, [*(unknown for _, unknown in parts), truth])

    def run(self) -> None:
        relation, wanted = self.relation, self.truth.value
        if wanted is None:
            holds = self._is_at_most_zero() if relation is Relation.AT_MOST else self._is_zero()
            if holds is not None:
                self.retire()
                self.truth.fix(int(holds != (relation is Relation.DIFFERENT)))
            return
        self.retire()
        if wanted:
            post_linear(relation, self.parts, self.constant)
        elif relation is Relation.AT_MOST:
            post_linear(relation, self.opposite, 1 - self.constant)
        else:
            post_linear(Relation.DIFFERENT if relation is Relation.EQUAL else Relation.EQUAL, self.parts, self.constant)

    def _is_at_most_zero(self) -> bool | None:
        if least(self.parts, self.constant) > 0:
            return False
        return True if least(self.opposite, -self.constant) >= 0 else None

    def _is_zero(self) -> bool | None:
        parts, constant = open_parts(self.parts, self.constant)
        if not parts:
            return constant == 0
        if len(parts) == 1:
            value, rest = divmod(-constant, parts[0][0])
            possible = not rest and domains.contains(parts[0][1].domain, value)
        elif len(parts) == 2 and has_unit_coefficients(parts):
            possible = bool(domains.intersection(parts[0][1].domain, partner_domain(parts, constant)))
        else:
            possible = least(parts, constant) <= 0 and least(negated(parts), -constant) <= 0
        return None if possible else False

    def goals(self) -> list[Term]:
        return [["#<==>", relation_term(self.relation, self.parts, self.constant), self.truth.term]]


class Membership(Propagator):
    def __init__(self, member: Unknown, allowed: Domain, truth: Unknown) -> None:
        self.member, self.allowed, self.truth = member, allowed, truth
        self.post(Event.CHANGE, (member, truth))

    def run(self) -> None:
        if self.truth.value is not None:
            self.retire()
            self.member.restrict(self.allowed if self.truth.value else domains.complement(self.allowed))
        elif not (common := domains.intersection(self.member.domain, self.allowed)) or common is self.member.domain:
            self.retire()
            self.truth.fix(int(bool(common)))

    def goals(self) -> list[Term]:
        return [["#<==>", ["in", self.member.term, domains.to_term(self.allowed)], self.truth.term]]


class PartialFunction(Propagator):
    """`defined` says whether `x operation y` has a value. Then `z` is that value, and otherwise 0."""

    def __init__(self, operation: tuple[str, int], x: Unknown, y: Unknown, z: Unknown, defined: Unknown) -> None:
        self.operation, self.x, self.y, self.z, self.defined = operation, x, y, z, defined
        self.post(Event.CHANGE, (x, y, z, defined))

    def run(self) -> None:
        name, left, right = self.operation[0], self.x.value, self.y.value
        if left is not None and right is not None:
            self.defined.fix(int(OPERATIONS[self.operation](left, right) is not None))
        elif _always_has_value(name, self.y):
            self.defined.fix(1)
        elif name in _DIVISIONS and (right == 0 or self.defined.value == 0):
            self.y.fix(0)
            self.defined.fix(0)
        if self.defined.value == 1:
            self.retire()
            Function(self.operation, self.x, self.y, self.z)
        elif self.defined.value == 0:
            self.z.fix(0)
            if name in _DIVISIONS or (left is not None and right is not None):
                self.retire()

    def goals(self) -> list[Term]:
        value, z, defined = application(self.operation, self.x, self.y), self.z.term, self.defined.term
        is_defined, has_value = (["#<==>", ["#=", value, other], defined] for other in (value, z))
        return [has_value, is_defined, ["#\\/", defined, ["#=", z, 0]]]
