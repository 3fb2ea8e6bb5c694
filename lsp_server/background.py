"""Runs the analyses that take longer than a message may wait, and has them give way while one is answered."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from plint.engine.protocol import Cancelled
from plint.project.interruption import interruptible

T = TypeVar("T")

# The answer may need a lock that the analysis holds, so it waits only once for each message, and no longer than this.
_LONGEST_PAUSE_SECONDS = 0.1


class Background:
    """It has one thread, so a job that is cancelled before its turn never starts."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "inference")
        # While the server is busy, the event that it will set when it is done.
        self._answered: threading.Event | None = None

    async def run(self, job: Callable[[], T]) -> T:
        """Cancelling stops the job at its next checkpoint."""
        is_unwanted = threading.Event()

        def work() -> T:
            with self.giving_way(is_unwanted):
                return job()

        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, work)
        finally:
            is_unwanted.set()

    def giving_way(self, is_unwanted: threading.Event) -> AbstractContextManager[None]:
        """For work in any thread but the server's own. It raises `Cancelled` once the event is set."""
        awaited = None

        def give_way() -> None:
            nonlocal awaited
            if (answered := self._answered) is not None and answered is not awaited:
                awaited = answered
                answered.wait(_LONGEST_PAUSE_SECONDS)
            if is_unwanted.is_set():
                raise Cancelled

        return interruptible(give_way)

    @contextmanager
    def paused(self) -> Iterator[None]:
        answered = self._answered = threading.Event()
        try:
            yield
        finally:
            self._answered = None
            answered.set()

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
