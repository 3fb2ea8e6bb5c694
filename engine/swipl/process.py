"""One run of `swipl` on `driver.pl`: a job goes in, and the program's output comes back with events in between."""

from __future__ import annotations

import json
import os
import queue
import secrets
import shutil
import subprocess
import threading
from contextlib import suppress
from time import monotonic
from typing import IO, Any, Final, Self

from plint.engine.protocol import Budgets, Cancelled, Sources
from plint.grammar.decoding import NotText, decode
from plint.grammar.terms import String, Term, make_list
from plint.grammar.writer import writeq

Event = dict[str, Any]

_DRIVER: Final = os.path.join(os.path.dirname(__file__), "driver.pl")
_CHUNK_BYTES: Final = 1 << 16
_CHUNKS_WAITING: Final = 64
_SECONDS_BETWEEN_LOOKS: Final = 0.1


class SwiplMissing(Exception):
    def __init__(self) -> None:
        super().__init__("SWI-Prolog is not installed: there is no `swipl` on the PATH")


def find_swipl() -> str:
    """Relative entries of the PATH are passed over: they would lead into the project."""
    for folder in filter(os.path.isabs, os.get_exec_path()):
        if found := shutil.which(os.path.join(folder, "swipl.exe" if os.name == "nt" else "swipl")):
            return found
    raise SwiplMissing


class SwiplProcess:
    """`job` is a term that `driver.pl` understands. The process is killed when the `with` block ends."""

    def __init__(self, sources: Sources, job: Term, budgets: Budgets, cancelled: threading.Event) -> None:
        # What the program has written since `output` was last cleared, up to a little more than its budget.
        self.output = bytearray()
        self._output_limit = budgets.output_bytes
        self._cancelled = cancelled
        # An event is a line that starts with this, which no program writes by chance.
        marker = f"plint-{secrets.token_hex(8)}"
        self._marker = marker.encode()
        self._unread = b""
        self._closed = False
        self._chunks: queue.Queue[bytes] = queue.Queue(_CHUNKS_WAITING)
        memory = [f"--{area}={budgets.memory_bytes}" for area in ("stack-limit", "table-space") if budgets.memory_bytes]
        self._process = subprocess.Popen(
            [find_swipl(), "-q", "-f", "none", "--no-tty", *memory, "-g", "plint_driver:main", "-t", "halt", _DRIVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=sources.files.folder if sources.files and os.path.isdir(sources.files.folder) else None,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        request = writeq(["request", String(marker), _program(sources), budgets.steps, job]) + ".\n"
        threading.Thread(
            target=self._talk, args=(request, self._process.stdin, self._process.stdout), daemon=True
        ).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._closed = True

    def next_event(self, deadline: float, counts_output: bool = False) -> Event:
        """The driver's next event, or `limit` with the budget that was spent, or `gone`. Raises `Cancelled`."""
        while True:
            event = self._take_event()
            if 0 < self._output_limit < len(self.output):
                if counts_output:
                    del self.output[self._output_limit :]
                    return {"event": "limit", "budget": "output"}
                del self.output[: -self._output_limit]
            if event is not None:
                return event
            if self._cancelled.is_set():
                raise Cancelled
            if monotonic() > deadline:
                self.output += b"" if self._marker in self._unread else self._unread
                return {"event": "limit", "budget": "time"}
            with suppress(queue.Empty):
                if not (chunk := self._chunks.get(timeout=_SECONDS_BETWEEN_LOOKS)):
                    self.output += self._unread
                    return {"event": "gone"}
                self._unread += chunk

    def _take_event(self) -> Event | None:
        start = self._unread.find(self._marker)
        # The end of what has come may be the start of a marker.
        written = start if start >= 0 else max(len(self._unread) - len(self._marker), 0)
        self.output += self._unread[:written]
        self._unread = self._unread[written:]
        if start < 0 or b"\n" not in self._unread:
            return None
        line, _, self._unread = self._unread.partition(b"\n")
        event: Event = json.loads(line[len(self._marker) :].decode(errors="replace"), strict=False)
        return event

    def _talk(self, request: str, requests: IO[bytes], replies: IO[bytes]) -> None:
        with suppress(OSError), requests:
            requests.write(request.encode(errors="replace"))
        with replies:
            chunk = b"?"
            while chunk and not self._closed:
                chunk = os.read(replies.fileno(), _CHUNK_BYTES)
                while not self._closed:
                    with suppress(queue.Full):
                        self._chunks.put(chunk, timeout=_SECONDS_BETWEEN_LOOKS)
                        break


def prolog_path(path: str) -> str:
    """As SWI-Prolog spells it."""
    return os.path.abspath(path).replace(os.sep, "/")


def _program(sources: Sources) -> Term:
    """SWI-Prolog reads the files itself, except those whose text is not the disk's."""
    edited = [["-", prolog_path(path), String(text)] for path, text in sources.texts.items() if text != _on_disk(path)]
    loads = [["load", prolog_path(file), key, prolog_path(path)] for (file, key), path in sources.loads.items()]
    files = [prolog_path(sources.main), prolog_path(sources.context or sources.main)]
    return ["program", *files, make_list(edited), make_list(loads)]


def _on_disk(path: str) -> str | None:
    """None too for an encoding that SWI-Prolog would misread."""
    try:
        with open(path, "rb") as file:
            content = file.read()
        content.decode("utf-8")
        return decode(content).text
    except (OSError, ValueError, NotText):
        return None
