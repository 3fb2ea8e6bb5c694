"""Searches for the cause of each open file's failing pins, in the background. Typing cancels the search."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.engine.protocol import Cancelled
from plint.engine.worker import Worker
from plint.ide.facade import QUERY_MISMATCH, Diagnostic
from plint.lsp_server.client import Client
from plint.lsp_server.documents import Documents
from plint.lsp_server.indexing import Indexer
from plint.lsp_server.lanes import WorkerPool
from plint.project.findings import Severity

if TYPE_CHECKING:
    from plint.ide.facade import Diagnosis, Repair

_PAUSE_SECONDS = 0.4
_IDLE_SECONDS = 120.0


class Diagnoses:
    def __init__(self, documents: Documents, client: Client, indexer: Indexer, on_news: Callable[[str], None]) -> None:
        self._documents, self._client, self._indexer, self._on_news = documents, client, indexer, on_news
        self._lanes = WorkerPool(1, _IDLE_SECONDS)
        self._searches: dict[str, asyncio.Task[None]] = {}
        # The lines of each file's failing pins, as they were last shown.
        self._failed: dict[str, set[int]] = {}
        # By the file, and then by the line of a failing pin.
        self._found: dict[str, dict[int, Diagnosis]] = {}

    def interrupt(self) -> None:
        """Call when any text has changed: suspects and repairs hold for one version alone."""
        for search in self._searches.values():
            search.cancel()
        self._searches, self._failed, self._found = {}, {}, {}

    def start(self, path: str) -> None:
        """Call when a pin of the file is known to fail. It searches once for each version."""
        if path not in self._searches:
            self._searches[path] = self._client.start(self._search(path))

    def with_suspects(self, path: str, mismatches: Sequence[Diagnostic]) -> Iterator[Diagnostic]:
        """Each failing pin lists its suspects, and the first suspect is marked where it stands."""
        self._failed[path] = {each.location.start.line for each in mismatches if each.rule == QUERY_MISMATCH}
        marked = set()
        for mismatch in mismatches:
            diagnosis = self._found.get(path, {}).get(mismatch.location.start.line)
            if diagnosis is None or not diagnosis.suspects:
                yield mismatch
                continue
            remark = f"\n{diagnosis.remark[:1].upper()}{diagnosis.remark[1:]}." if diagnosis.remark else ""
            yield replace(mismatch, message=mismatch.message + remark, related=diagnosis.suspects)
            first = diagnosis.suspects[0]
            if first.location.path == path and first.location not in marked:
                marked.add(first.location)
                message = f"probably why the pin on line {mismatch.location.start.line} fails: {first.message}"
                yield Diagnostic(first.location, mismatch.rule, Severity.INFO, message)

    def repair_of(self, shown: Diagnostic) -> Repair | None:
        """The repair that belongs to a failing pin, or to its marked suspect."""
        location = shown.location
        for line, diagnosis in self._found.get(location.path, {}).items() if shown.rule == QUERY_MISMATCH else ():
            if line == location.start.line or (diagnosis.suspects and diagnosis.suspects[0].location == location):
                return diagnosis.repair
        return None

    def close(self) -> None:
        self._lanes.close()

    async def _search(self, path: str) -> None:
        from plint.ide.facade import diagnose

        await asyncio.sleep(_PAUSE_SECONDS)
        files, workspace = await self._indexer.files(), self._documents.workspace
        failed = self._failed.get(path, set())
        budgets = workspace.configuration(path).unattended_budgets
        loop, is_unwanted = asyncio.get_running_loop(), threading.Event()

        def show(diagnosis: Diagnosis) -> None:
            if not is_unwanted.is_set():
                lines = (line for file, line in diagnosis.tests if file == path)
                self._found.setdefault(path, {}).update(dict.fromkeys(lines, diagnosis))
                self._on_news(path)

        def tell(news: Diagnosis | str) -> None:
            if is_unwanted.is_set():
                raise Cancelled
            if not isinstance(news, str):
                loop.call_soon_threadsafe(show, news)

        def job(worker: Worker) -> None:
            for diagnosis in diagnose(workspace, path, failed, files, worker, budgets, early=tell, report=tell):
                tell(diagnosis)

        try:
            await self._lanes.run(job)
        except asyncio.CancelledError:
            is_unwanted.set()
            raise
