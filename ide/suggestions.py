"""What completion offers, and which of many candidates are worth offering."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from typing import NamedTuple

from plint.ide.entities import Kind
from plint.ide.spans import Change

_MOST_SUGGESTIONS = 50
_LEAST_TO_MATCH_INSIDE = 3


class Suggestion(NamedTuple):
    label: str
    kind: Kind
    # What is inserted, and the names of the arguments to put after it.
    text: str
    arguments: tuple[str, ...] = ()
    detail: str = ""
    # Markdown.
    documentation: str = ""
    imports: tuple[Change, ...] = ()


class Candidate(NamedTuple):
    """A possible suggestion. Its details are computed later, since most candidates are never shown."""

    name: str
    # A name that is defined nearer to the cursor has a lower value.
    distance: int
    make: Callable[[], Suggestion]
    arity: int = 0


def word(text: str, kind: Kind, distance: int = 0) -> Candidate:
    return Candidate(text, distance, lambda: Suggestion(text, kind, text))


def matches(name: str, prefix: str) -> bool:
    return name.startswith(prefix) or (len(prefix) >= _LEAST_TO_MATCH_INSIDE and prefix in name)


def best(candidates: Iterable[Candidate], prefix: str) -> list[Suggestion]:
    def rank(candidate: Candidate) -> tuple[bool, int, int, str, int]:
        name = candidate.name
        return not name.startswith(prefix), candidate.distance, len(name), name, candidate.arity

    matching = (candidate for candidate in candidates if matches(candidate.name, prefix))
    return list(dict.fromkeys(candidate.make() for candidate in heapq.nsmallest(_MOST_SUGGESTIONS, matching, key=rank)))
