"""Small runs, made while linting, that tell what is at stake in a finding.

They take place in this process, so they are held to a few thousand steps, small values and harmless functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Final

from plint.datalog.evaluation.dependencies import Sign, components, inner_signs
from plint.datalog.evaluation.meter import BudgetSpent, Meter
from plint.datalog.evaluation.operations import Kind, Operation, all_operations
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Function, Key
from plint.datalog.evaluation.values import Value
from plint.datalog.program import DatalogProgram, flat, lowered, unsafe_findings
from plint.engine.protocol import Budgets
from plint.grammar.dialects import Dialect

_STEPS: Final = 20_000
_MOST_RULES, _MOST_OPERATIONS, _MOST_FACTS = 60, 600, 2_000
_LARGEST_VALUE: Final = 4096
_HARMLESS: Final = frozenset(
    {"+", "-", "*", "/", "//", "%", "mod", "rem", "div", "abs", "min", "max", "cat", "between"}
    | {"<", "<=", ">", ">=", "!=", "count", "sum", "mean"}
)


def trial_meter() -> Meter:
    return Meter(Budgets(steps=_STEPS, seconds=0, memory_bytes=0))


def small_part(program: DatalogProgram, roots: Iterable[Key]) -> FlatProgram | None:
    """What the roots depend on, if it is small, can be run, and has all its facts in the text."""
    source = lowered(program)
    if source.errors or source.omissions or unsafe_findings(program):
        return None
    part = flat(program).slice(roots)
    if len(part.rules) > _MOST_RULES or sum(map(len, part.facts.values())) > _MOST_FACTS or part.restricted:
        return None
    operations = [operation for rule in part.rules for operation in all_operations(rule.body)]
    called = {operation.subject.name for operation in operations if isinstance(operation.subject, Function)}
    if len(operations) > _MOST_OPERATIONS or not called <= _HARMLESS:
        return None
    if any(Sign.AGGREGATE in inner_signs(part.graph, component) for component in components(part.graph)):
        return None
    if source.dialect is Dialect.SOUFFLE:
        has_inputs = any(found.relation in part.graph for found in source.inputs)
    else:
        has_inputs = any(key not in part.definitions and key not in part.facts for key in part.graph)
    return None if has_inputs else replace(part, rules=[replace(rule, body=_capped(rule.body)) for rule in part.rules])


def _capped(body: tuple[Operation, ...]) -> tuple[Operation, ...]:
    capped = []
    for operation in body:
        if operation.kind is Kind.COMPUTE:
            function = Function(operation.subject.name, partial(_small_result, operation.subject.run))
            operation = replace(operation, subject=function)
        capped.append(replace(operation, body=_capped(operation.body)))
    return tuple(capped)


def _small_result(run: Callable[..., Any], *args: Value) -> Value:
    result = run(*args)
    if isinstance(result, str):
        size = len(result)
    else:
        size = 0 if isinstance(result, float) else max(abs(result.numerator), result.denominator).bit_length()
    if size > _LARGEST_VALUE:
        raise BudgetSpent("memory", "a value grew large")
    return result
