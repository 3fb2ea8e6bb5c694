"""Notices when a file that an answer came from changes. It looks for itself, since few editors report every file."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable

Stamps = dict[str, Hashable]

# The stamp of a file that was written while the query ran, which differs from every later one.
_UNSURE = object()


def stamps_of(paths: Iterable[str], started_ns: int, ended_ns: int) -> Stamps:
    """For the paths that a run has just read."""
    stamps = {path: _stamp(path) for path in paths}
    return {path: _UNSURE if stamp and started_ns <= stamp[0] <= ended_ns else stamp for path, stamp in stamps.items()}


def changed_paths(stamps: Stamps) -> list[str]:
    return [path for path, stamp in stamps.items() if _stamp(path) != stamp]


def _stamp(path: str) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
