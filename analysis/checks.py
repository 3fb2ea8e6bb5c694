"""Runs rules over a program. What they say of a clause, a predicate or a component is kept until that changes."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Component, Predicate
from plint.analysis.program.program import Program, normal_form
from plint.analysis.rules.registry import Each, Rule
from plint.analysis.witnesses.suspicion import Suspicion
from plint.engine.protocol import Cancelled
from plint.grammar.dialects import Dialect
from plint.grammar.records import dataclass
from plint.project.findings import Finding
from plint.project.front_end import SourceProgram
from plint.project.interruption import checkpoint


@dataclass(frozen=True, slots=True)
class InternalError:
    """A bug in plint. Only the findings of the rule that raised it are lost."""

    rule: str
    reason: str

    @staticmethod
    def of(rule: Rule, error: Exception) -> InternalError:
        if os.environ.get("PLINT_TRACEBACK"):
            raise error
        return InternalError(rule.name, f"{type(error).__name__}: {error}"[:300])

    def __str__(self) -> str:
        return f"the rule {self.rule} failed with {self.reason}"


class Reported(NamedTuple):
    rule: Rule
    finding: Finding | Suspicion | InternalError


_Checks = list[tuple[Rule, Callable[..., Iterable[Any]]]]


class Checklist:
    def __init__(self, rules: tuple[Rule, ...], dialect: Dialect, late: bool) -> None:
        """It has either the checks that need inference, or all the others."""
        self._checks: dict[Each, _Checks] = {each: [] for each in Each}
        self._of_datalog: _Checks = []
        self._by_call: dict[str, _Checks] = {}
        for rule in rules:
            if check := rule.datalog_check(dialect):
                self._of_datalog += [] if late else [(rule, check)]
                continue
            if rule.check and rule.late == late:
                self._checks[rule.each].append((rule, rule.check))
                for name in rule.calls:
                    self._by_call.setdefault(name, []).append((rule, rule.check))
            if rule.also and not late:
                self._checks[rule.also[0]].append((rule, rule.also[1]))
        self._of_each_predicate, self._of_each_clause = self._checks[Each.PREDICATE], self._checks[Each.CLAUSE]
        self.is_empty = not self._of_datalog and not any(self._checks.values())

    def by_path(self, program: SourceProgram) -> dict[str | None, list[Reported]]:
        """Internal errors are under None."""
        reported = _run(self._of_datalog, [], program)
        if program.dialect is not Dialect.SOUFFLE:
            reported += self._of_normal_form(normal_form(program))
        found: dict[str | None, list[Reported]] = {}
        for each in reported:
            path = None if isinstance(each.finding, InternalError) else each.finding.place.path
            found.setdefault(path, []).append(each)
        return found

    def _of_normal_form(self, program: Program) -> list[Reported]:
        reported: list[Reported] = []
        for check in self._checks[Each.PROGRAM]:
            checkpoint()
            _run([check], reported, program)
        has_clause_checks = bool(self._of_each_clause or self._by_call)
        parts: list[list[Reported]] = []
        if has_clause_checks:
            parts += program.facts(self._of_clause, [each for each in program.clauses if each.key is None])
        if has_clause_checks or self._of_each_predicate:
            parts += program.facts(self._of_predicate, program.predicates)
        if self._checks[Each.COMPONENT]:
            parts += program.facts(self._of_component, [each for each in program.components if each.recursive])
        return reported + [each for part in parts for each in part]

    def _of_component(self, program: Program, component: Component) -> list[Reported]:
        return _run(self._checks[Each.COMPONENT], [], program, component)

    def _of_predicate(self, program: Program, predicate: Predicate) -> list[Reported]:
        reported = _run(self._of_each_predicate, [], program, predicate) if predicate.clauses else []
        for clause in predicate.clauses:
            if clause.calls or clause.source.variables:
                reported += program.fact(self._of_clause, clause)
        return reported

    def _of_clause(self, program: Program, clause: NormalClause) -> list[Reported]:
        reported, by_call = _run(self._of_each_clause, [], program, clause), self._by_call
        for call in clause.calls:
            if call.name in by_call and call.builtin is not None and not call.presumed:
                _run(by_call[call.name], reported, program, clause, call)
        return reported


@cache
def checklist(rules: tuple[Rule, ...], dialect: Dialect, late: bool) -> Checklist:
    return Checklist(rules, dialect, late)


def _run(checks: _Checks, reported: list[Reported], *arguments: object) -> list[Reported]:
    for rule, check in checks:
        try:
            for finding in check(*arguments):
                reported.append(Reported(rule, finding))
        except Cancelled:
            raise
        except Exception as error:
            reported.append(Reported(rule, InternalError.of(rule, error)))
    return reported
