"""The worker process's side: takes jobs, runs them under their budgets, and ends when its parent does."""

from __future__ import annotations

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from functools import cache
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any, Final

from plint.engine.clock import clock
from plint.engine.errors import BudgetSpent
from plint.engine.memory import cap_address_space, lift_cap, resident_bytes
from plint.engine.protocol import (
    GRACE_SECONDS,
    Budgets,
    Cancelled,
    JobFailed,
    Observation,
    Outcome,
    QueryResult,
    Sources,
    flattened,
    patience_for,
)

if TYPE_CHECKING:
    from plint.engine.machine import Machine

_OBJECTS_BETWEEN_COLLECTIONS: Final = 400_000
_ORPHAN_SECONDS: Final = 10.0
# Reading a program is not the query's time. This is several times slower than the slowest reading.
_CHARACTERS_READ_PER_SECOND: Final = 20_000
_SECONDS_BETWEEN_MEMORY_CHECKS: Final = 0.1
_SECONDS_BEFORE_LISTENING: Final = 0.02
_SECONDS_OF_A_CAP: Final = 0.02
# A cap for a smaller budget might leave no room to read the next job.
_AMPLE_MEMORY_BYTES: Final = 256 << 20


class _Server:
    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests = requests
        self._replies = replies
        self._replying = threading.Lock()
        self._reading = threading.Lock()
        # What the listener has read for the main thread.
        self._unread: deque[list[Any]] = deque()
        self._timing = threading.Lock()
        self._working = threading.Event()
        self._memory_ceiling = 0
        self._capped_at = float("-inf")
        self._budgets = Budgets()
        # When the parent last heard how long to wait, what it heard, and when this process ends itself if it is stuck.
        self._allowed: tuple[float, float | None] = 0.0, None
        self._orphaned_at: float | None = None

    def run(self) -> None:
        threading.stack_size(1 << 20)
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._guard_memory, daemon=True).start()
        while True:
            function, payload, limits, patience = self.next_request()
            self._allowed = time.monotonic(), patience
            reply = self._outcome(function, payload, Budgets(*limits))
            self._working.clear()
            if self._budgets.memory_bytes < _AMPLE_MEMORY_BYTES:
                lift_cap()
            self.reply(reply)

    def next_request(self) -> list[Any]:
        """A job or a response. The main thread reads it itself, since a handover takes longer than a short job."""
        with self._reading:
            while not self._unread:
                self._read()
            return self._unread.popleft()

    def _read(self) -> None:
        try:
            kind, *request = pickle.load(self._requests)
        except BaseException:
            os._exit(0)
        if kind != "response":
            clock.cancelled = kind == "cancel"
        if kind != "cancel":
            self._unread.append(request)

    def allow(self, seconds: float) -> None:
        patience, now = patience_for(seconds), time.monotonic()
        if self._allowed[1] != patience or now - self._allowed[0] > GRACE_SECONDS / 10:
            self._allowed = now, patience
            self.reply(pickle.dumps(("allow", patience)))
        with self._timing:
            self._end_orphan_after(patience)

    def _end_orphan_after(self, patience: float | None) -> None:
        """A thread of C's own ends an orphan even while one long operation holds the interpreter.

        Starting one takes longer than a short job, so one that is due at about the right time is kept.
        """
        if patience is None:
            faulthandler.cancel_dump_traceback_later()
            self._orphaned_at = None
            return
        due = time.monotonic() + patience + _ORPHAN_SECONDS
        if self._orphaned_at is None or not due - _ORPHAN_SECONDS / 2 < self._orphaned_at < due + _ORPHAN_SECONDS:
            self._orphaned_at = due
            faulthandler.dump_traceback_later(patience + _ORPHAN_SECONDS, exit=True)

    def _outcome(self, function: str, payload: Any, budgets: Budgets) -> bytes:
        try:
            job = _function_named(function)
            self._cap_memory(budgets.memory_bytes)
            self._budgets = budgets
            self._working.set()
            allow(budgets.seconds)
            return pickle.dumps(("done", job(payload, budgets)), pickle.HIGHEST_PROTOCOL)
        except MemoryError:
            failure = budgets.describe("memory"), "memory"
        except BudgetSpent as spent:
            failure = budgets.describe(spent.budget), spent.budget
        except JobFailed as failed:
            return pickle.dumps(("failed", failed.detail, failed.budget))
        except Cancelled:
            return pickle.dumps(("failed", "cancelled", None))
        except Exception as problem:
            return pickle.dumps(("failed", _described(problem), None))
        return pickle.dumps(("failed", *failure))

    def _cap_memory(self, budget: int) -> None:
        """Short jobs share one cap, if they cannot have used up much of it."""
        now = time.monotonic()
        is_same = budget == self._budgets.memory_bytes >= _AMPLE_MEMORY_BYTES
        if not is_same or now - self._capped_at > _SECONDS_OF_A_CAP:
            self._capped_at = now
            resident = cap_address_space(budget)
            self._memory_ceiling = budget and resident + budget * 5 // 4

    def reply(self, message: bytes) -> None:
        with self._replying:
            self._replies.write(message)
            self._replies.flush()

    def _listen(self) -> None:
        """Hears of a cancellation, or of the parent's end, while a job that is not short keeps the main thread busy."""
        while self._working.wait():
            time.sleep(_SECONDS_BEFORE_LISTENING)
            if self._working.is_set() and self._reading.acquire(blocking=False):
                if self._working.is_set() and not self._unread:
                    self._read()
                self._reading.release()

    def _guard_memory(self) -> None:
        """For the jobs that do not check their own, and the systems that cannot cap it."""
        while True:
            if not self._working.wait(GRACE_SECONDS):
                # A process that waits for a job hears of its parent's end by itself.
                with self._timing:
                    if not self._working.is_set():
                        self._end_orphan_after(None)
                self._working.wait()
            time.sleep(_SECONDS_BETWEEN_MEMORY_CHECKS)
            if self._working.is_set() and 0 < self._memory_ceiling < resident_bytes():
                self.reply(pickle.dumps(("failed", self._budgets.describe("memory"), "memory")))
                os._exit(0)


_servers: Final[list[_Server]] = []
# The programs of the latest queries, in the places that the parent has chosen.
_shelf: Final[dict[int, Sources]] = {}


@cache
def _function_named(function: str) -> Any:
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)


def _described(problem: Exception) -> str:
    frame = problem.__traceback__
    while frame and frame.tb_next:
        frame = frame.tb_next
    place = f" at {os.path.basename(frame.tb_frame.f_code.co_filename)}:{frame.tb_lineno}" if frame else ""
    return f"internal error in plint ({type(problem).__name__}: {str(problem)[:200]}{place}); please report it"


def allow(seconds: float) -> None:
    """Gives the running job this long from now before it is killed. 0 is for ever. Outside a worker it does nothing."""
    for server in _servers:
        server.allow(seconds)


def report(line: str) -> None:
    """Tells the parent how far the running job is. Outside a worker it does nothing."""
    for server in _servers:
        server.reply(pickle.dumps(("progress", line)))


def ask(question: object) -> Any:
    """Waits for what the `respond` function of the running job's caller says to the question. Only in a worker."""
    _servers[0].reply(pickle.dumps(("question", question)))
    return _servers[0].next_request()[0]


def query(payload: tuple[Sources, str, str | None, Observation | None], budgets: Budgets) -> QueryResult:
    sources, goal, input, observation = payload
    if sources.revision is not None and input is None and observation is None:
        machine = loaded(sources.revision.base, budgets)
        result = machine.query_revised(sources.revision.clauses, goal, budgets)
        if result is not None:
            return result
    return loaded(sources, budgets).query(goal, budgets, input, observation)


def queries(payload: list[tuple[Any, ...]], _: Budgets) -> list[tuple[Any, ...]]:
    """For `Worker`, which sends a program once for all the queries on it. It stops after one that does not end well."""
    programs, results = [], []
    for place, sources, *_rest in payload:
        _shelf[place] = sources or _shelf[place]
        programs.append(_shelf[place])
    for sources, (_place, _sent, goal, limits, input, observation) in zip(programs, payload, strict=True):
        result = query((sources, goal, input, observation), Budgets(*limits))
        results.append(flattened(result))
        if result.outcome is not Outcome.COMPLETE:
            break
    return results


def seconds_to_load(sources: Sources) -> float:
    """At most, and without the time that directives take."""
    return sum(map(len, sources.texts.values())) / _CHARACTERS_READ_PER_SECOND + 5 * GRACE_SECONDS


def loaded(sources: Sources, budgets: Budgets) -> Machine:
    """The program, for a job that then has its whole time left."""

    def allow_loading() -> None:
        allow(budgets.seconds and budgets.seconds + seconds_to_load(sources))

    if "plint.engine.machine" not in sys.modules:
        allow_loading()
    machine: Machine = _function_named("plint.engine.machine:machine_for")(sources, budgets, allow_loading)
    if machine.database.spoiled:
        allow_loading()
    else:
        allow(budgets.seconds)
    return machine


def serve() -> None:
    # Loading a program makes many objects and little garbage, so the collector's usual pace would be wasted.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    _servers.append(_Server(sys.stdin.buffer, replies))
    _servers[0].run()
