"""Does one job for each of many files, on all cores when that pays. A process that dies costs one file."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from plint.cli.batch.garbage import Collector
from plint.ide.facade import Job, run_guarded

if TYPE_CHECKING:
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess

Result = TypeVar("Result")

# With less text than this for each process, starting one costs more time than it saves.
_BYTES_PER_PROCESS = 60_000


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_on_files(job: Job[Result], paths: Sequence[str], processes: int = 0) -> Iterator[tuple[str, Result]]:
    """Results as they come. `processes` is the most to use, and 0 is one for each core."""
    sizes = {path: _size(path) for path in paths}
    processes = min(processes or available_cores(), len(paths), sum(sizes.values()) // _BYTES_PER_PROCESS, 60)
    if processes > 1:
        # The largest go first, so that no core is left alone with one at the end.
        yield from _in_processes(job, sorted(paths, key=sizes.__getitem__), processes)
    elif paths:
        with contextlib.closing(job), Collector() as collector:
            for path in paths:
                collector.before_file()
                yield path, run_guarded(job, path)


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0


def _in_processes(job: Job[Result], waiting: list[str], count: int) -> Iterator[tuple[str, Result]]:
    import multiprocessing
    import threading
    from multiprocessing.connection import wait

    can_fork = sys.platform == "linux" and threading.active_count() == 1 and not os.environ.get("PLINT_SPAWN")
    context = multiprocessing.get_context("fork") if can_fork else multiprocessing.get_context("spawn")
    if can_fork:
        job.warm_up()
    else:
        # A new Python would otherwise import from the working folder, which holds the user's files.
        os.environ["PYTHONSAFEPATH"] = "1"
    processes: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, str] = {}

    def start() -> Connection:
        ours, theirs = context.Pipe()
        inherited = [ours, *processes] if can_fork else []
        process = context.Process(target=_serve, args=(job, theirs, inherited))
        process.start()
        processes[ours] = process
        theirs.close()
        return ours

    def give_work(connection: Connection) -> None:
        busy[connection] = waiting.pop()
        with contextlib.suppress(OSError):  # If the process has died, the next read says so.
            connection.send(busy[connection])

    try:
        for _ in range(count):
            give_work(start())
        while busy:
            ready = wait(list(busy))
            for connection in [connection for connection in busy if connection in ready]:
                path = busy.pop(connection)
                try:
                    result = connection.recv()
                except (EOFError, OSError):
                    result = job.failed(path, "the process that worked on it died, perhaps for want of memory")
                    connection = start() if waiting else connection
                if waiting:
                    give_work(connection)
                yield path, result
    finally:
        for connection, process in processes.items():
            connection.close()
            if connection in busy:
                process.terminate()
        for process in processes.values():
            process.join(5)
            process.kill()


def _serve(job: Job[object], connection: Connection, inherited: list[Connection]) -> None:
    import signal

    # The parent handles Ctrl-C. Its request to stop raises an exception here, so that the job cleans up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    for parents_end in inherited:
        parents_end.close()
    ended = contextlib.suppress(EOFError, BrokenPipeError, ConnectionResetError)
    with contextlib.closing(job), Collector() as collector, ended:
        while True:
            collector.before_file()
            connection.send(run_guarded(job, connection.recv()))
