"""Carries messages between the pipes and pygls.

pygls's own loop reads one message at a time and drops one that it cannot decode. This one reads ahead, so that a
request that is already cancelled never starts and a burst of keystrokes is analysed once, and it answers every request.
"""

from __future__ import annotations

import asyncio
import contextlib
import json
import os
import re
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from plint.lsp_server.background import Background

_HEADER = re.compile(rb"content-length: *(\d{1,10}) *\r?\n(?:[^\r\n]+\r?\n)*\r?\n", re.IGNORECASE)
_MAX_HEADER_BYTES = 4096


def take_standard_streams() -> tuple[int, int]:
    """Private copies of standard input and output, so that no stray print and no child process can use the pipes."""
    source, sink = os.dup(0), os.dup(1)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return source, sink


def bodies(read: Callable[[], bytes]) -> Iterator[list[bytes]]:
    """The message bodies that each read completes. Bytes before a header are skipped."""
    pending = bytearray()
    while chunk := read():
        pending += chunk
        complete = []
        while (header := _HEADER.search(pending)) and len(pending) >= (end := header.end() + int(header[1])):
            complete.append(bytes(pending[header.end() : end]))
            del pending[:end]
        if header is None:
            del pending[:-_MAX_HEADER_BYTES]
        yield complete


class Transport:
    def __init__(self, protocol: LanguageServerProtocol, source: int, sink: int, background: Background) -> None:
        self._background = background
        self._protocol = protocol
        self._source = source
        self._sink = sink
        self._inbox: deque[bytes] = deque()
        self._decoded: deque[Any] = deque()
        self._ended = False
        self._wake = asyncio.Event()
        self._initialized = False
        self.is_shut_down = False
        protocol.set_writer(self)

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[os.write(self._sink, rest) :]
        except OSError:
            self.close()

    def close(self) -> None:
        self._ended = True
        self._wake.set()

    def wake(self) -> None:
        self._wake.set()

    async def run(self, work: Callable[[], bool]) -> None:
        """Serves until the editor leaves. While no message waits, calls `work` until it has nothing to do."""
        threading.Thread(target=self._read, args=(asyncio.get_running_loop(),), daemon=True).start()
        while True:
            self._wake.clear()
            with self._background.paused():
                self._decode()
                is_idle = False
                if self._decoded:
                    message = self._decoded.popleft()
                    if isinstance(message, dict) and message.get("method") == types.EXIT:
                        return
                    self._dispatch(message)
                elif self._ended:
                    return
                else:
                    is_idle = self.is_shut_down or not work()
                # Lets a handler that is a coroutine start, before the next message can change the text.
                await asyncio.sleep(0)
            if is_idle:
                await self._wake.wait()

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        # The loop refuses calls once it has closed.
        with contextlib.suppress(RuntimeError):
            with contextlib.suppress(OSError):
                for batch in bodies(lambda: os.read(self._source, 1 << 18)):
                    self._inbox += batch
                    loop.call_soon_threadsafe(self._wake.set)
            loop.call_soon_threadsafe(self.close)

    def _decode(self) -> None:
        while self._inbox:
            try:
                message = json.loads(self._inbox.popleft())
            except (ValueError, RecursionError) as error:
                self._refuse(None, types.ErrorCodes.ParseError, f"The message is not JSON: {error}")
                continue
            match message:
                case {"method": types.CANCEL_REQUEST, "params": {"id": request}} if self._withdraw(request):
                    self._refuse(request, types.LSPErrorCodes.RequestCancelled, "The request was cancelled")
                case _:
                    self._decoded.append(message)

    def _withdraw(self, request: object) -> bool:
        for index, message in enumerate(self._decoded):
            if isinstance(message, dict) and "method" in message and "id" in message and message["id"] == request:
                del self._decoded[index]
                return True
        return False

    def _dispatch(self, message: Any) -> None:
        if not isinstance(message, dict) or not isinstance(message.get("id"), int | str | None):
            return self._refuse(None, types.ErrorCodes.InvalidRequest, "A message must be an object with a plain id")
        method = message.get("method")
        is_response = method is None and ("result" in message or "error" in message)
        problem: tuple[int, str] | None = None
        if message.get("jsonrpc") != "2.0" or not (is_response or isinstance(method, str)):
            problem = types.ErrorCodes.InvalidRequest, "This is no JSON-RPC 2.0 message"
        elif self.is_shut_down:
            problem = types.ErrorCodes.InvalidRequest, "The server is shutting down"
        elif not self._initialized and method != types.INITIALIZE:
            problem = types.ErrorCodes.ServerNotInitialized, "Send initialize first"
        elif self._initialized and method == types.INITIALIZE:
            problem = types.ErrorCodes.InvalidRequest, "The server is already initialized"
        else:
            try:
                self._protocol.handle_message(self._protocol.structure_message(message))
            except (JsonRpcException, AttributeError):
                problem = types.ErrorCodes.InvalidParams, f"The parameters do not fit {method}"
            else:
                self._initialized = True
                self.is_shut_down = method == types.SHUTDOWN
        if problem and "id" in message and not is_response:
            self._refuse(message["id"], *problem)
        return None

    def _refuse(self, request: object, code: int, message: str) -> None:
        body = json.dumps({"jsonrpc": "2.0", "id": request, "error": {"code": code, "message": message}}).encode()
        self.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
