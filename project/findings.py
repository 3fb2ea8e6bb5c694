"""What a rule yields. Places are relative to their clause, so a finding outlives edits elsewhere in the file."""

from __future__ import annotations

from enum import Enum

from plint.grammar.clauses import Clause
from plint.grammar.records import dataclass
from plint.grammar.syntax import Node


class Severity(Enum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


@dataclass(frozen=True, slots=True)
class Place:
    """A span in code points: from the start of `clause`, or of the file if there is none."""

    path: str
    start: int
    end: int
    clause: Clause | None = None

    @staticmethod
    def of(clause: Clause, node: Node) -> Place:
        return Place(clause.path, node.start, node.end, clause)


@dataclass(frozen=True, slots=True)
class Edit:
    place: Place
    text: str


@dataclass(frozen=True, slots=True)
class Fix:
    """Edits to the finding's own file, which do not overlap. A safe fix keeps the answers and hides no mistake."""

    title: str
    edits: tuple[Edit, ...]
    safe: bool = False


class Behaviour(Enum):
    """What any Prolog does when asked for all the answers of a witness."""

    LOOPS = "loops"
    RAISES = "raises"
    FAILS = "fails"
    SUCCEEDS = "succeeds"


@dataclass(frozen=True, slots=True)
class Witness:
    """A query that the engine has run, and what happened."""

    query: str
    outcome: Behaviour
    detail: str


@dataclass(frozen=True, slots=True)
class Related:
    place: Place
    message: str


@dataclass(frozen=True, slots=True)
class Finding:
    place: Place
    message: str
    # The best first.
    fixes: tuple[Fix, ...] = ()
    related: tuple[Related, ...] = ()
    witness: Witness | None = None
    # Overrides the rule's own, for a finding that is less than certain.
    severity: Severity | None = None
