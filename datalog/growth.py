"""Finds recursion that builds ever new numbers or terms.

Values flow from the columns of recursive goals to the columns of heads. A column grows if it lies on a cycle of that
flow which passes through arithmetic or a constructor, in rules that never test what they carry. Whether such a rule
can fire for ever depends on the data: the program is run without the growing columns, to look for a derivation that
leads back to itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final, TypeAlias

from plint.datalog.evaluation.dependencies import Sign, is_stratified, strong_components
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.meter import BudgetSpent
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import EvaluationError, Row
from plint.datalog.program import DatalogProgram, flat, lowered, notation, unsafe_findings
from plint.datalog.trials import small_part, trial_meter
from plint.project.findings import Finding, Severity

_Column: TypeAlias = tuple[Key, int]
_GROWING_FUNCTIONS: Final = frozenset({"+", "-", "*", "**", "^", "<<", "cat"})
_MOST_TRIALS: Final = 5


@dataclass
class _Flow:
    """Where the values of one rule come from."""

    rule: FlatRule
    scans: list[Operation]
    # For each slot, the recursive columns that it comes from, each with the operation that changed it, if any.
    sources: dict[int, dict[_Column, Operation | None]]

    def edges(self) -> Iterator[tuple[_Column, _Column, Operation | None]]:
        for column, slot in enumerate(self.rule.head):
            for source, change in self.sources.get(slot, {}).items():
                yield source, (self.rule.key, column), change

    def carrying(self, growing: set[_Column]) -> set[int]:
        return {slot for slot, sources in self.sources.items() if not growing.isdisjoint(sources)}


def infinite_findings(program: DatalogProgram) -> list[Finding]:
    return program.derived(_infinite_findings)


def _infinite_findings(program: DatalogProgram) -> list[Finding]:
    whole, findings, trials = flat(program), list[Finding](), 0
    if not whole.computes_in_recursion or unsafe_findings(program):
        return []
    seeded = {*whole.facts, *(found.relation for found in lowered(program).inputs)}
    for component, signs in whole.recursive_components:
        if signs != {Sign.POSITIVE} or not whole.restricted.isdisjoint(component):
            continue
        members = set(component)
        flows = [_flow(rule, members) for key in component for rule in whole.definitions.get(key, ())]
        if all(flow.scans for flow in flows) and members.isdisjoint(seeded):
            continue
        growing, _ = _growth(flows)
        free = [flow for flow in flows if not _tests(flow, flow.carrying(growing))]
        if culprits := _growth(free)[1]:
            trials += 1
            part = small_part(program, component) if trials <= _MOST_TRIALS else None
            findings += _judge(program, part, free, growing, culprits)
    return findings


def _judge(
    program: DatalogProgram,
    part: FlatProgram | None,
    flows: Sequence[_Flow],
    growing: set[_Column],
    culprits: Sequence[tuple[_Flow, Operation]],
) -> Iterator[Finding]:
    repeating = [(flow, change) for flow, change in culprits if _feeds_itself(flow, growing)]
    flow, change = (repeating or culprits)[0]
    rule, cyclic = lowered(program).rules.rules[flow.rule.number], None
    if part is not None and is_stratified(part.graph):
        if _ends(part):
            return
        cyclic = _has_cycle(part, flows, growing, [flow for flow, _ in culprits])
        if cyclic is False:
            return
    values = "terms" if change.kind is Kind.BUILD else "strings" if change.subject.name == "cat" else "numbers"
    message = f"{notation(program).title(rule.head.key)} builds ever new {values} from its own, with no bound"
    place = (rule.head if change.goal < 0 else rule.body[change.goal]).origin or rule.origin
    if repeating:
        yield Finding(place, f"{message}, so the model is infinite")
    elif cyclic:
        yield Finding(place, f"{message}, and its facts form a cycle, so the model is infinite")
    else:
        yield Finding(place, f"{message}, so the model is infinite if its facts form a cycle", severity=Severity.INFO)


def _flow(rule: FlatRule, members: set[Key]) -> _Flow:
    scans = [scan for scan in rule.body if scan.kind is Kind.SCAN and scan.subject in members]
    finite = {slot for scan in rule.body if scan.kind is Kind.SCAN and scan not in scans for slot in scan.args}
    bound = {*rule.constants, *finite}
    sources: dict[int, dict[_Column, Operation | None]] = {}
    for operation in order(rule.body, bound)[0]:
        fresh = [slot for slot in operation.slots if slot not in bound]
        inputs = {column: by for slot in operation.slots for column, by in sources.get(slot, {}).items()}
        if operation in scans:
            columns = enumerate(operation.args)
            sources |= {slot: {(operation.subject, column): None} for column, slot in columns if slot in fresh}
        elif operation.kind is Kind.SAME:
            sources |= dict.fromkeys(fresh, inputs)
        elif fresh == [operation.result] and _grows(operation, {slot for slot in operation.args if sources.get(slot)}):
            sources[fresh[0]] = dict.fromkeys(inputs, operation)
        bound.update(fresh)
    return _Flow(rule, scans, sources)


def _grows(operation: Operation, carried: set[int]) -> bool:
    if operation.kind is Kind.COMPUTE and operation.subject.name in ("+", "-") and len(operation.args) == 1:
        return False
    if operation.kind is Kind.COMPUTE and operation.subject.name == "-":
        # `1 - X` only goes to and fro.
        return operation.args[0] in carried
    return operation.kind is Kind.BUILD or (
        operation.kind is Kind.COMPUTE and operation.subject.name in _GROWING_FUNCTIONS
    )


def _growth(flows: Sequence[_Flow]) -> tuple[set[_Column], list[tuple[_Flow, Operation]]]:
    """The columns on or after a growing cycle, and the operations that make the cycles grow."""
    successors: dict[_Column, list[_Column]] = {}
    for flow in flows:
        for source, target, _ in flow.edges():
            successors.setdefault(source, []).append(target)

    def reached(columns: Sequence[_Column]) -> list[list[_Column]]:
        return strong_components(columns, lambda column: successors.get(column, ()))

    home = {column: number for number, cycle in enumerate(reached(list(successors))) for column in cycle}
    found = [
        (flow, target, change)
        for flow in flows
        for source, target, change in flow.edges()
        if change and home[source] == home[target]
    ]
    growing = {column for cycle in reached([target for _, target, _ in found]) for column in cycle}
    return growing, [(flow, change) for flow, _, change in found]


def _tests(flow: _Flow, carried: set[int]) -> bool:
    """Whether some goal could stop the growth of the values that the rule carries."""
    for operation in flow.rule.body:
        if operation.kind is Kind.COMPUTE and not operation.args:
            # A counter of rounds.
            return True
        if carried.isdisjoint(operation.slots) or operation in flow.scans:
            continue
        if operation.kind is Kind.SAME and carried.issuperset(operation.args):
            continue
        if _grows(operation, carried) and operation.result in carried and not carried.isdisjoint(operation.args):
            continue
        if not (operation.kind is Kind.CHECK and _is_outgrown(operation, flow, carried)):
            return True
    return False


def _is_outgrown(check: Operation, flow: _Flow, carried: set[int]) -> bool:
    """`N > 0` does not stop `N + 1`."""
    name, constants = check.subject.name, flow.rule.constants
    if name not in ("<", "<=", ">", ">=") or carried.issuperset(check.args):
        return False
    needs_large = (check.args[0] in carried) == name.startswith(">")
    for operation in flow.rule.body:
        if operation.result in carried:
            step = constants.get(operation.args[-1])
            if operation.kind is not Kind.COMPUTE or not isinstance(step, int) or step <= 0:
                return False
            if operation.subject.name != ("+" if needs_large else "-"):
                return False
    return True


def _feeds_itself(flow: _Flow, growing: set[_Column]) -> bool:
    """Whether the rule applies again to whatever it derives."""
    rule, carried = flow.rule, flow.carrying(growing)
    if len(flow.scans) != 1 or flow.scans[0].subject != rule.key:
        return False
    uses = [slot for operation in rule.body for slot in operation.slots]
    return all(
        new == old
        or old in carried
        or (old not in rule.constants and uses.count(old) == 1)
        or (old in rule.constants and new in rule.constants and rule.constants[old] == rule.constants[new])
        for new, old in zip(rule.head, flow.scans[0].args, strict=True)
    )


def _ends(part: FlatProgram) -> bool:
    try:
        Database(part, trial_meter()).evaluate()
    except (BudgetSpent, EvaluationError):
        return False
    return True


def _has_cycle(part: FlatProgram, flows: Sequence[_Flow], growing: set[_Column], culprits: list[_Flow]) -> bool | None:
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
    database = Database(FlatProgram([*below, *rules.values()], {**part.facts, **facts}), trial_meter())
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
