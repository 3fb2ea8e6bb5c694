"""What is said beside the results, on standard error: notices, progress and summaries. Also colour."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO, TypeVar

from plint.ide.facade import Notice, NoticeKind, printable

HOW_TO_REPORT = (
    "This is a bug in plint. Please report it to the project, with the file, the output of `plint --version`, "
    "and that of the same command with PLINT_TRACEBACK=1 set."
)
BOLD, DIM, RED, GREEN, YELLOW, BLUE, CYAN = "1", "2", "1;31", "32", "1;33", "1;34", "36"

Item = TypeVar("Item")
Paint = Callable[[str, str], str]


def painter(stream: TextIO) -> Paint:
    """Colours text for a terminal, unless NO_COLOR is set, and for anything if FORCE_COLOR is."""
    is_wanted = os.environ.get("FORCE_COLOR", "0") not in ("", "0") or _is_terminal(stream)
    if is_wanted and not os.environ.get("NO_COLOR"):
        return lambda colour, text: f"\x1b[{colour}m{text}\x1b[0m"
    return lambda colour, text: text


def _is_terminal(stream: TextIO) -> bool:
    # The old Windows console prints escape sequences as they are; its successors set one of these.
    understands = sys.platform != "win32" or any(name in os.environ for name in ("WT_SESSION", "TERM_PROGRAM", "TERM"))
    return stream.isatty() and understands and os.environ.get("TERM") != "dumb"


def one_line(text: str) -> str:
    return printable(text).replace("\n", "␊")


def say(text: str) -> None:
    sys.stdout.flush()
    print(text, file=sys.stderr)


def tell(notices: Iterable[Notice], name: Callable[[str], str]) -> bool:
    """Prints the notices, and returns whether any of them means that a file was not processed."""
    troubles = set()
    for notice in sorted(set(notices), key=lambda notice: (notice.path, notice.message)):
        say(one_line(f"plint: {name(notice.path)}: {notice.trouble.value}: {notice.message}"))
        troubles.add(notice.trouble)
    if NoticeKind.INTERNAL in troubles:
        say(HOW_TO_REPORT)
    return bool(troubles - {NoticeKind.SKIPPED})


def show_status(line: str) -> None:
    """Replaces a terminal's last line. An empty line clears it."""
    if _is_terminal(sys.stderr):
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(f"\r{one_line(line)[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)


def with_progress(results: Iterable[Item], total: int, verb: str, quiet: bool) -> Iterator[Item]:
    """Counts the finished files on a terminal's last line, unless the run is over quickly."""
    if quiet or not _is_terminal(sys.stderr):
        yield from results
        return
    due, is_shown = time.monotonic() + 0.3, False
    try:
        for done, result in enumerate(results, 1):
            if time.monotonic() >= due:
                show_status(f"{verb} {done:,} of {total:,} files")
                due, is_shown = time.monotonic() + 0.1, True
            yield result
    finally:
        if is_shown:
            show_status("")
