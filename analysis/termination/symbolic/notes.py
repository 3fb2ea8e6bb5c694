"""What a run of clauses takes for granted, and what it has noticed on the way."""

from __future__ import annotations

from enum import Enum, auto

from plint.analysis.termination.symbolic.states import EVALUABLE, WHOLE

INTEGER_INPUTS = "the numbers in the arguments are integers"


class Integers(Enum):
    """Which unknown terms are taken to give integers when they are evaluated."""

    IGNORED = auto()
    # Those that are known to come from the input or from arithmetic on integers.
    TRACKED = auto()
    # All. This holds until the run meets something that could make another kind of number.
    EVERYWHERE = auto()


class MetFractions(Exception):
    """`Integers.EVERYWHERE` does not hold for this program."""


class Notes:
    def __init__(self, integers: Integers) -> None:
        self.integers = integers
        self.assumptions: dict[str, None] = {}
        # Some goal may raise an error or halt.
        self.may_raise = False
        # Some goal may make a term that is written in no clause, as `is/2` and `findall/3` do.
        self.builds_terms = False

    def assume(self, sentence: str) -> None:
        self.assumptions[sentence] = None

    def is_whole(self, kind: int) -> bool:
        if self.integers is Integers.IGNORED or not (kind & WHOLE or self.integers is Integers.EVERYWHERE):
            return False
        if not kind & EVALUABLE:
            self.assume(INTEGER_INPUTS)
        return True

    def meet_fractions(self) -> None:
        if self.integers is Integers.EVERYWHERE:
            raise MetFractions
