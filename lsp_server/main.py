"""`plint server`: the language server, on standard input and output."""

from __future__ import annotations

import asyncio
import gc
import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum
from typing import Any

from cattrs import Converter
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import default_converter

from plint import __version__
from plint.ide.facade import Refused
from plint.lsp_server.background import Background
from plint.lsp_server.client import Client, log
from plint.lsp_server.features import (  # noqa: F401 (importing one registers its handlers)
    completion,
    diagnostics,
    editing,
    explanations,
    navigation,
    queries,
    renaming,
    synchronization,
    testing,
    tokens,
)
from plint.lsp_server.features.registry import COMMANDS, FEATURES
from plint.lsp_server.session import Session
from plint.lsp_server.transport import Transport, take_standard_streams
from plint.project.files import Unreadable

_REPLACED = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
    types.WORKSPACE_EXECUTE_COMMAND,
)
_EDITOR_CHECK_SECONDS = 2.0


class Server(LanguageServer):
    def __init__(self, source: int, sink: int) -> None:
        super().__init__("plint", __version__, converter_factory=_tolerant_converter)
        self._background = Background()
        self.transport = Transport(self.protocol, source, sink, self._background)
        self.session: Session | None = None
        for method in _REPLACED:
            del self.protocol.fm.builtin_features[method]
        self.feature(types.INITIALIZE)(lambda params: self._begin(params))

    def report_server_error(self, error: Exception, source: object) -> None:
        """Logs the error, where pygls would show a dialogue. pygls has already logged a failed request."""
        if not isinstance(error, JsonRpcException) or error.code == types.ErrorCodes.InternalError:
            log.error("%s %s", error, getattr(error, "data", ""))

    async def run(self) -> None:
        try:
            await self.transport.run(lambda: self.session is not None and self.session.work())
        finally:
            if self.session:
                self.session.close()

    def _begin(self, params: types.InitializeParams) -> None:
        client = Client(self)
        self.session = session = Session(client, params, self.transport.wake, self._background)
        for method, (handler, options) in FEATURES.items():
            if method == types.TEXT_DOCUMENT_DIAGNOSTIC and not client.pulls_diagnostics:
                # Still answered, but added too late to be offered: an editor that pulled as well as being pushed to
                # would show each finding twice.
                asyncio.get_running_loop().call_soon(self.feature(method, options), _bound(handler, session))
            else:
                self.feature(method, options)(_bound(handler, session))
        for name, handler in COMMANDS.items():
            self.command(name)(_bound(handler, session))
        if params.process_id and _is_alive(params.process_id):
            client.start(self._outlive_no_editor(params.process_id))

    async def _outlive_no_editor(self, process: int) -> None:
        """The end of the input usually tells, but another process may hold the pipe open."""
        while _is_alive(process):
            await asyncio.sleep(_EDITOR_CHECK_SECONDS)
        self.transport.close()


def _tolerant_converter() -> Converter:
    """The protocol asks that a value which an enumeration lacks be kept, and ignored: it may be of a later version."""
    converter: Converter = default_converter()  # type: ignore[no-untyped-call]
    for enumeration in vars(types).values():
        if isinstance(enumeration, type) and issubclass(enumeration, Enum):
            converter.register_structure_hook(enumeration, _member_or_value)
    return converter


def _member_or_value(value: object, enumeration: type[Enum]) -> object:
    try:
        return enumeration(value)
    except ValueError:
        return value


def _bound(handler: Callable[..., Any], session: Session) -> Callable[[Any], Any]:
    async def awaited(params: Any) -> Any:
        with _answering():
            return await handler(session, params)

    def called(params: Any) -> Any:
        with _answering():
            return handler(session, params)

    return awaited if inspect.iscoroutinefunction(handler) else called


@contextmanager
def _answering() -> Iterator[None]:
    """A file that is gone, or is no program, has nothing to show."""
    try:
        with suppress(Unreadable):
            yield
    except Refused as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None


def _is_alive(process: int) -> bool:
    if os.name != "posix":
        return False
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True


def _is_fault(record: logging.LogRecord) -> bool:
    """pygls logs a refusal, and a cancellation that came too late, as if they were faults."""
    error = record.exc_info[1] if record.exc_info else None
    if str(record.msg).startswith("Unable to deserialize"):
        # The editor sent something wrong, so a traceback of ours would mislead.
        record.msg, record.args, record.exc_info = "A message has the wrong parameters", (), None
    return not isinstance(error, JsonRpcException) and not str(record.msg).startswith("Cancel notification")


def serve(arguments: object = None) -> int:
    """Serves until the editor leaves, and gives the exit status. `--stdio`, which editors pass, changes nothing."""
    server = Server(*take_standard_streams())
    to_log = logging.StreamHandler(sys.stderr)
    to_log.addFilter(_is_fault)
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(message)s", handlers=[to_log])
    # A message that arrives during an analysis is read sooner.
    sys.setswitchinterval(0.001)
    gc.freeze()
    with suppress(KeyboardInterrupt):
        asyncio.run(server.run())
    return 0 if server.transport.is_shut_down else 1
