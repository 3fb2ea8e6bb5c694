"""Measures and caps the memory of this process, on each platform."""

from __future__ import annotations

import mmap
import os
import sys
from functools import cache

# Past this multiple of the budget the system refuses an allocation that no check between steps could have seen coming.
_HARD_CAP_FACTOR = 2


def resident_bytes() -> int:
    if sys.platform == "win32":
        return _working_set()
    pages = _linux_pages()
    if pages:
        return pages[1] * mmap.PAGESIZE
    import resource

    # The peak, which is all that these systems tell. The worker is replaced after it has spent its memory.
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def cap_address_space(budget: int) -> int:
    """Makes a huge allocation raise `MemoryError`, where the system can. Gives `resident_bytes`, read on the way."""
    if sys.platform == "linux" and budget and (pages := _linux_pages()):
        _set_cap(pages[0] * mmap.PAGESIZE + _HARD_CAP_FACTOR * budget + (64 << 20))
        return pages[1] * mmap.PAGESIZE
    lift_cap()
    return resident_bytes()


def lift_cap() -> None:
    _set_cap(None)


def _set_cap(wanted: int | None) -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        if wanted is None or (hard != resource.RLIM_INFINITY and wanted >= hard):
            wanted = hard
        resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def _linux_pages() -> list[int]:
    status = _status_of(os.getpid())
    if sys.platform == "win32" or status is None:
        return []
    return [int(field) for field in os.pread(status, 128, 0).split()[:2]]


@cache
def _status_of(pid: int) -> int | None:
    """It is read for each query, so it is kept open. A forked process needs its own."""
    try:
        return os.open("/proc/self/statm", os.O_RDONLY)
    except OSError:
        return None


if sys.platform == "win32":

    def _working_set() -> int:
        import ctypes

        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, then eight sizes, of which the working set is the second.
        class Counters(ctypes.Structure):
            _fields_ = (("header", ctypes.c_uint32 * 2), ("sizes", ctypes.c_size_t * 8))

        counters = Counters()
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(this_process, ctypes.byref(counters), ctypes.sizeof(counters))
        return int(counters.sizes[1])
