"""Runs jobs on workers without blocking the server: each lane is a worker, and a thread that waits for it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from plint.engine.protocol import Outcome, QueryResult
from plint.engine.worker import Worker

T = TypeVar("T")

# A job that is no longer wanted may finish for this long first, since stopping it can cost a new process.
_GRACE_SECONDS = 0.1


def with_one_retry(worker: Worker, query: Callable[[], QueryResult]) -> QueryResult:
    """Asks once more if the worker died, since something else may have killed it."""
    result = query()
    return query() if worker.pid is None and result.outcome in (Outcome.ERROR, Outcome.UNSUPPORTED) else result


class WorkerPool:
    def __init__(self, count: int = 1, idle_seconds: float | None = None) -> None:
        """A worker starts with its first job, and ends once it has had none for `idle_seconds`."""
        self._workers = [Worker() for _ in range(count)]
        self._free = self._workers[::-1]
        self._threads = ThreadPoolExecutor(count)
        self._waiting: list[tuple[Callable[[], tuple[int, ...]], asyncio.Event]] = []
        self._idle_seconds = idle_seconds
        self._idle_timer: asyncio.TimerHandle | None = None

    async def run(self, job: Callable[[Worker], T], rank: Callable[[], tuple[int, ...]] = tuple) -> T:
        """Of the jobs that wait, the one whose rank is least when a lane frees goes first. Cancelling stops the job."""
        turn = rank, asyncio.Event()
        self._waiting.append(turn)
        try:
            # Jobs that arrive together are ranked together.
            await asyncio.sleep(0)
            self._call_next()
            while not (await turn[1].wait() and self._free):
                turn[1].clear()
            worker = self._free.pop()
        finally:
            self._waiting.remove(turn)
            self._call_next()
        loop, running = asyncio.get_running_loop(), self._threads.submit(job, worker)
        running.add_done_callback(lambda _: loop.is_closed() or loop.call_soon_threadsafe(self._release, worker))
        try:
            return await asyncio.wrap_future(running)
        except asyncio.CancelledError:
            loop.call_later(_GRACE_SECONDS, self._stop, worker, running)
            raise

    def close(self) -> None:
        for worker in self._workers:
            worker.cancel()
            worker.close()

    def _call_next(self) -> None:
        if self._free and self._waiting and not any(called.is_set() for _, called in self._waiting):
            min(self._waiting, key=lambda turn: turn[0]())[1].set()

    def _release(self, worker: Worker) -> None:
        self._free.append(worker)
        self._call_next()
        if self._idle_timer:
            self._idle_timer.cancel()
        if self._idle_seconds is not None:
            self._idle_timer = asyncio.get_running_loop().call_later(self._idle_seconds, self._close_idle)

    def _close_idle(self) -> None:
        for worker in self._free:
            worker.close()

    def _stop(self, worker: Worker, running: Future[T]) -> None:
        # Cancel repeatedly, since the job may have been between two calls of the worker.
        if not running.done():
            worker.cancel()
            asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._stop, worker, running)
