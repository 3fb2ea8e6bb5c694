"""The questions that the prover answers: a predicate, and what is given for each argument."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.symbolic.clauses import Procedure
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.states import (
    AN_INTEGER,
    ANY,
    ENDS,
    FREE,
    GROUND_TERM,
    RIGID,
    SPINE,
    WHOLE,
    WHOLE_TERM,
    Skeleton,
)
from plint.engine.systems import types
from plint.grammar.writer import quote_atom


class Given(Enum):
    GROUND = "ground"
    FRESH = "fresh"
    ANYTHING = "anything"
    # PlDoc's `+`: no part that gives the term its shape is unbound.
    COMPLETE = "complete"
    # A list with an end, whatever its elements.
    LIST = "list"
    INTEGER = "integer"
    # A goal, which is assumed to end.
    GOAL = "goal"

    @property
    def sign(self) -> str:
        return {Given.FRESH: "-", Given.ANYTHING: "?", Given.GOAL: ":"}.get(self, "+")

    @property
    def is_input(self) -> bool:
        return self not in (Given.FRESH, Given.ANYTHING)


SIGNS = {"+": Given.GROUND, "-": Given.FRESH, "?": Given.ANYTHING}
_KINDS = {
    Given.GROUND: GROUND_TERM | WHOLE,
    Given.FRESH: FREE,
    Given.ANYTHING: ANY,
    Given.COMPLETE: RIGID,
    Given.LIST: RIGID,
    Given.INTEGER: AN_INTEGER,
    Given.GOAL: ENDS,
}


class Mode(NamedTuple):
    predicate: Predicate
    # A nonterminal's two hidden arguments count.
    given: tuple[Given, ...]

    def __str__(self) -> str:
        name = quote_atom(self.predicate.name)
        return f"{name}({','.join(each.sign for each in self.given)})" if self.given else name

    def pattern(self, procedure: Procedure, skeleton: Skeleton) -> Pattern | None:
        """None if the mode does not make its arguments rigid in that skeleton."""
        if Given.LIST in self.given and skeleton != SPINE:
            return None
        kinds = [_KINDS[each] for each in self.given]
        if skeleton == WHOLE_TERM:
            kinds = [_KINDS[Given.GROUND] if kind == RIGID else kind for kind in kinds]
        return Pattern(procedure, tuple(range(len(kinds))), tuple(kinds))


def given_by_documentation(sign: str, type_: types.Type | None) -> Given:
    """A `-` argument may be passed bound, but a caller who does so only narrows the search, cuts aside."""
    if sign.isdigit() or sign in (":", "^", "//"):
        return Given.GOAL
    if sign in ("+", "++") and type_ in (types.Base.INTEGER, types.Base.NONNEG):
        return Given.INTEGER
    if sign == "++" or (sign == "+" and type_ is not None and types.is_ground(type_)):
        return Given.GROUND
    return Given.COMPLETE if sign in ("+", "!") else Given.FRESH if sign in ("-", "--") else Given.ANYTHING
