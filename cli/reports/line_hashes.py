"""SARIF's `primaryLocationLineHash`, by which GitHub knows an alert again.

Its upload action computes the same, and warns of any other value: a polynomial hash of the first 100 UTF-16 units from
the start of the line, without spaces and tabs, and then how many lines so far have had that hash.
"""

from __future__ import annotations

import re
from array import array
from collections import Counter
from sys import byteorder

_WINDOW = 100
_BASE = 37
_END_OF_FILE = 0xFFFF
_MASK = (1 << 64) - 1


def line_hashes(text: str) -> list[str]:
    plain = re.sub(r"\r\n?", "\n", text).replace(" ", "").replace("\t", "")
    units = array("H", plain.encode(f"utf-16-{byteorder[0]}e", "surrogatepass"))
    starts = [0, *(index + 1 for index, unit in enumerate(units) if unit == ord("\n"))]
    units.extend([_END_OF_FILE, *[0] * _WINDOW])
    seen: Counter[int] = Counter()
    hashes = []
    for start in starts:
        value = 0
        for unit in units[start : start + _WINDOW]:
            value = (value * _BASE + unit) & _MASK
        seen[value] += 1
        hashes.append(f"{value:x}:{seen[value]}")
    return hashes
