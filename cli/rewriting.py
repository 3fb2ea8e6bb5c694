"""Hands new texts over: to their files, to standard output, or as a difference that `patch` and `git apply` take."""

from __future__ import annotations

import re
import sys

from plint.cli.errors import UsageError
from plint.cli.terminal import BOLD, CYAN, GREEN, RED, painter
from plint.grammar.decoding import Decoded
from plint.ide.facade import Rewritten, printable

_COLOURS = {"+": GREEN, "-": RED, "@": CYAN}


def print_program(piped: Decoded, text: str) -> None:
    """Prints a program in the encoding that it was read in."""
    try:
        _print_bytes(piped.encode(text))
    except UnicodeError:
        raise UsageError(f"the new text cannot be written in the input's encoding, {piped.encoding}") from None


def print_difference(rewritten: Rewritten, name: str) -> None:
    from difflib import unified_diff

    original = rewritten.original
    assert original is not None
    mark = "\ufeff" if original.bom and original.encoding == "utf-8" else ""
    before, after = (re.findall(r"[^\n]*\n|[^\n]+", mark + text) for text in (original.text, rewritten.text))
    paint, lines = painter(sys.stdout), []
    for index, line in enumerate(unified_diff(before, after, name, name)):
        colour, content = BOLD if index < 2 else _COLOURS.get(line[0]), line.removesuffix("\n")
        content = printable(content.rstrip("\r")) if sys.stdout.isatty() else content
        lines.append((paint(colour, content) if colour else content) + "\n")
        lines += [] if line.endswith("\n") else ["\\ No newline at end of file\n"]
    if sys.stdout.isatty():
        print("".join(lines), end="")
    else:
        # A patch must hold the file's own bytes, which it cannot for UTF-16.
        encoding = "utf-8" if original.encoding.startswith("utf") else original.encoding
        _print_bytes("".join(lines).encode(encoding, "backslashreplace"))


def _print_bytes(data: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
