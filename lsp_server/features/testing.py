"""The commands behind an editor's test explorer: they find tests, run them, and measure what they cover."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plint.lsp_server.features.registry import command
from plint.lsp_server.session import Session
from plint.lsp_server.uris import to_path

if TYPE_CHECKING:
    from plint.engine.worker import Worker
    from plint.ide.facade import Case, CoveredClause, Diagnosis

# The explorer waits for its results, so the search that sharpens the suspects must be short.
_SECONDS_OF_SEARCH = 1.0
_MOST_SUSPECTS = 3


@command("plint.testFiles")
async def test_files(session: Session, _: dict[str, Any]) -> list[str]:
    from plint.ide.facade import files_with_tests

    return list(
        map(session.documents.uri, files_with_tests(session.documents.workspace, await session.indexer.files()))
    )


@command("plint.listTests")
async def list_tests(session: Session, file: dict[str, Any]) -> list[dict[str, Any]]:
    from plint.ide.facade import listed_tests

    tests = listed_tests(session.documents.workspace, to_path(file["uri"]))
    return [{"name": name, "line": line - 1} for line, name in tests]


@command("plint.runTests")
async def run_tests(session: Session, request: dict[str, Any]) -> dict[str, Any]:
    """`request["lines"]`, from 0, chooses the tests. Without it they all run."""
    from plint.ide.facade import TestRunner, covered_clauses, diagnose
    from plint.ide.facade import TestVerdict as Verdict

    path, workspace, files = to_path(request["uri"]), session.documents.workspace, await session.indexer.files()
    budgets, revision = workspace.configuration(path).unattended_budgets, session.revision
    given = request.get("lines")
    lines = {line + 1 for line in given if isinstance(line, int)} if isinstance(given, list) else None

    def job(worker: Worker) -> tuple[list[Case], list[Diagnosis], list[CoveredClause]]:
        cases = [
            case
            for case in TestRunner(workspace, worker).run(path, budgets).cases
            if lines is None or case.line in lines
        ]
        failed = {case.line for case in cases if case.verdict is Verdict.FAILED}
        diagnoses = (
            list(diagnose(workspace, path, failed, files, worker, budgets, _SECONDS_OF_SEARCH)) if failed else []
        )
        covered = covered_clauses(workspace, path, worker, budgets, lines) if request.get("coverage") is True else []
        return cases, diagnoses, covered

    cases, diagnoses, covered = await session.commands.run(job)
    session.require_unchanged(revision)
    documents, span = session.documents, session.findings.span
    suspects = {line: diagnosis.suspects for diagnosis in diagnoses for file, line in diagnosis.tests if file == path}
    tests = [
        {"name": case.name, "line": case.line - 1, "verdict": case.verdict.value, "reason": case.reason}
        | {"difference": list(case.difference)}
        | {
            "suspects": [
                {"location": documents.location(span(note.location)), "message": note.message}
                for note in suspects.get(case.line, ())[:_MOST_SUSPECTS]
            ]
        }
        for case in cases
    ]
    coverage = [
        {"uri": documents.uri(each.location.path), "range": documents.range(span(each.location))}
        | {"entered": each.entered, "succeeded": each.succeeded}
        for each in covered
    ]
    return {"tests": tests, "coverage": coverage}
