"""What a rule yields when the text alone cannot tell."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from plint.grammar.records import dataclass
from plint.project.findings import Finding, Place

if TYPE_CHECKING:
    from plint.analysis.witnesses.runner import Runner


@dataclass(frozen=True, slots=True)
class Suspicion:
    """A hazard that awaits a run. Making one is cheap: queries and fixes are built only by `settle`."""

    place: Place
    # Gives the last word, which replaces `meanwhile`. None means that there is nothing to report.
    settle: Callable[[Runner], Finding | None]
    # What is certain from the text, and so is shown before any run.
    meanwhile: Finding | None = None
