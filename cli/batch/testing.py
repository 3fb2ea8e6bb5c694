"""Runs a project's tests: its pinned queries and its plunit blocks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from plint.cli.batch.pool import run_on_files
from plint.engine.protocol import Budgets
from plint.ide.facade import HIDDEN, Case, Notice, NoticeKind, Outside, Project, ProjectJob, Rewritten, TestRunner
from plint.ide.facade import TestVerdict as Verdict
from plint.project.store import recording

if TYPE_CHECKING:
    from plint.engine.swipl.engine import Swipl
    from plint.ide.facade import CoveredClause, Diagnosis


@dataclass(frozen=True, slots=True)
class Suite:
    path: str
    cases: tuple[Case, ...] = ()
    # The text with its new pins.
    updated: Rewritten | None = None
    notice: Notice | None = None
    # None unless they were asked for and a test has failed.
    diagnoses: tuple[Diagnosis, ...] | None = None
    coverage: tuple[CoveredClause, ...] = ()


def _ignore(line: str) -> None:
    pass


@dataclass(frozen=True, slots=True)
class Options:
    # Applies the command line's limits to the configured budgets.
    budgets: Callable[[Budgets], Budgets]
    update: bool = False
    facts: str | None = None
    # Prolog runs on the user's SWI-Prolog.
    uses_swipl: bool = False
    # The budget of each search for a repair. None diagnoses nothing.
    search_seconds: float | None = None
    measures_coverage: bool = False
    # Gets each line on the progress of a search, and an empty one at its end.
    report: Callable[[str], None] = _ignore


def run_suites(project: Project, paths: Sequence[str], options: Options, processes: int = 0) -> Iterator[Suite]:
    """One for each file, in no fixed order. Nothing is written."""
    return (suite for _, suite in run_on_files(_Testing(project, options), paths, processes))


class _Testing(ProjectJob):
    def __init__(self, project: Project, options: Options) -> None:
        super().__init__(project)
        self.options = options

    @cached_property
    def swipl(self) -> Swipl | None:
        if not self.options.uses_swipl:
            return None
        from plint.engine.swipl.engine import Swipl

        return Swipl(self.worker)

    def run(self, path: str) -> Suite:
        if notice := self.unreadable(path):
            return Suite(path, notice=notice)
        with recording() as reads:
            suite = self._suite(path)
        is_hidden = bool(Outside(self.workspace.files, path, reads, self.project.configurations.overrides))
        self.workspace.release(path)
        return _with_verdicts_only(suite, self.workspace.text(path)) if is_hidden else suite

    def _suite(self, path: str) -> Suite:
        options = self.options
        budgets = options.budgets(self.workspace.configuration(path).budgets)
        runner = TestRunner(self.workspace, self.worker, options.update, options.facts, self.swipl)
        cases, new_pins = runner.run(path, budgets)
        suite = Suite(path, cases, self._with_pins(path, new_pins) if new_pins else None)
        failed = {case.line for case in cases if case.verdict is Verdict.FAILED}
        if options.search_seconds is not None and failed:
            suite = replace(suite, diagnoses=self._diagnoses(path, failed, budgets, options.search_seconds))
        if options.measures_coverage and cases:
            from plint.ide.facade import covered_clauses

            suite = replace(suite, coverage=tuple(covered_clauses(self.workspace, path, self.worker, budgets)))
        return suite

    def _with_pins(self, path: str, pins: Sequence[tuple[int, int, str]]) -> Rewritten:
        text, pieces, done = self.workspace.text(path), [], 0
        for start, end, pin in pins:
            pieces += [text[done:start], pin]
            done = end
        return Rewritten(path, self.workspace.decoded(path), "".join(pieces) + text[done:], len(pins))

    def _diagnoses(self, path: str, failed: set[int], budgets: Budgets, seconds: float) -> tuple[Diagnosis, ...]:
        from plint.ide.facade import diagnose

        report = self.options.report
        try:
            files, facts = self._project_files, self.options.facts
            return tuple(
                diagnose(self.workspace, path, failed, files, self.worker, budgets, seconds, facts=facts, report=report)
            )
        finally:
            report("")

    @cached_property
    def _project_files(self) -> list[str]:
        """Includes the files that the user did not name, since a repair must not break their tests either."""
        from plint.project.discovery import discover

        return discover(list(self.project.roots), self.project.configurations)

    def failed(self, path: str, reason: str) -> Suite:
        return Suite(path, notice=Notice(path, NoticeKind.INTERNAL, reason))


def _with_verdicts_only(suite: Suite, text: str) -> Suite:
    """Nor are pins updated, since the answers would then stand in the project's own file."""
    cases = []
    for case in suite.cases:
        name = case.name if all(word in text for word in re.findall(r"\w+", case.name)) else "test"
        verdict = Verdict.SKIPPED if case.verdict is Verdict.UPDATED else case.verdict
        cases.append(Case(name, case.line, verdict, "" if verdict is Verdict.PASSED else HIDDEN))
    return Suite(suite.path, tuple(cases), coverage=suite.coverage)
