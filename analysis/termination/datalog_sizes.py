"""The prover's reasoning about sizes, applied to Datalog. Here a rule leads from the tuples of its body to its head."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.size_change import Arc, Graph, always_descends
from plint.analysis.termination.linear.elimination import contradictory, implies
from plint.analysis.termination.linear.forms import Constraint, Form, at_least, combine, equal, scaled
from plint.datalog.evaluation.flows import Flow
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order

_STEPS: Final = 20_000
# Values need not be integers. They count in fractions of this unknown, so the reasoning on integers holds for them all.
_UNIT: Final = "unit"
_COMPARISONS: Final = frozenset({"<", "<=", ">", ">=", "!="})


def always_shrinks(flows: Sequence[Flow]) -> bool:
    """Whether every endless chain of derivations would take a term apart without end, so that there is none."""
    graphs = [Graph(scan.subject, flow.rule.key, _arcs(flow.rule, scan)) for flow in flows for scan in flow.scans]
    try:
        return always_descends(graphs, Budget(_STEPS))
    except Exhausted:
        return False


def _arcs(rule: FlatRule, scan: Operation) -> frozenset[Arc]:
    arcs = []
    for before, whole in enumerate(scan.args):
        parts = [(whole, False)]
        for slot, is_smaller in parts:
            for operation in rule.body:
                if operation.kind is Kind.BUILD and operation.result == slot:
                    parts += [(part, True) for part in operation.args if (part, True) not in parts]
                elif operation.kind is Kind.SAME and slot in operation.args:
                    parts += [(other, is_smaller) for other in operation.args if (other, is_smaller) not in parts]
        sizes = dict(sorted(parts))
        arcs += [Arc(before, after, sizes[slot]) for after, slot in enumerate(rule.head) if slot in sizes]
    return frozenset(arcs)


def lasting_checks(flow: Flow, carried: set[int]) -> list[Operation]:
    """The comparisons of a rule that applies to its own head, if passing them once means passing them for ever.

    In `p(A + 1, B + 2) :- p(A, B), A < B.` the comparison looks like a bound, and never stops anything.
    """
    rule = flow.rule
    checks = [each for each in rule.body if each.kind is Kind.CHECK and not carried.isdisjoint(each.args)]
    if not checks or len(flow.scans) != 1 or flow.scans[0].subject != rule.key:
        return []
    before = _values(rule, {slot: {slot: 1} for slot in flow.scans[0].args})
    after = _values(
        rule, {old: before[new] for old, new in zip(flow.scans[0].args, rule.head, strict=True) if new in before}
    )
    if not all(each.subject.name in _COMPARISONS and {*each.args} <= before.keys() & after.keys() for each in checks):
        return []
    premises = [at_least({_UNIT: 1}, {}, 1), *(each for check in checks for each in _meaning(check, before))]
    budget = Budget(_STEPS)
    try:
        if contradictory(premises, budget):
            return []
        for check in checks:
            if check.subject.name == "!=" and not contradictory(
                [*premises, equal(*map(after.__getitem__, check.args))], budget
            ):
                return []
            if not all(implies(premises, each, budget) for each in _meaning(check, after)):
                return []
    except Exhausted:
        return []
    return checks


def _values(rule: FlatRule, given: dict[int, Form]) -> dict[int, Form]:
    """Each slot that is a linear form of the given ones."""
    values = given | {slot: scaled({_UNIT: 1}, value) for slot, value in rule.constants.items() if type(value) is int}
    for operation in order(rule.body, rule.constants)[0]:
        known = [values[slot] for slot in operation.args if slot in values]
        if operation.kind is Kind.SAME and len(known) == 1:
            values |= dict.fromkeys(operation.args, known[0])
        elif operation.kind is Kind.COMPUTE and operation.result is not None and len(known) == len(operation.args) == 2:
            name, factors = operation.subject.name, [rule.constants.get(slot) for slot in operation.args]
            if name in ("+", "-"):
                values.setdefault(operation.result, combine(known[0], known[1], 1 if name == "+" else -1))
            for factor, other in zip(factors, reversed(known), strict=True) if name == "*" else ():
                if type(factor) is int:
                    values.setdefault(operation.result, scaled(other, factor))
    return values


def _meaning(check: Operation, values: dict[int, Form]) -> list[Constraint]:
    name, (left, right) = check.subject.name, (values[slot] for slot in check.args)
    if name == "!=":
        return []
    larger, smaller = (left, right) if name[0] == ">" else (right, left)
    return [at_least(larger, smaller, by=0 if name.endswith("=") else 1)]
