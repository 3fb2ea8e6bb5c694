"""Computes the whole model of a Datalog program, for the command line and the API."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from plint.analysis.termination.datalog_growth import infinite_findings
from plint.datalog.evaluation.models import Models, Request, Steps
from plint.datalog.evaluation.rules import Key, Semantics
from plint.datalog.facts.inputs import FactOptions, load_facts
from plint.datalog.lowered import Output
from plint.datalog.program import DatalogProgram, flat, lowered, notation, where
from plint.datalog.running import modelling
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker

SEMANTICS_NAMES = [each.value for each in Semantics]
_SECONDS_FOR_AN_INFINITE_MODEL = 10.0

Progress = Callable[[str], None]


class Modeller:
    """Its methods raise `Refusal`, which is `ProgramHasErrors` if the program has errors, and `JobFailed`."""

    def __init__(self, program: DatalogProgram, worker: Worker, semantics: str | None = None) -> None:
        """With no semantics, the program's own is taken."""
        self._program, self._worker, self._source = program, worker, lowered(program)
        self._semantics = Semantics(semantics) if semantics else self._source.semantics

    def require_evaluable(self, advice_on_cycles: str, *, stratified: bool = False) -> None:
        semantics = Semantics.STRATIFIED if stratified else self._semantics
        modelling.require_evaluable(self._program, semantics, advice_on_cycles, self._worker)

    def relations(self) -> list[Key]:
        return modelling.named_relations(self._program)

    def outputs(self, relations: Sequence[Key] | None = None) -> list[Output]:
        return modelling.outputs_of(self._program, relations)

    def counted_relations(self) -> Sequence[Key]:
        """Those whose size the program asks for."""
        return self._source.sizes

    def default_budgets(self) -> Budgets:
        budgets = self._program.configuration.model_budgets
        if not self.is_certainly_infinite():
            return budgets
        return replace(budgets, seconds=min(budgets.seconds or math.inf, _SECONDS_FOR_AN_INFINITE_MODEL))

    def is_certainly_infinite(self) -> bool:
        return any(finding.severity is None for finding in infinite_findings(self._program, self._worker.call))

    def reasons_for_growth(self) -> list[str]:
        """Why the model may be infinite, each with its place."""
        findings = infinite_findings(self._program, self._worker.call)
        return [f"{where(self._program, finding.place)}: {finding.message}" for finding in findings]

    def place_of_rule(self, number: int) -> str:
        return where(self._program, self._source.rules.rules[number].origin)

    def request(self, facts: FactOptions, memory_bytes: int = 0) -> tuple[Request, list[str]]:
        """Reads the fact files. The caller adds what it wants to see to the request, and shows the notes."""
        loaded = load_facts(self._program, facts, sorted(flat(self._program).graph), memory_bytes=memory_bytes)
        request = Request(loaded.rules, notation(self._program), self._semantics, magic=self._source.magic)
        return request, [*loaded.notes, *loaded.absences]

    def models(self, request: Request, budgets: Budgets, progress: Progress | None = None) -> Models:
        found: Models = self._worker.call("plint.datalog.evaluation.models:models", request, budgets, progress)
        return found

    def steps(self, request: Request, budgets: Budgets, progress: Progress | None = None) -> Steps:
        found: Steps = self._worker.call("plint.datalog.evaluation.models:steps", request, budgets, progress)
        return found
