"""The modes that comments declare: `%! name(+In, -Out) is det.`, also after `%%` or a plain `%`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.predicates import Predicate

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_OPENING = re.compile(r"(?:%[%!]?|/\*\*)\s*(?:\w+:)?([a-z]\w*)\((?=\s*[-+?:@!0-9^/])")
_ENDING = re.compile(r"\s*(//)?\s*(?:is\s+(det|semidet|nondet|multi)\b)?")
_MOST_LINES = 4


class DeclaredMode(NamedTuple):
    # A bit for each argument marked `-`, and for each marked `?`.
    outputs: int
    optional: int
    # None if the comment does not say.
    at_most_one_answer: bool | None


def declared_modes(program: Program, predicate: Predicate) -> tuple[DeclaredMode, ...]:
    return program.row(_all_modes, (predicate.name, predicate.arity)) or ()


def _all_modes(program: Program) -> Mapping[tuple[str, int], tuple[DeclaredMode, ...]]:
    return _read(tuple(comment.text for parsed in program.files.values() for comment in parsed.comments))


@lru_cache(maxsize=8)
def _read(comments: tuple[str, ...]) -> Mapping[tuple[str, int], tuple[DeclaredMode, ...]]:
    modes: dict[tuple[str, int], tuple[DeclaredMode, ...]] = {}
    for index, comment in enumerate(comments):
        if opening := _OPENING.match(comment):
            continued = "".join(line.lstrip("%!") for line in comments[index + 1 : index + _MOST_LINES])
            if signature := _signature(comment[opening.end() :] + continued):
                arity, mode = signature
                modes[opening[1], arity] = (*modes.get((opening[1], arity), ()), mode)
    return modes


def _signature(text: str) -> tuple[int, DeclaredMode] | None:
    """`text` starts just after the opening parenthesis."""
    depth, starts = 0, [0]
    for at, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            starts.append(at + 1)
        elif depth < 0:
            signs = [text[start:at].lstrip()[:1] for start in starts]
            outputs, optional = (sum(1 << n for n, sign in enumerate(signs) if sign == kind) for kind in "-?")
            ending = _ENDING.match(text, at + 1)
            assert ending is not None
            is_function = ending[2] in ("det", "semidet") if ending[2] else None
            return len(signs) + 2 * bool(ending[1]), DeclaredMode(outputs, optional, is_function)
    return None
