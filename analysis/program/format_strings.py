"""The directives of a format string, and the arguments that each takes."""

from __future__ import annotations

import re
from typing import NamedTuple

_DIRECTIVE = re.compile(r"~(\d+|\*|`.)?:?(.?)", re.DOTALL)
_TAKEN = {**dict.fromkeys("acdDefghHiIkpqrRsw@", 1), "W": 2, **dict.fromkeys("nNt|+~", 0)}


class Directive(NamedTuple):
    text: str
    letter: str
    # None if there is no such directive.
    takes: int | None


def directives(text: str) -> list[Directive]:
    return [
        Directive(found[0], found[2], _TAKEN[found[2]] + (found[1] == "*") if found[2] in _TAKEN else None)
        for found in _DIRECTIVE.finditer(text)
    ]
