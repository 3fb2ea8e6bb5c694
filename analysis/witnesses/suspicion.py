"""What a rule yields when the text alone cannot tell."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from plint.engine.protocol import Budgets
from plint.grammar.records import dataclass
from plint.project.findings import Finding, Place


@dataclass(frozen=True, slots=True, eq=False)
class Suspicion:
    """A possible hazard, which a run of the program will confirm or dismiss. It is data, and cheap to make."""

    place: Place
    # What the rule detected. Its class selects the steps that follow: see `runner.repair_step` and `witness_step`.
    # In Datalog it is a `Trial`.
    evidence: object
    # What is certain from the text. It is shown until the witness step has run, whose result then replaces it.
    provisional_finding: Finding | None = None


# `Worker.call`, or what stands for it.
Call = Callable[[str, Any, Budgets], Any]


class Trial(Protocol):
    """Evidence about a Datalog program, which a short bottom-up run in the worker confirms or dismisses."""

    def finding(self, call: Call) -> Finding | None: ...
