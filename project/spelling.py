"""Names that were probably meant, and names that are still free."""

from __future__ import annotations

import re
from collections.abc import Iterable

from plint.grammar.clauses import Clause

_LONGEST_NAME = 60


def nearest(name: str, known: Iterable[str], slips: int = 2) -> str | None:
    """The one that differs least, by a slip or two of the fingers. A short name must be closer than a long one."""
    plain = _plain(name)
    allowed = 0 if len(plain) < 3 else 1 if len(plain) < 8 else slips
    best, least = None, allowed + 1
    for other in known if plain and len(plain) < _LONGEST_NAME else ():
        if other != name and abs(len(other) - len(name)) <= 3 and (simple := _plain(other)):
            is_close = abs(len(simple) - len(plain)) < least and (simple[0] == plain[0] or simple[-1] == plain[-1])
            if is_close and len({*simple} ^ {*plain}) < 2 * least and (distance := _distance(plain, simple)) < least:
                best, least = other, distance
    return best


def _plain(name: str) -> str:
    return name.lower().replace("_", "")


def _distance(one: str, other: str) -> int:
    """Insertions, deletions, changes and swaps of neighbours (Damerau's optimal string alignment)."""
    rows = [list(range(len(other) + 1))]
    for i, letter in enumerate(one, 1):
        row = [i]
        for j, counterpart in enumerate(other, 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != counterpart)))
            if i > 1 and j > 1 and letter == other[j - 2] and counterpart == one[i - 2]:
                row[j] = min(row[j], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]


def unused_name(clause: Clause, stem: str, taken: Iterable[str] = ()) -> str:
    names = {*(variable.name for variable in clause.variables), *taken}
    return next(name for number in range(len(names) + 1) if (name := f"{stem}{number or ''}") not in names)


def whole_word(name: str) -> re.Pattern[str]:
    """Finds the name where it is no part of a longer one. A pattern that starts with a literal is the fastest."""
    return re.compile(rf"{re.escape(name)}(?<!\w{re.escape(name)})(?!\w)")
