"""Lets the editor pause or stop an analysis that runs in another thread. Python's threads share one core."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

# By thread. It is empty outside an editor, where a checkpoint then costs next to nothing.
_HANDLERS: Final[dict[int, Callable[[], None]]] = {}


@contextmanager
def interruptible(handler: Callable[[], None]) -> Iterator[None]:
    """This thread calls the handler at each `checkpoint` meanwhile. It may wait, or raise `Cancelled`."""
    thread = threading.get_ident()
    _HANDLERS[thread] = handler
    try:
        yield
    finally:
        del _HANDLERS[thread]


def checkpoint() -> None:
    """A long analysis calls this often, where `Cancelled` leaves nothing wrong, and never under the store's lock."""
    if _HANDLERS and (handler := _HANDLERS.get(threading.get_ident())) is not None:
        handler()
