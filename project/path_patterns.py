"""Patterns as `.gitignore` has them, matched as gitignore(5) and Git's `wildmatch` say.

As in Git, names are bytes, and a pattern speaks of one file or folder: what an ignored folder holds is the caller's
business. Matching never backtracks over more than one `*`, so it takes polynomial time.
"""

from __future__ import annotations

import os
import re
import string
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_GRAPH = string.ascii_letters + string.digits + string.punctuation
_CLASSES = {
    b"alnum": string.ascii_letters + string.digits,
    b"alpha": string.ascii_letters,
    b"blank": " \t",
    b"cntrl": "".join(map(chr, (*range(32), 127))),
    b"digit": string.digits,
    b"graph": _GRAPH,
    b"lower": string.ascii_lowercase,
    b"print": _GRAPH + " ",
    b"punct": string.punctuation,
    b"space": " \t\n\r",
    b"upper": string.ascii_uppercase,
    b"xdigit": string.hexdigits,
}
_CLASS = re.compile(rb"\[:([^\]]*):\]")
_STAR = b"*"


class MalformedPattern(ValueError):
    """Git takes such a pattern to match nothing."""


class Pattern(NamedTuple):
    # One for each name in a path. None is `**`, which stands for any number of names.
    names: tuple[re.Pattern[bytes] | None, ...]
    is_negated: bool
    is_for_folders: bool
    # If not, it is matched against the last name alone.
    is_anchored: bool

    def matches(self, names: Sequence[bytes], is_folder: bool) -> bool:
        if self.is_for_folders and not is_folder:
            return False
        names = names if self.is_anchored else names[-1:]
        reached = [0]
        for wanted in self.names:
            if wanted is None:
                reached = list(range(reached[0], len(names) + 1))
            else:
                reached = [index + 1 for index in reached if index < len(names) and wanted.fullmatch(names[index])]
            if not reached:
                return False
        return reached[-1] == len(names)


class Patterns:
    """The lines of one file. Paths are relative to its folder, with `/` between names."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._last_first: list[Pattern] = []
        for line in lines:
            try:
                self._last_first += filter(None, [parse_pattern(line)])
            except MalformedPattern:
                continue
        self._last_first.reverse()

    def verdict(self, path: str, is_folder: bool) -> bool | None:
        """Whether the last line that matches this very path ignores it. None if no line matches."""
        names = os.fsencode(path).split(b"/")
        return next((not each.is_negated for each in self._last_first if each.matches(names, is_folder)), None)

    def cover(self, path: str, is_folder: bool = False) -> bool:
        """Whether the path is ignored, or a folder above it is."""
        folders = (path[:end] for end, character in enumerate(path) if character == "/")
        return any(self.verdict(folder, True) for folder in folders) or bool(self.verdict(path, is_folder))


def parse_pattern(line: str) -> Pattern | None:
    """None for a comment or a blank line. Raises `MalformedPattern`."""
    try:
        text = _without_trailing_spaces(os.fsencode(line))
    except UnicodeError:
        raise MalformedPattern("it is no file name") from None
    if not text or text.startswith(b"#"):
        return None
    is_negated, is_for_folders = text.startswith(b"!"), text.endswith(b"/")
    text = text.removeprefix(b"!").removesuffix(b"/")
    is_anchored = b"/" in text
    parts = _parts(text.removeprefix(b"/"))
    names = [None if len(part) > 1 and set(part) == {_STAR} else _name_pattern(part) for part in parts]
    if names[-1] is None:
        # A final `**` is all that is inside the folder, and not the folder itself.
        names.append(_name_pattern([_STAR]))
    return Pattern(tuple(names), is_negated, is_for_folders, is_anchored)


def _without_trailing_spaces(text: bytes) -> bytes:
    stripped = text.rstrip(b" ")
    is_escaped = (len(stripped) - len(stripped.rstrip(b"\\"))) % 2
    return text[: len(stripped) + is_escaped]


def _parts(text: bytes) -> list[list[bytes]]:
    """For each name, its stars and a regular expression for each other character."""
    parts: list[list[bytes]] = [[]]
    position = 0
    while position < len(text):
        if text[position] == ord("["):
            expression, position = _bracket(text, position + 1)
            parts[-1].append(expression)
        elif text[position] in b"*?":
            parts[-1].append(_STAR if text[position] == ord("*") else b".")
            position += 1
        else:
            byte, position = _character(text, position)
            if byte == ord("/"):
                parts.append([])
            else:
                parts[-1].append(re.escape(bytes([byte])))
    return parts


def _character(text: bytes, position: int) -> tuple[int, int]:
    position += text[position] == ord("\\")
    if position == len(text):
        raise MalformedPattern("it ends in a backslash")
    return text[position], position + 1


def _bracket(text: bytes, position: int) -> tuple[bytes, int]:
    """The set that starts after a `[`, and its end."""
    is_negated = text[position : position + 1] in (b"!", b"^")
    position = first = position + is_negated
    members: set[int] = set()
    previous = None
    while position == first or text[position : position + 1] != b"]":
        if position >= len(text):
            raise MalformedPattern("a `[` is not closed")
        if named := _CLASS.match(text, position):
            if named[1] not in _CLASSES:
                raise MalformedPattern("it names an unknown class of characters")
            members.update(_CLASSES[named[1]].encode())
            previous, position = None, named.end()
        elif text[position] == ord("-") and previous is not None and text[position + 1 : position + 2] not in b"]":
            last, position = _character(text, position + 1)
            members.update(range(previous, last + 1))
            previous = None
        else:
            previous, position = _character(text, position)
            members.add(previous)
    listed = b"".join(b"\\x%02x" % member for member in sorted(members))
    return b"[" + b"^" * is_negated + listed + b"]", position + 1


def _name_pattern(part: list[bytes]) -> re.Pattern[bytes]:
    runs = [b""]
    for piece in part:
        if piece == _STAR:
            runs.append(b"")
        else:
            runs[-1] += piece
    # The earliest place for each run between two stars is as good as any, so the choice need never be undone.
    middle = b"".join(b"(?>.*?%s)" % run for run in runs[1:-1] if run)
    return re.compile(runs[0] + middle + (b".*" + runs[-1] if len(runs) > 1 else b""), re.DOTALL)
