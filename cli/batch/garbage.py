"""Looks for reference cycles between files, when most of what was made for the last one has been freed already."""

from __future__ import annotations

import gc
import sys
from types import TracebackType

# Inside a file, Python collects only once this many objects have been made and not freed.
_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000
# About 100 MB. After that, it collects whenever the memory in use has grown by half.
_BLOCKS_AT_FIRST = 1_500_000
# Counting the blocks goes through every arena, so it is not done after each small file.
_OBJECTS_BETWEEN_COUNTS = 20_000


class Collector:
    """Python's own pace would spend a sixth of a lint on going through what is still in use."""

    def __enter__(self) -> Collector:
        self._thresholds = gc.get_threshold()
        self._most_blocks = _BLOCKS_AT_FIRST
        self._counted_at = 0
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *self._thresholds[1:])
        return self

    def before_file(self) -> None:
        objects = gc.get_count()[0]
        if abs(objects - self._counted_at) < _OBJECTS_BETWEEN_COUNTS:
            return
        self._counted_at = objects
        if sys.getallocatedblocks() > self._most_blocks:
            gc.collect()
            self._most_blocks = max(_BLOCKS_AT_FIRST, sys.getallocatedblocks() * 3 // 2)

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        # What was made meanwhile would all be gone through at the next allocation. This makes it count as old.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(*self._thresholds)
