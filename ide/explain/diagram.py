"""An explanation of one query, ready to be rendered in any format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from plint.engine.tracing.steps import Mark, Step


class Unexplained(Exception):
    """There is nothing to show. The message says why, for the user."""


class Kind(Enum):
    TREE = "tree"
    PROOF = "proof"
    FAILURE = "failure"
    LOOP = "loop"
    ERROR = "error"
    UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Source:
    """A clause as it is written."""

    # As the user would write it.
    path: str
    # From 1.
    line: int
    text: str
    is_in_main_file: bool

    def __str__(self) -> str:
        return f"line {self.line}" if self.is_in_main_file else f"{self.path}:{self.line}"


class Part(Enum):
    KEPT = "kept"
    STRUCK = "struck"
    # The `false` that ends what is kept.
    ADDED = "added"


@dataclass(frozen=True, slots=True)
class SlicedClause:
    source: Source
    pieces: tuple[tuple[Part, str], ...]


@dataclass(frozen=True, slots=True)
class Slice:
    """A failure slice: the part of a program that loops on its own."""

    query: str
    # What it shows, in a sentence or two.
    caption: str
    clauses: tuple[SlicedClause, ...]
    # How many more clauses are removed entirely.
    unlisted: int
    # The text of each file without what is struck out, to be run.
    files: Mapping[str, str]
    is_proven: bool


@dataclass(frozen=True)
class Diagram:
    kind: Kind
    query: str
    verdict: str
    # Each after its parent, and siblings left to right.
    steps: Sequence[Step]
    # By the origin of a step's clause.
    sources: Mapping[tuple[str, int], Source] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    slice: Slice | None = None
    selects_rightmost: bool = False

    def source(self, step: Step) -> Source | None:
        return self.sources.get(step.clause.origin) if step.clause and step.clause.origin else None

    def children(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.steps]
        for number, step in enumerate(self.steps):
            if step.parent is not None:
                found[step.parent].append(number)
        return found


def successes(steps: Sequence[Step]) -> list[Step]:
    """The answers of a search tree, left to right, reached or not."""
    return [step for step in steps if step.mark is Mark.SUCCESS and not step.subsidiary]


def is_finite(steps: Sequence[Step]) -> bool | None:
    """Whether a search tree is finite. None if it was cut off before that became clear."""
    marks = {step.mark for step in steps}
    return False if Mark.INFINITE in marks else None if Mark.CUT_OFF in marks else True
