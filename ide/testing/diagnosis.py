"""Diagnoses the failing tests of a file of any dialect."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator

from plint.analysis.diagnosis.diagnosing import Diagnoser
from plint.analysis.diagnosis.results import DEFAULT_SECONDS, Diagnosis
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker
from plint.ide.testing.listing import files_with_tests


def diagnose(
    workspace: Workspace,
    path: str,
    failed: Collection[int],
    project_files: Iterable[str],
    worker: Worker,
    budgets: Budgets,
    seconds: float = DEFAULT_SECONDS,
    *,
    facts: str | None = None,
    early: Callable[[Diagnosis], None] | None = None,
    report: Callable[[str], None] = lambda line: None,
) -> Iterator[Diagnosis]:
    """`failed` has the lines of the tests that fail, and `seconds` is the budget of each search.

    `early` gets the suspects before a search, and `report` its progress.
    """
    if not workspace.dialect(path).profile.is_prolog:
        from plint.ide.testing.datalog_suspects import datalog_diagnoses

        return datalog_diagnoses(workspace, path, facts, worker, budgets)
    others = [each for each in files_with_tests(workspace, project_files) if workspace.dialect(each).profile.is_prolog]
    return Diagnoser(workspace, path, failed, others, worker, budgets).diagnoses(seconds, early, report)
