"""The editor: what it can do, and the messages that the server sends it unasked."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any
from uuid import uuid4

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from plint.ide.facade import as_plain_text

_REFRESHES = {
    types.WORKSPACE_DIAGNOSTIC_REFRESH: "workspace.diagnostics.refresh_support",
    types.WORKSPACE_INLAY_HINT_REFRESH: "workspace.inlay_hint.refresh_support",
    types.WORKSPACE_CODE_LENS_REFRESH: "workspace.code_lens.refresh_support",
    types.WORKSPACE_SEMANTIC_TOKENS_REFRESH: "workspace.semantic_tokens.refresh_support",
}
_PROGRESS_TIMEOUT = 2.0
_QUIET_SECONDS = 1.0

log = logging.getLogger("plint")


class Client:
    def __init__(self, server: LanguageServer) -> None:
        self.server = server
        self._due: set[str] = set()
        self._put_off: dict[str, asyncio.TimerHandle] = {}
        self._told: set[str] = set()
        self._tasks: set[asyncio.Task[None]] = set()

    def capability(self, path: str) -> Any:
        """The editor's capability with this dotted name in lsprotocol, or None."""
        found: Any = self.server.client_capabilities
        for name in path.split("."):
            found = getattr(found, name, None)
        return found

    def markup(self, markdown: str, formats: str = "text_document.hover.content_format") -> types.MarkupContent:
        """As plain text, unless the capability `formats` lists Markdown."""
        if types.MarkupKind.Markdown in (self.capability(formats) or ()):
            return types.MarkupContent(types.MarkupKind.Markdown, markdown)
        return types.MarkupContent(types.MarkupKind.PlainText, as_plain_text(markdown))

    def can_refresh(self, method: str) -> bool:
        return bool(self.capability(_REFRESHES[method]))

    @property
    def pulls_diagnostics(self) -> bool:
        """Witnesses come later than the request, so only an editor that can be told to ask again may pull."""
        has_request = self.capability("text_document.diagnostic") is not None
        return has_request and self.can_refresh(types.WORKSPACE_DIAGNOSTIC_REFRESH)

    def refresh(self, *methods: str) -> None:
        """Tells the editor to send its request again. Calls that come together give one message."""
        for method in methods:
            if self.can_refresh(method) and method not in self._due:
                self._due.add(method)
                asyncio.get_running_loop().call_later(0.005, self._send_refresh, method)

    def refresh_later(self, method: str) -> None:
        """As `refresh`, but only after a pause in the calls. It is for costly requests that seldom change."""
        if method in self._put_off:
            self._put_off[method].cancel()
        self._put_off[method] = asyncio.get_running_loop().call_later(_QUIET_SECONDS, self.refresh, method)

    def _send_refresh(self, method: str) -> None:
        self._due.remove(method)
        self.server.protocol.send_request(method)

    def warn_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self.server.window_show_message(types.ShowMessageParams(types.MessageType.Warning, f"plint: {message}"))

    def forget_warnings(self) -> None:
        self._told.clear()

    def start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Runs work that no request waits for. A fault in it goes to the log."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._ended)
        return task

    def _ended(self, task: asyncio.Task[None]) -> None:
        self._tasks.remove(task)
        if not task.cancelled() and task.exception():
            log.error("A background job failed", exc_info=task.exception())

    @asynccontextmanager
    async def progress(self, title: str) -> AsyncIterator[Callable[[int, int], None]]:
        """Gives a function that reports how many of how many files are done."""
        token = None
        if self.capability("window.work_done_progress"):
            with suppress(JsonRpcException, TimeoutError):
                asked = str(uuid4())
                await asyncio.wait_for(self.server.work_done_progress.create_async(asked), _PROGRESS_TIMEOUT)
                token = asked

        def send(value: object) -> None:
            if token is not None:
                self.server.progress(types.ProgressParams(token, value))

        send(types.WorkDoneProgressBegin(title=title, percentage=0))
        try:
            yield lambda done, total: send(
                types.WorkDoneProgressReport(message=f"{done}/{total} files", percentage=100 * done // total)
            )
        finally:
            send(types.WorkDoneProgressEnd())
