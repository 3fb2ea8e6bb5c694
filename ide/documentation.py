"""Turns the prose of a documentation comment into Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

from plint.ide.markup import block, prose

_FENCES = ("==", "```")
_MOST_CHARACTERS = 4000


def as_markdown(lines: Sequence[str]) -> str:
    pieces: list[str] = []
    example: list[str] | None = None
    for line in textwrap.dedent("\n".join(lines))[:_MOST_CHARACTERS].strip("\n").split("\n"):
        if line.strip() in _FENCES:
            pieces += [] if example is None else [block(textwrap.dedent("\n".join(example)), "prolog")]
            example = [] if example is None else None
        elif example is not None:
            example.append(line)
        else:
            pieces.append(re.sub(r"^(?:\\\* |(?=@\w))", "- ", prose(line.strip())))
    return "\n".join(pieces).strip()
