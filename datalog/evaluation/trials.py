"""Small runs that tell what is at stake in a finding. They are jobs of the worker, and steps decide when they stop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Final

from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.flows import Column, Flow
from plint.datalog.evaluation.meter import BudgetSpent, Meter
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import FlatRule, Kind
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.queries import well_founded
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.stable import stable_models
from plint.datalog.evaluation.values import EvaluationError, Row
from plint.engine.protocol import Budgets
from plint.project.graphs import strong_components

_MOST_MODELS_COUNTED: Final = 9
_COUNTS: Final = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def describe_models(payload: tuple[FlatProgram, Notation, list[Key]], budgets: Budgets) -> str | None:
    """What the well-founded and the stable semantics make of these relations, in words. None if it is not known."""
    part, names, keys = payload
    found = None
    try:
        grounding = well_founded(part, names, _meter(budgets))
        undefined = [atom for key in keys for atom in names.atoms(key, grounding.undefined_relation(key))]
        if not undefined:
            return "it has no stratified model, though on these facts its well-founded model leaves nothing undefined"
        found = f"{undefined[0][:60]} is undefined"
        count = len(list(islice(stable_models(part, _meter(budgets)), _MOST_MODELS_COUNTED + 1)))
    except (BudgetSpent, EvaluationError):
        return found
    if count < 2:
        return f"{found}, and there is {_COUNTS[count]} stable model"
    return f"{found}, and there are {_COUNTS[count] if count <= _MOST_MODELS_COUNTED else 'ten or more'} stable models"


def grows_for_ever(
    payload: tuple[FlatProgram, Sequence[Flow], set[Column], list[Flow]], budgets: Budgets
) -> bool | None:
    """Whether the facts let the growing rules fire without end. None if it is not known."""
    part, flows, growing, culprits = payload
    return False if _ends(part, budgets) else _has_cycle(part, flows, growing, culprits, budgets)


def _meter(budgets: Budgets) -> Meter:
    return Meter(Budgets(steps=budgets.steps, seconds=0, memory_bytes=0))


def _ends(part: FlatProgram, budgets: Budgets) -> bool:
    try:
        Database(part, _meter(budgets)).evaluate()
    except (BudgetSpent, EvaluationError):
        return False
    return True


def _has_cycle(
    part: FlatProgram, flows: Sequence[Flow], growing: set[Column], culprits: list[Flow], budgets: Budgets
) -> bool | None:
    """Whether, but for the growing columns, a tuple helps to derive itself through a growing rule. None if unknown."""
    members = {flow.rule.key for flow in flows} | {scan.subject for flow in flows for scan in flow.scans}

    def reduced(key: Key, items: Row) -> tuple[Key, Row]:
        kept = tuple(item for column, item in enumerate(items) if (key, column) not in growing)
        return (f"{key[0]}\ud800/{key[1]}", len(kept)), kept

    capped = {rule.number: rule for rule in part.rules}
    rules: dict[int, FlatRule] = {}
    for flow in flows:
        carried, body = flow.carrying(growing), []
        for operation in capped[flow.rule.number].body:
            if operation.kind is Kind.SCAN and operation.subject in members:
                key, slots = reduced(operation.subject, operation.args)
                body.append(replace(operation, subject=key, args=slots))
            elif carried.isdisjoint(operation.slots):
                body.append(operation)
        key, head = reduced(flow.rule.key, flow.rule.head)
        ordered, bound = order(body, flow.rule.constants)
        if len(ordered) < len(body) or not bound.issuperset(head):
            return None
        rules[flow.rule.number] = replace(flow.rule, key=key, head=head, body=tuple(body))
    facts = {
        reduced(key, (0,) * key[1])[0]: [reduced(key, row)[1] for row in part.facts.get(key, ())] for key in members
    }
    below = [rule for rule in part.rules if rule.key not in members]
    database = Database(FlatProgram([*below, *rules.values()], {**part.facts, **facts}), _meter(budgets))
    successors: dict[tuple[Key, Row], list[tuple[Key, Row]]] = {}
    growing_steps = []
    try:
        database.evaluate()
        for flow in flows:
            rule = rules[flow.rule.number]
            for scan in rule.body:
                if scan.kind is Kind.SCAN and scan.subject in facts:
                    for row in database.solutions(replace(rule, head=scan.args + rule.head)):
                        step = (scan.subject, row[: len(scan.args)]), (rule.key, row[len(scan.args) :])
                        successors.setdefault(step[0], []).append(step[1])
                        growing_steps += [step] * any(flow is culprit for culprit in culprits)
    except (BudgetSpent, EvaluationError):
        return None
    cycles = strong_components(successors, lambda atom: successors.get(atom, ()))
    home = {atom: number for number, cycle in enumerate(cycles) for atom in cycle}
    return any(home[source] == home[target] for source, target in growing_steps)
