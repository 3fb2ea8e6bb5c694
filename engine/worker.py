"""Runs programs in a process that can be killed, and that is replaced when it has been.

The process is started afresh, never forked, and speaks pickles of flat data over pipes of its own. It says how long it
may stay silent; past that it is stuck in something that no budget can interrupt, such as a huge power, and is killed.
"""

from __future__ import annotations

import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Final, Self

from plint.engine.protocol import (
    Budgets,
    Cancelled,
    JobFailed,
    Observation,
    Outcome,
    QueryResult,
    Sources,
    flat_budgets,
    patience_for,
    unflattened,
)

# Most runs of the linter never start the process, so `subprocess` and `pickle` are imported when one does.
if TYPE_CHECKING:
    import subprocess

_DEFAULT: Final = Budgets()
_QUERIES: Final = "plint.engine.serving:queries"
_SHELVED_PROGRAMS: Final = 8
_SECONDS_TO_START: Final = 60.0
_SECONDS_TO_CANCEL: Final = 0.5
_SECONDS_BETWEEN_LOOKS: Final = 0.1
# The first message is the parent's `sys.path`, so that both import the same plint. `-P` keeps the working folder, which
# holds the user's files, out of it until then.
_BOOTSTRAP: Final = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from plint.engine.serving import serve; serve()"
)

# The program, the goal, the budgets, the input and what is to be observed.
_Query = tuple[Sources, str, Budgets, str | None, Observation | None]


class Worker:
    """One job at a time, from any thread. The process starts with the first job."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._end_process: Callable[[], object] = lambda: None
        self._one_job = threading.RLock()
        self._ahead: dict[tuple[int, str, Budgets], tuple[Sources, QueryResult]] = {}
        # The paths that queries have asked about, for a caller that keeps what it has made of their results.
        self.read: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        process = self._process
        return process.popen.pid if process else None

    def query(
        self,
        sources: Sources,
        goal: str,
        budgets: Budgets = _DEFAULT,
        input: str | None = None,
        observation: Observation | None = None,
    ) -> QueryResult:
        """`input` is the query's standard input. Raises only `Cancelled`."""
        result = self.query_aside(sources, goal, budgets, input, observation)
        self.read.update(result.read)
        return result

    def query_aside(
        self,
        sources: Sources,
        goal: str,
        budgets: Budgets = _DEFAULT,
        input: str | None = None,
        observation: Observation | None = None,
    ) -> QueryResult:
        """As `query`, for one who borrows the worker: what it reads is not noted."""
        with self._one_job:
            known = self._ahead.pop((id(sources), goal, budgets), None) if self._ahead else None
        if known is not None and input is None and observation is None:
            return known[1]
        try:
            return self._results([(sources, goal, budgets, input, observation)])[0]
        except JobFailed as failure:
            if failure.budget is None:
                return QueryResult(goal, (), Outcome.UNSUPPORTED, "internal error", failure.detail)
            return QueryResult(goal, (), Outcome.LIMIT, detail=failure.detail, budget=failure.budget)

    def run_ahead(self, queries: Sequence[tuple[Sources, str, Budgets]]) -> bool:
        """Runs what `query` is about to be asked, up to the first query that does not end well, and keeps the results.

        Waking the process takes longer than a short query. False if they have to be run one by one after all.
        """
        with self._one_job:
            try:
                results = self._results([(*each, None, None) for each in queries])
            except JobFailed:
                return False
            # Each program is held, so that its number stays its own.
            self._ahead = {
                (id(sources), goal, budgets): (sources, result)
                for (sources, goal, budgets), result in zip(queries, results, strict=False)
            }
        return True

    def _results(self, queries: Sequence[_Query]) -> list[QueryResult]:
        def payload(process: _Process) -> object:
            return [(*process.shelved(each[0]), each[1], flat_budgets(each[2]), *each[3:]) for each in queries]

        with self._one_job:
            results = [unflattened(each) for each in self._call(_QUERIES, payload, queries[0][2], None, None)]
            if results[-1].budget == "memory":
                self._discard()
        return results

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
        return self._call(function, lambda _: payload, budgets, progress, respond)

    def _call(
        self,
        function: str,
        payload_for: Callable[[_Process], object],
        budgets: Budgets,
        progress: Callable[[str], None] | None,
        respond: Callable[[Any], object] | None,
    ) -> Any:
        with self._one_job:
            process = self._started()
            try:
                kind, *rest = process.run(function, payload_for(process), budgets, progress, respond)
            except BaseException:
                self._discard()
                raise
            if kind in ("stuck", "gone") or (kind == "failed" and rest[1] == "memory") or process.was_killed:
                self._discard()
            if process.is_cancelled:
                raise Cancelled
        if kind == "done":
            return rest[0]
        if kind == "stuck":
            raise JobFailed(budgets.describe("time"), "time")
        raise JobFailed(*rest) if kind == "failed" else JobFailed("the process that runs programs ended unexpectedly")

    def start(self) -> None:
        """Starts the process ahead of its first job."""
        with self._one_job:
            self._started()

    def cancel(self) -> None:
        """Makes the running job, if there is one, raise `Cancelled`. The process is kept if it stops in time."""
        if process := self._process:
            process.cancel()

    def close(self) -> None:
        self.cancel()
        with self._one_job:
            self._discard()

    def _started(self) -> _Process:
        if self._process is not None and self._process.popen.poll() is None:
            return self._process
        self._discard()
        process = self._process = _Process()
        # The watchdog holds the process, so it would outlive a worker that is dropped without being closed.
        ending = weakref.finalize(self, process.end)
        ending.atexit = False
        self._end_process = ending
        return process

    def _discard(self) -> None:
        self._process = None
        self._end_process()


class _Process:
    """The thread that gives a job reads the replies itself, since handing them over takes longer than a short job.

    A watchdog ends that wait, if need be, by killing the process.
    """

    def __init__(self) -> None:
        import subprocess

        self.popen: subprocess.Popen[bytes] = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOTSTRAP],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONHASHSEED": "0"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        # Of the latest job.
        self.is_cancelled = False
        self.was_killed = False
        self._has_ended = False
        self._functions: set[str] = set()
        self._shelf: dict[int, Sources] = {}
        self._shelved_so_far = 0
        # Held to change the three fields below it, and `is_cancelled`.
        self._state = threading.Lock()
        self._changed = threading.Condition(self._state)
        self._is_busy = False
        self._deadline: float | None = None
        self._is_watchdog_idle = False
        self._sending = threading.Lock()
        threading.Thread(target=self._watch, daemon=True).start()
        self._send([entry for entry in sys.path if entry])

    def shelved(self, sources: Sources) -> tuple[int, Sources | None]:
        """The place where the process keeps the program, and the program itself if it is not there yet."""
        for place, known in self._shelf.items():
            if known is sources:
                return place, None
        place = self._shelved_so_far % _SHELVED_PROGRAMS
        self._shelf[place] = sources
        self._shelved_so_far += 1
        return place, sources

    def run(
        self,
        function: str,
        payload: Any,
        budgets: Budgets,
        progress: Callable[[str], None] | None,
        respond: Callable[[Any], object] | None,
    ) -> tuple[Any, ...]:
        """The job's last reply: "done", "failed", "stuck" or "gone", with its particulars."""
        # A function's first job has modules to import, and says when it has.
        patience = patience_for(budgets.seconds) if function in self._functions else _SECONDS_TO_START
        self._functions.add(function)
        with self._sending:
            with self._state:
                self._is_busy, self.is_cancelled = True, False
            self._write(("job", function, payload, flat_budgets(budgets), patience))
        try:
            while True:
                self._allow(patience)
                kind, *rest = reply = self._read()
                if kind == "allow":
                    patience = rest[0]
                elif kind == "progress":
                    self._allow(None)
                    if progress:
                        progress(rest[0])
                elif kind == "question":
                    self._allow(None)
                    self._send(("response", respond(rest[0]) if respond else None))
                else:
                    return reply
        finally:
            with self._state:
                self._is_busy, self._deadline = False, None

    def cancel(self) -> None:
        with self._state:
            if not self._is_busy or self.is_cancelled:
                return
            self.is_cancelled, self._deadline = True, time.monotonic() + _SECONDS_TO_CANCEL
            self._changed.notify()
        with self._sending:
            # Another job may have begun meanwhile.
            if self.is_cancelled:
                self._write(("cancel",))

    def end(self) -> None:
        with self._state:
            self._has_ended = True
            self._changed.notify()
        self.popen.kill()
        self.popen.wait()
        with self._sending:
            for pipe in filter(None, (self.popen.stdin, self.popen.stdout)):
                with suppress(OSError):
                    pipe.close()

    def _allow(self, seconds: float | None) -> None:
        with self._state:
            if not self.is_cancelled:
                self._deadline = None if seconds is None else time.monotonic() + seconds
            if self._is_watchdog_idle:
                self._changed.notify()

    def _watch(self) -> None:
        """It looks now and then while there is a deadline, so that a new one need not wake it."""
        with self._state:
            while not self._has_ended:
                if self._deadline is not None and time.monotonic() > self._deadline:
                    self.was_killed = True
                    self.popen.kill()
                    return
                self._is_watchdog_idle = self._deadline is None
                self._changed.wait(None if self._is_watchdog_idle else _SECONDS_BETWEEN_LOOKS)

    def _read(self) -> tuple[Any, ...]:
        import pickle

        assert self.popen.stdout is not None
        try:
            reply: tuple[Any, ...] = pickle.load(self.popen.stdout)
        except Exception:
            return ("stuck",) if self.was_killed else ("gone",)
        return reply

    def _send(self, message: object) -> None:
        with self._sending:
            self._write(message)

    def _write(self, message: object) -> None:
        import pickle

        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        assert self.popen.stdin is not None
        # If the process is gone, the next read says so.
        with suppress(OSError, ValueError):
            self.popen.stdin.write(data)
            self.popen.stdin.flush()
