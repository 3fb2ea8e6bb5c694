"""Keeps each open file's findings current: those of the text at once, then the inferred, then the witnessed."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count

from lsprotocol import types

from plint.engine.protocol import Budgets, Cancelled, Observation, QueryResult, Sources
from plint.engine.worker import Worker
from plint.grammar.dialects import PROLOG
from plint.ide.facade import (
    QUERY_MISMATCH,
    Diagnostic,
    Examination,
    Linter,
    Location,
    Report,
    Span,
    Verdicts,
    closed,
    query_diagnostic,
)
from plint.lsp_server.answers import Answers
from plint.lsp_server.background import Background
from plint.lsp_server.client import Client, log
from plint.lsp_server.diagnoses import Diagnoses
from plint.lsp_server.documents import Documents
from plint.lsp_server.lanes import WorkerPool, with_one_retry
from plint.lsp_server.settings import Settings
from plint.project.files import Unreadable
from plint.project.findings import Severity

_PAUSE_SECONDS = 0.25
_IDLE_SECONDS = 120.0
_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.INFO: types.DiagnosticSeverity.Information,
}
_TAGS = {
    **dict.fromkeys(
        (
            "unreachable-clause",
            "unreachable-goal",
            "duplicate-clause",
            "unused-predicate",
            "unused-import",
            "unused-ignore",
        ),
        types.DiagnosticTag.Unnecessary,
    ),
    "deprecated": types.DiagnosticTag.Deprecated,
}


@dataclass(eq=False)
class _File:
    # None if the file is no program.
    examination: Examination | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    of_queries: tuple[Diagnostic, ...] = ()
    # Of the latest version whose witnesses have run.
    verdicts: Verdicts | None = None
    # What they were found from. While both stay equal, the witnesses need not run again.
    grounds: object = None
    sources: Sources | None = None
    witnessing: asyncio.Task[None] | None = None
    is_wanted_now: asyncio.Event = field(default_factory=asyncio.Event)
    # The diagnostics that were last published, with their document version and result id.
    told: list[types.Diagnostic] | None = None
    version: int | None = None
    result_id: str = ""


class Findings:
    def __init__(
        self, documents: Documents, client: Client, answers: Answers, diagnoses: Diagnoses, background: Background
    ) -> None:
        self.settings = Settings()
        self._documents = documents
        self._client = client
        self._answers = answers
        self._diagnoses = diagnoses
        self._lanes = WorkerPool(1, _IDLE_SECONDS)
        self._background = background
        self._files: dict[str, _File] = {}
        self._result_ids = map(str, count())
        self._logged: set[str] = set()

    def interrupt(self) -> None:
        """Call when any text has changed. It cancels the witnesses, whose results would be out of date."""
        for file in self._files.values():
            if file.witnessing:
                file.witnessing.cancel()

    def update(self, path: str) -> None:
        """Checks the text as it is now. Call `publish` once its queries are current too."""
        is_new, file = path not in self._files, self._files.setdefault(path, _File())
        # Freeing the last version takes a while, so it is kept until the findings are out.
        superseded = file.examination
        file.examination, file.diagnostics, file.is_wanted_now = None, (), asyncio.Event()
        try:
            examination = file.examination = Linter(self._documents.workspace).examine(path)
        except Unreadable as error:
            if not error.skipped:
                self._client.warn_once(f"{path} is not checked: {error.reason}")
        else:
            self._documents.buffers[path].share_lines(examination.program.files[path].lines)
            if not examination.suspicions and not examination.awaits_inference:
                file.verdicts = None
                self._take(file, examination.provisional())
            elif file.verdicts and _grounds(examination) == file.grounds and examination.sources == file.sources:
                self._take(file, examination.report(file.verdicts))
            else:
                self._take(file, examination.provisional(file.verdicts))
                file.witnessing = self._client.start(self._witness(path, file, examination, is_new))
        # Findings about queries must wait until those are found again. If there were none, publish at once.
        if not file.of_queries:
            self._tell(path, file)
        del superseded

    def forget(self, path: str) -> None:
        file = self._files.pop(path, None)
        if file and file.witnessing:
            file.witnessing.cancel()
        if file and not self._client.pulls_diagnostics:
            self._client.server.text_document_publish_diagnostics(
                types.PublishDiagnosticsParams(self._documents.uri(path), [])
            )

    async def settle(self, path: str, seconds: float) -> None:
        """Waits for the witnesses, but for no longer than that."""
        if (file := self._files.get(path)) and file.witnessing and not file.witnessing.done():
            file.is_wanted_now.set()
            await asyncio.wait([file.witnessing], timeout=seconds)

    def shown(self, path: str) -> list[Diagnostic]:
        file = self._files.get(path) or _File()
        found = (each for each in (*file.diagnostics, *file.of_queries) if self.settings.shows(each.severity))
        return sorted(found, key=lambda each: each.location)

    def publish(self, path: str) -> None:
        if file := self._files.get(path):
            found = tuple(self._of_queries(path, file.examination)) if file.examination else ()
            is_settled = all(run.result for query, run in self._answers.of(path) if query.pin)
            if is_settled and any(each.rule == QUERY_MISMATCH for each in found):
                self._diagnoses.start(path)
            file.of_queries = tuple(self._diagnoses.with_suspects(path, found))
            self._tell(path, file)

    def _of_queries(self, path: str, examination: Examination) -> Iterator[Diagnostic]:
        parsed, configuration = examination.program.files[path], self._documents.configuration(path)
        for query, run in self._answers.of(path):
            # While a query runs again its last finding stays, without the fix, which would pin answers that are gone.
            result = run.result or run.earlier
            if result and (found := query_diagnostic(parsed, configuration, query, result)):
                yield found if run.result else replace(found, fixes=())

    def _tell(self, path: str, file: _File) -> None:
        buffer = self._documents.buffers[path]
        items = [self.converted(diagnostic) for diagnostic in self.shown(path)]
        is_changed, is_edited = items != file.told, buffer.version != file.version
        file.told, file.version = items, buffer.version
        if is_changed:
            file.result_id = next(self._result_ids)
        if self._client.pulls_diagnostics:
            # After an edit the editor asks by itself.
            if is_changed and not is_edited:
                self._client.refresh(types.WORKSPACE_DIAGNOSTIC_REFRESH)
        elif is_changed or is_edited:
            params = types.PublishDiagnosticsParams(buffer.uri, items, buffer.version)
            self._client.server.text_document_publish_diagnostics(params)

    def pulled(self, path: str) -> tuple[str, list[types.Diagnostic]]:
        file = self._files.get(path) or _File()
        return file.result_id, file.told or []

    def span(self, location: Location) -> Span:
        return Span(
            location.path, *(self._documents.offset(location.path, end) for end in (location.start, location.end))
        )

    def converted(self, diagnostic: Diagnostic) -> types.Diagnostic:
        witness, tag = diagnostic.witness, _TAGS.get(diagnostic.rule)
        related = [
            types.DiagnosticRelatedInformation(self._documents.location(self.span(note.location)), note.message)
            for note in diagnostic.related
        ]
        return types.Diagnostic(
            self._documents.range(self.span(diagnostic.location)),
            diagnostic.message + (f"\ntry: ?- {closed(witness.query)}  {witness.detail}" if witness else ""),
            _SEVERITIES[diagnostic.severity],
            code=diagnostic.rule,
            source="plint",
            tags=[tag] if tag else None,
            related_information=related or None,
        )

    def close(self) -> None:
        self._lanes.close()

    async def _witness(self, path: str, file: _File, examination: Examination, at_once: bool) -> None:
        is_unwanted, grounds = threading.Event(), _grounds(examination)

        def settle(worker: Worker) -> Verdicts:
            def ask(
                sources: Sources, goal: str, budgets: Budgets, input: None, watched: Observation | None
            ) -> QueryResult:
                if is_unwanted.is_set():
                    raise Cancelled
                return with_one_retry(worker, lambda: worker.query(sources, goal, budgets, input, watched))

            def call(job: str, payload: object, budgets: Budgets) -> object:
                if is_unwanted.is_set():
                    raise Cancelled
                return worker.call(job, payload, budgets)

            with self._background.giving_way(is_unwanted):
                return examination.settle(ask, call)

        if examination.awaits_inference:
            await self._background.run(examination.infer)
            self._take(file, examination.provisional(file.verdicts))
            self.publish(path)
        # A change to any text cancels this task, so these are the texts that were examined.
        sources = await self._background.run(lambda: examination.sources)
        if not examination.suspicions:
            file.verdicts, file.grounds, file.sources = Verdicts({}), grounds, sources
            return
        if not at_once:
            with suppress(TimeoutError):
                await asyncio.wait_for(file.is_wanted_now.wait(), _PAUSE_SECONDS)
        try:
            file.verdicts = await self._lanes.run(
                settle, lambda: (path != next(reversed(self._documents.buffers), None),)
            )
        finally:
            is_unwanted.set()
        file.grounds, file.sources = grounds, sources
        self._take(file, examination.report(file.verdicts))
        self.publish(path)

    def _take(self, file: _File, report: Report) -> None:
        file.diagnostics = report.diagnostics
        for error in {*map(str, report.internal_errors)} - self._logged:
            self._logged.add(error)
            log.error("%s", error)


def _grounds(examination: Examination) -> object:
    """What the witnesses' results depend on in the program itself. It is quicker to compare than all the sources."""
    program = examination.program
    suspected = [(rule, suspicion.place) for rule, suspicion in examination.suspicions]
    texts = [parsed.text for parsed in program.files.values()]
    return (suspected, program.configuration, texts) if program.dialect in PROLOG else program
