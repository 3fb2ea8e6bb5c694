"""Finds recursion in Datalog that builds ever new numbers or terms.

The flow of values says which columns grow. Whether a rule that grows can fire for ever depends on the data, so a trial
runs the program without the growing columns, and looks for a derivation that leads back to itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from plint.analysis.termination.datalog_sizes import always_shrinks, lasting_checks
from plint.datalog.checks.trials import Call, part_for_trial, run_trial
from plint.datalog.evaluation.dependencies import Sign, is_stratified
from plint.datalog.evaluation.flows import Column, Flow, feeds_itself, flow_of, growing_columns, tests_what_it_carries
from plint.datalog.evaluation.operations import Kind, Operation
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.program import DatalogProgram, flat, lowered, notation, unsafe_findings
from plint.project.findings import Finding, Place, Severity

_MOST_TRIALS: Final = 5


class Growth(NamedTuple):
    """A recursion that may make the model infinite."""

    place: Place
    message: str
    # The rule applies again to whatever it derives, so it needs no cycle in the facts.
    is_self_feeding: bool
    # For `grows_for_ever`. None if the program cannot be tried.
    trial: tuple[FlatProgram, Sequence[Flow], set[Column], list[Flow]] | None

    def finding(self, call: Call) -> Finding | None:
        is_endless = run_trial(call, "grows_for_ever", self.trial) if self.trial else None
        if is_endless is False:
            return None
        if is_endless and not self.is_self_feeding:
            return Finding(self.place, f"{self.message}, and its facts form a cycle, so the model is infinite")
        return self.untried_finding()

    def untried_finding(self) -> Finding:
        if self.is_self_feeding:
            return Finding(self.place, f"{self.message}, so the model is infinite")
        message = f"{self.message}, so the model is infinite if its facts form a cycle"
        return Finding(self.place, message, severity=Severity.INFO)


def infinite_findings(program: DatalogProgram, call: Call) -> list[Finding]:
    return [finding for growth in growths(program) if (finding := growth.finding(call))]


def growths(program: DatalogProgram) -> list[Growth]:
    return program.derived(_growths)


def _growths(program: DatalogProgram) -> list[Growth]:
    whole, found = flat(program), list[Growth]()
    if not whole.computes_in_recursion or unsafe_findings(program):
        return []
    seeded = {*whole.facts, *(each.relation for each in lowered(program).inputs)}
    for component, signs in whole.recursive_components:
        if signs != {Sign.POSITIVE} or not whole.restricted.isdisjoint(component):
            continue
        members = set(component)
        flows = [flow_of(rule, members) for key in component for rule in whole.definitions.get(key, ())]
        if all(flow.scans for flow in flows) and members.isdisjoint(seeded):
            continue
        growing, _ = growing_columns(flows)
        free = [flow for flow in flows if not _is_bounded(flow, flow.carrying(growing))]
        if (culprits := growing_columns(free)[1]) and not always_shrinks(flows):
            part = part_for_trial(program, component) if len(found) < _MOST_TRIALS else None
            found.append(_growth(program, part, free, growing, culprits))
    return found


def _is_bounded(flow: Flow, carried: set[int]) -> bool:
    return tests_what_it_carries(flow, carried) and tests_what_it_carries(flow, carried, lasting_checks(flow, carried))


def _growth(
    program: DatalogProgram,
    part: FlatProgram | None,
    flows: Sequence[Flow],
    growing: set[Column],
    culprits: Sequence[tuple[Flow, Operation]],
) -> Growth:
    repeating = [(flow, change) for flow, change in culprits if feeds_itself(flow, growing)]
    flow, change = (repeating or culprits)[0]
    rule = lowered(program).rules.rules[flow.rule.number]
    values = "terms" if change.kind is Kind.BUILD else "strings" if change.subject.name == "cat" else "numbers"
    message = f"{notation(program).title(rule.head.key)} builds ever new {values} from its own, with no bound"
    place = (rule.head if change.goal < 0 else rule.body[change.goal]).origin or rule.origin
    trial = (part, flows, growing, [flow for flow, _ in culprits]) if part and is_stratified(part.graph) else None
    return Growth(place, message, bool(repeating), trial)
