"""What the server knows, and what is out of date after a change."""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import AsyncIterator, Callable, Iterable
from typing import TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from plint.grammar.detection import Language
from plint.grammar.dialects import Dialect
from plint.ide.facade import Entity, Hover, InlineQuery, files_naming
from plint.lsp_server.answers import Answers, Run
from plint.lsp_server.background import Background
from plint.lsp_server.client import Client, log
from plint.lsp_server.diagnoses import Diagnoses
from plint.lsp_server.documents import Documents
from plint.lsp_server.findings import Findings
from plint.lsp_server.indexing import Indexer
from plint.lsp_server.lanes import WorkerPool
from plint.lsp_server.settings import Settings, read_settings
from plint.lsp_server.uris import to_path
from plint.project.files import Unreadable

T = TypeVar("T")

_HOVER_SECONDS = 0.015
_IDLE_SECONDS = 120.0
_SOUFFLE = Language("souffle", "a Soufflé program")
_WATCH_SECONDS = 1.0
_SHARE_OF_TIME_WATCHING = 0.02


class Session:
    def __init__(
        self, client: Client, params: types.InitializeParams, wake: Callable[[], None], background: Background
    ) -> None:
        """`wake` is called when there is `work` to do."""
        self._wake = wake
        options = params.initialization_options if isinstance(params.initialization_options, dict) else {}
        self.client = client
        # The editor has the commands plint.showTree and plint.showWhy.
        self.shows_explanations = options.get("showsExplanations") is True
        # The editor takes the notification plint/otherLanguage.
        self._corrects_language = options.get("correctsLanguage") is True
        self._told_languages: dict[str, Language | None] = {}
        # Later settings are laid over those that the editor started with.
        self.settings = self._first_settings = Settings()
        self.documents = Documents(_encoding(client), client.warn_once)
        self.answers = Answers(self.documents, client, self._answered)
        self.indexer = Indexer(self.documents, client)
        self.diagnoses = Diagnoses(self.documents, client, self.indexer, self._publish)
        self.background = background
        self.findings = Findings(self.documents, client, self.answers, self.diagnoses, self.background)
        # Works out what the last hover had to leave out.
        self._hovering: asyncio.Task[str] | None = None
        # For what the user asks for by name: an explanation, or all fixes.
        self.commands = WorkerPool(1, _IDLE_SECONDS)
        # Counts changes to any text.
        self.revision = 0
        # The revision and the actions that an editor which knows only commands was last offered.
        self.offered_edits: tuple[int, list[types.CodeAction]] = 0, []
        self._last_edit: tuple[int, types.WorkspaceEdit] | None = None
        self._stale_findings: set[str] = set()
        self._stale_answers: set[str] = set()
        self._use(options.get("settings", options))
        self._first_settings = self.settings
        self.set_roots(_roots(params))
        client.start(self._watch_the_disk())

    def set_roots(self, roots: list[str]) -> None:
        self.documents.configure(roots, self.settings.dialect)
        self.findings.settings = self.settings
        self.indexer.restart()
        self.changed(None)

    def configure(self, given: object) -> None:
        before = self.settings
        self._use(given)
        if self.settings != before:
            self.set_roots(self.documents.roots)

    def reread_configuration(self) -> None:
        """For an editor that does not watch the disk."""
        if self.documents.has_stale_configuration():
            self.set_roots(self.documents.roots)

    def changed(self, path: str | None) -> None:
        """Marks every open file for checking, since any of them may now depend on the one that changed."""
        self.revision += 1
        self._stale_findings = set(self.documents.buffers)
        self._stale_answers = set(self.documents.buffers)
        self.findings.interrupt()
        self.diagnoses.interrupt()
        self._stop_hovering()
        self._wake()
        if self.documents.buffers.keys() - {path}:
            # What a name in another file stands for may have changed, and the editor would not think to ask.
            self.client.refresh_later(types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)

    def closed(self, path: str) -> None:
        self._told_languages.pop(path, None)
        self.answers.forget(path)
        self.findings.forget(path)
        self.documents.close(path)
        self.changed(path)

    def work(self) -> bool:
        """Brings one file up to date, the last edited first. False if there was none to do."""
        for path in reversed(self.documents.buffers):
            if path in self._stale_findings:
                try:
                    self.check(path)
                except Exception:
                    log.exception("%s could not be checked", path)
                return True
        return False

    def check(self, path: str) -> None:
        if path in self._stale_findings:
            self._stale_findings.remove(path)
            self._tell_language(path)
            self.findings.update(path)
            self.queries(path)
            self.findings.publish(path)

    def queries(self, path: str) -> list[tuple[InlineQuery, Run]]:
        """The file's current inline queries. Each comes with its run, which may not have finished."""
        if path in self._stale_answers:
            self._stale_answers.remove(path)
            before = [run for _, run in self.answers.of(path)]
            try:
                self.answers.update(path, self.settings.run_queries)
            except Unreadable:
                self.answers.forget(path)
            if before != [run for _, run in self.answers.of(path)]:
                self.client.refresh(types.WORKSPACE_INLAY_HINT_REFRESH, types.WORKSPACE_CODE_LENS_REFRESH)
        return self.answers.of(path)

    async def hover_text(self, hover: Hover) -> str:
        """The full text if it is soon ready. If not the work goes on, so that the next hover there finds it done."""
        if hover.fuller is None:
            return hover.text
        revision = self.revision
        self._stop_hovering()
        task = self._hovering = asyncio.ensure_future(self.background.run(hover.fuller))
        await asyncio.wait([task], timeout=_HOVER_SECONDS)
        self.require_unchanged(revision)
        return task.result() if task.done() and not task.cancelled() else hover.text

    def _stop_hovering(self) -> None:
        if self._hovering:
            self._hovering.cancel()
        self._hovering = None

    def ask_again(self, path: str) -> None:
        self._stale_answers.add(path)
        self.queries(path)

    async def between_messages(self, items: Iterable[T], revision: int) -> AsyncIterator[T]:
        """Lets other requests through after each item of a long job, and ends the job if the text changes."""
        self.require_unchanged(revision)
        for item in items:
            yield item
            await asyncio.sleep(0)
            self.require_unchanged(revision)

    async def all_files(self) -> list[str]:
        """Those of the open folders. What is read of them next is what the disk has now, reported or not."""
        revision, files = self.revision, await self.indexer.files()
        self.require_unchanged(revision)
        self.documents.workspace.files.rescan()
        return files

    async def in_files_naming(self, path: str, entity: Entity, search: Callable[[str], list[T]]) -> list[T]:
        """What a search finds in the files in which the entity may occur."""
        revision, found = self.revision, []
        files = files_naming(self.documents.workspace, path, entity, await self.all_files())
        async for file in self.between_messages(files, revision):
            found += search(file)
            self.documents.workspace.release(file)
        return found

    async def apply(self, edit: types.WorkspaceEdit, label: str) -> None:
        """The same edit of the same text is a double click, which must not make the edit twice."""
        if self._last_edit != (self.revision, edit):
            self._last_edit = self.revision, edit
            reply = await self.client.server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit, label))
            if not reply.applied:
                self._last_edit = None

    def require_unchanged(self, revision: int) -> None:
        if revision != self.revision:
            raise JsonRpcException("The text has changed", types.LSPErrorCodes.ContentModified)

    def close(self) -> None:
        for part in (self.answers, self.findings, self.diagnoses, self.indexer, self.commands, self.background):
            part.close()

    def look_at_the_disk(self) -> None:
        """Has the queries run again whose files have changed."""
        for path in self.answers.drop_outdated():
            self.documents.workspace.changed(path)
            self.changed(path)

    async def _watch_the_disk(self) -> None:
        while True:
            began = time.monotonic()
            self.look_at_the_disk()
            await asyncio.sleep(max(_WATCH_SECONDS, (time.monotonic() - began) / _SHARE_OF_TIME_WATCHING))

    def _tell_language(self, path: str) -> None:
        """Editors choose a language by the suffix, and leave it to the server to judge the text."""
        workspace, buffer = self.documents.workspace, self.documents.buffers[path]
        language = workspace.files.foreign_language(path)
        if language is None and buffer.language == "datalog" and workspace.dialect(path) is Dialect.SOUFFLE:
            language = _SOUFFLE
        if language is not None and language != self._told_languages.get(path):
            if language.is_logic:
                self.client.warn_once(f"{os.path.basename(path)} is not checked: it is {language.description}")
            elif self._corrects_language:
                notice = {"uri": buffer.uri, "language": language.identifier}
                self.client.server.protocol.notify("plint/otherLanguage", notice)
        self._told_languages[path] = language

    def _use(self, given: object) -> None:
        self.settings, complaints = read_settings(given, self._first_settings)
        for complaint in complaints:
            self.client.warn_once(complaint)

    def _answered(self, path: str) -> None:
        self.client.refresh(types.WORKSPACE_INLAY_HINT_REFRESH, types.WORKSPACE_CODE_LENS_REFRESH)
        self._publish(path)

    def _publish(self, path: str) -> None:
        if path not in self._stale_findings:
            self.findings.publish(path)


def _encoding(client: Client) -> str:
    """The position encoding that pygls announces: the first of the editor's choices that it supports."""
    offered = client.capability("general.position_encodings") or ()
    names = (getattr(choice, "value", choice) for choice in offered)
    return next((name for name in names if name in ("utf-8", "utf-16", "utf-32")), "utf-16")


def _roots(params: types.InitializeParams) -> list[str]:
    uris = [folder.uri for folder in params.workspace_folders or ()] or [params.root_uri or params.root_path or ""]
    return [path for path in map(to_path, uris) if os.path.isabs(path)]
