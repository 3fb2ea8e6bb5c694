"""Runs the analyses that take longer than a message may wait."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from plint.project.store import cancellable

T = TypeVar("T")


class Background:
    """It has one thread, so a job that is cancelled before its turn never starts."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "inference")

    async def run(self, job: Callable[[], T]) -> T:
        """Cancelling stops the job at its next checkpoint, so that it does not take turns with the next key press."""
        is_unwanted = threading.Event()

        def work() -> T:
            with cancellable(is_unwanted):
                return job()

        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, work)
        finally:
            is_unwanted.set()

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
