"""Analyses in the background give way to messages."""

import asyncio
import threading

from plint.lsp_server.background import Background
from plint.project.interruption import checkpoint


def test_a_cancelled_job_stops_and_the_next_one_runs():
    background, has_started, is_over = Background(), threading.Event(), threading.Event()

    def endless():
        has_started.set()
        while not is_over.is_set():
            checkpoint()

    async def scene():
        task = asyncio.create_task(background.run(endless))
        await asyncio.to_thread(has_started.wait)
        task.cancel()
        return await asyncio.wait_for(background.run(lambda: "next"), 60)

    try:
        assert asyncio.run(scene()) == "next"
    finally:
        is_over.set()
        background.close()


def test_a_job_ends_even_if_a_message_waits_for_it():
    background = Background()

    async def scene():
        with background.paused():
            return await asyncio.wait_for(background.run(lambda: len([checkpoint() for _ in range(5000)])), 60)

    assert asyncio.run(scene()) == 5000
    background.close()
