"""Why an atom is false: for each rule whose head matches, the first goal that has no solution."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Final

from plint.datalog.evaluation.explanation.evidence import Evidence
from plint.datalog.evaluation.explanation.instances import Instance
from plint.datalog.evaluation.explanation.results import HEAD, Failure, Premise
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, flatten
from plint.datalog.evaluation.ordering import row_key
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.queries import least
from plint.datalog.evaluation.rules import Atom, Call, Construct, Equality, Expression, Key, Negation, Rule, Variable
from plint.datalog.evaluation.values import Row, Value

_NEAREST: Final = 3


def rule_failure(evidence: Evidence, rule: Rule, number: int, goal: Atom | None) -> Failure | None:
    """None if the head does not match the goal. With no goal, the body alone is examined."""
    pairs = () if goal is None else zip(rule.head.args, goal.args, strict=True)
    matching = [Equality(own, _renamed(wanted)) for own, wanted in pairs]
    flat = flatten(Rule(Atom("", ()), (*rule.body, *matching)), number)
    operations = order(flat.body, flat.constants, _connected_first, list(flat.variables))[0]
    known: dict[int, Value] = {}
    attempts, start = 1, 0
    for end, operation in enumerate(operations, 1):
        if end < len(operations) and operations[end].goal == operation.goal:
            continue
        prefix = operations[:end]
        slots = tuple(dict.fromkeys(slot for part in prefix for slot in part.slots))
        rows, are_all = evidence.possible(replace(flat, head=slots, body=tuple(prefix)))
        if rows:
            known, attempts, start = dict(zip(slots, least(rows, 1)[0], strict=True)), len(rows) * are_all, end
            continue
        if operation.goal >= len(rule.body) and all(part.goal >= len(rule.body) for part in prefix):
            return None
        break
    instance = Instance(flat, known, evidence.notation)
    unfinished = {operation.goal for operation in operations[start:]}
    finished = dict.fromkeys(
        part.goal for part in operations if part.goal < len(rule.body) and part.goal not in unfinished
    )
    held = tuple(Premise(position, instance.goal(rule.body[position])) for position in finished)
    bindings = tuple(binding for binding in instance.bindings if not binding[0].endswith("?"))
    if start == len(operations):
        return Failure(number, held, None, bindings, attempts)
    failed = operations[start].goal
    if failed >= len(rule.body):
        return Failure(number, held, Premise(HEAD, instance.goal(rule.head)), bindings, attempts)
    literal, parts = rule.body[failed], [part for part in operations[start:] if part.goal == failed]
    if isinstance(literal, Negation) and parts[-1].body and parts[-1].negated_scan is None:
        nearest = _refutation(evidence, flat, literal, parts[-1], known)
    else:
        nearest = _near_goal(evidence, flat, parts, known)
    relation = literal.key if isinstance(literal, Atom) else None
    return Failure(number, held, Premise(failed, instance.goal(literal)), bindings, attempts, nearest, relation)


def nearest_atoms(evidence: Evidence, key: Key, rows: Iterable[Row], wanted: Mapping[int, Value]) -> tuple[str, ...]:
    """The atoms with the most wanted values in the right columns, then those with them in other columns."""

    def distance(row: Row) -> tuple[int, int, list[object]]:
        misses = [value for column, value in wanted.items() if row[column] != value]
        return len(misses), sum(value not in row for value in misses), row_key(row)

    closest = heapq.nsmallest(_NEAREST, map(lambda row: (distance(row), row), set(rows)))  # noqa: C417
    return tuple(evidence.notation.atom(key, row) for far, row in closest if far[:2] == closest[0][0][:2])


def _refutation(
    evidence: Evidence, rule: FlatRule, negation: Negation, operation: Operation, known: Mapping[int, Value]
) -> tuple[str, ...]:
    """A solution of a negated conjunction."""
    slots = tuple(dict.fromkeys(slot for part in operation.body for slot in part.slots))
    rows, _ = evidence.possible(replace(rule, head=slots, body=operation.body, constants={**rule.constants, **known}))
    solutions = [{**known, **dict(zip(slots, row, strict=True))} for row in least(rows, 1)]
    return tuple(Instance(rule, values, evidence.notation).goals(negation.body) for values in solutions)


def _near_goal(
    evidence: Evidence, rule: FlatRule, operations: Sequence[Operation], known: Mapping[int, Value]
) -> tuple[str, ...]:
    values = {**rule.constants, **known}
    for operation in operations:
        scan = operation.negated_scan or operation
        if scan.kind is not Kind.SCAN:
            continue
        key = scan.subject
        wanted = {column: values[slot] for column, slot in enumerate(scan.args) if slot in values}
        if key not in evidence.program.definitions:
            return nearest_atoms(evidence, key, evidence.program.facts.get(key, ()), wanted)
        # A derived relation may be huge, so it is asked only for the tuples that miss one value, or none.
        slots = tuple(range(key[1]))
        asks = (
            [wanted] if scan is not operation else [{c: v for c, v in wanted.items() if c != miss} for miss in wanted]
        )
        body = (Operation(Kind.SCAN, slots, key),)
        rows = [row for ask in asks[:4] for row in evidence.possible(FlatRule(key, slots, body, ask), glimpse=True)[0]]
        return nearest_atoms(evidence, key, rows, wanted)
    return ()


def _connected_first(scan: Operation, bound: set[int]) -> float:
    return float(bound.isdisjoint(scan.args))


def _renamed(expression: Expression) -> Expression:
    """Renames the variables, so that they differ from the rule's."""
    if isinstance(expression, Variable):
        return expression if expression.name == "_" else Variable(f"{expression.name}?")
    if isinstance(expression, Construct | Call):
        return replace(expression, args=tuple(map(_renamed, expression.args)))
    return expression
