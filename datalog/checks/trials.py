"""Chooses the part of a program for a trial, and has the worker run it.

Trials are made while linting, so they are held to a few thousand steps, small values and plain functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Final

from plint.datalog.evaluation.dependencies import Sign, components, inner_signs
from plint.datalog.evaluation.operations import Kind, Operation, all_operations
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Function, Key
from plint.datalog.evaluation.small_values import small_result
from plint.datalog.program import DatalogProgram, flat, lowered, unsafe_findings
from plint.engine.protocol import Budgets, JobFailed
from plint.grammar.dialects import Dialect

# `Worker.call`, or what stands for it.
Call = Callable[[str, Any, Budgets], Any]

_BUDGETS: Final = Budgets(steps=20_000, seconds=10.0)
_MOST_RULES, _MOST_OPERATIONS, _MOST_FACTS = 60, 600, 2_000
_HARMLESS: Final = frozenset(
    {"+", "-", "*", "/", "//", "%", "mod", "rem", "div", "abs", "min", "max", "cat", "between"}
    | {"<", "<=", ">", ">=", "!=", "count", "sum", "mean"}
)


def run_trial(call: Call, job: str, payload: object) -> Any:
    """What a function of `evaluation.trials` returns, or None if the worker had to be stopped."""
    try:
        return call(f"plint.datalog.evaluation.trials:{job}", payload, _BUDGETS)
    except JobFailed:
        return None


def part_for_trial(program: DatalogProgram, roots: Iterable[Key]) -> FlatProgram | None:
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
            function = Function(operation.subject.name, partial(small_result, operation.subject.run))
            operation = replace(operation, subject=function)
        capped.append(replace(operation, body=_capped(operation.body)))
    return tuple(capped)
