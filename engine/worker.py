"""Runs programs in a process that can be killed, and that is replaced when it has been.

The process is started afresh, never forked, and speaks pickles of flat data over pipes of its own. It says how long it
may stay silent; past that it is stuck in something that no budget can interrupt, such as a huge power, and is killed.
"""

from __future__ import annotations

import os
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, Final, Self

from plint.engine.protocol import Budgets, Cancelled, JobFailed, Observation, Outcome, QueryResult, Sources

# Most runs of the linter never start the process, so `subprocess` and `pickle` are imported when one does.
if TYPE_CHECKING:
    import subprocess

_DEFAULT: Final = Budgets()
_SECONDS_TO_START: Final = 60.0
_SECONDS_TO_CANCEL: Final = 0.5
# The first message is the parent's `sys.path`, so that both import the same plint. `-P` keeps the working folder, which
# holds the user's files, out of it until then.
_BOOTSTRAP: Final = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from plint.engine.serving import serve; serve()"
)


class Worker:
    """One job at a time, from any thread. The process starts with the first job."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._one_job = threading.RLock()
        # The paths that queries have asked about, for a caller that keeps what it has made of their results.
        self.read: set[str] = set()
        self._job = 0
        self._busy = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        process = self._process
        return process.pid if process else None

    def query(
        self,
        sources: Sources,
        goal: str,
        budgets: Budgets = _DEFAULT,
        input: str | None = None,
        observation: Observation | None = None,
    ) -> QueryResult:
        """`input` is the query's standard input. Raises only `Cancelled`."""
        try:
            result: QueryResult = self.call("plint.engine.serving:query", (sources, goal, input, observation), budgets)
        except JobFailed as failure:
            if failure.budget is None:
                return QueryResult(goal, (), Outcome.UNSUPPORTED, "internal error", failure.detail)
            return QueryResult(goal, (), Outcome.LIMIT, detail=failure.detail, budget=failure.budget)
        self.read.update(result.read)
        if result.budget == "memory":
            with self._one_job:
                self._discard()
        return result

    def call(
        self,
        function: str,
        payload: Any,
        budgets: Budgets = _DEFAULT,
        progress: Callable[[str], None] | None = None,
        respond: Callable[[Any], object] | None = None,
    ) -> Any:
        """What `function(payload, budgets)` returns, for a function named "module:name".

        Raises `JobFailed` or `Cancelled`. A job that takes several runs renews its time with `serving.allow`.
        `progress` gets each line that the job gives to `serving.report`, and `respond` answers its `serving.ask`.
        """
        with self._one_job:
            self.start()
            self._job += 1
            self._busy = True
            try:
                self._send(("job", self._job, function, payload, budgets))
                return self._await(budgets, progress, respond)
            except (JobFailed, Cancelled):
                raise
            except BaseException:
                self._discard()
                raise
            finally:
                self._busy = False

    def start(self) -> None:
        """Starts the process ahead of its first job."""
        import subprocess

        with self._one_job:
            if self._process is not None and self._process.poll() is None:
                return
            self._discard()
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOTSTRAP],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONHASHSEED": "0"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self._replies = queue.SimpleQueue()
            threading.Thread(target=_relay, args=(process.stdout, self._replies), daemon=True).start()
            self._send([entry for entry in sys.path if entry])

    def cancel(self) -> None:
        """Makes the running job, if there is one, raise `Cancelled`. The process is kept if it stops in time."""
        job = self._job
        if self._busy:
            self._replies.put(("cancelling", job))

    def close(self) -> None:
        self.cancel()
        with self._one_job:
            self._discard()

    def _await(
        self, budgets: Budgets, progress: Callable[[str], None] | None, respond: Callable[[Any], object] | None
    ) -> Any:
        patience: float | None = _SECONDS_TO_START
        cancelling = False
        while True:
            try:
                kind, *rest = self._replies.get(timeout=_SECONDS_TO_CANCEL if cancelling else patience)
            except queue.Empty:
                kind, rest = "stuck", []
            if kind == "allow":
                patience = rest[0]
            elif kind == "progress":
                if progress:
                    progress(rest[0])
            elif kind == "question":
                self._send(("response", self._job, respond(rest[0]) if respond else None))
            elif kind == "cancelling":
                if rest[0] == self._job:
                    cancelling = True
                    self._send(("cancel", self._job))
            else:
                break
        if kind in ("stuck", "gone") or (kind == "failed" and rest[1] == "memory"):
            self._discard()
        if cancelling:
            raise Cancelled
        if kind == "done":
            return rest[0]
        if kind == "stuck":
            raise JobFailed(budgets.describe("time"), "time")
        raise JobFailed(*rest) if kind == "failed" else JobFailed("the process that runs programs ended unexpectedly")

    def _send(self, message: object) -> None:
        import pickle

        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        # If the process is gone, the thread that reads from it says so.
        with suppress(OSError):
            if self._process and self._process.stdin:
                self._process.stdin.write(data)
                self._process.stdin.flush()

    def _discard(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()
            with suppress(OSError):
                if process.stdin:
                    process.stdin.close()


def _relay(pipe: IO[bytes], replies: queue.SimpleQueue[tuple[Any, ...]]) -> None:
    import pickle

    with pipe, suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(("gone",))
