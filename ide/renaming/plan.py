"""What a rename would change, and where it cannot tell."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from plint.grammar.clauses import ParsedFile
from plint.ide.spans import Change, Span

Changes = dict[str, list[Change]]


class Plan(NamedTuple):
    # Places where the old name is data that may be called later, which only the user can judge.
    doubts: Sequence[Span]
    # The changes by file, with those places or without them. Raises `Refused`.
    changes: Callable[[bool], Changes]


def certain(changes: Changes) -> Plan:
    return Plan((), lambda _: {path: each for path, each in changes.items() if each})


def where(parsed: ParsedFile, offset: int) -> str:
    return f"on line {parsed.lines.position(offset)[0] + 1} of {os.path.basename(parsed.path)}"
