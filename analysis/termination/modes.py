"""The questions that the prover answers: a predicate, and what is given for each argument."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.symbolic.clauses import Clause, Invoke, Primitive, Procedure, Sequenced
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.signatures import fits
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
    State,
)
from plint.analysis.termination.symbolic.terms import Term
from plint.engine.systems.types import Base, ListOf, Type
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
    NATURAL = "natural"
    # A goal, which is assumed to end.
    GOAL = "goal"

    @property
    def sign(self) -> str:
        return {Given.FRESH: "-", Given.ANYTHING: "?", Given.GOAL: ":"}.get(self, "+")

    @property
    def is_input(self) -> bool:
        return self not in (Given.FRESH, Given.ANYTHING)


_ANY_LIST = ListOf(Base.ANY)
SIGNS = {"+": Given.GROUND, "-": Given.FRESH, "?": Given.ANYTHING}
_KINDS = {
    Given.GROUND: GROUND_TERM | WHOLE,
    Given.FRESH: FREE,
    Given.ANYTHING: ANY,
    Given.COMPLETE: RIGID,
    Given.LIST: RIGID,
    Given.INTEGER: AN_INTEGER,
    Given.NATURAL: AN_INTEGER,
    Given.GOAL: ENDS,
}


class Mode(NamedTuple):
    predicate: Predicate
    # A nonterminal's two hidden arguments count.
    given: tuple[Given, ...]
    # The documented types, to which a witness must keep.
    types: tuple[Type | None, ...] = ()

    def __str__(self) -> str:
        name = quote_atom(self.predicate.name)
        return f"{name}({','.join(each.sign for each in self.given)})" if self.given else name

    def entry(self, procedure: Procedure) -> Procedure:
        """The predicate, behind a clause that lets no negative number through if the mode has none."""
        args = tuple(range(len(self.given)))
        guards = [Primitive(">=", (at, (0,))) for at in args if self.given[at] is Given.NATURAL]
        clause = Clause(args, Sequenced((*guards, Invoke(procedure, args, None))), len(args), None)
        guarded = Procedure(procedure.label, lambda: [clause], is_recursive=False, closures=procedure.closures)
        return guarded if guards else procedure

    def allows(self, args: Sequence[Term]) -> bool:
        """Whether the inputs of a call that has this mode's instantiation are of its types too."""
        implied: dict[Given, Type] = {Given.INTEGER: Base.INTEGER, Given.NATURAL: Base.NONNEG, Given.LIST: _ANY_LIST}
        expected = [(at, implied.get(given)) for at, given in enumerate(self.given)] + list(enumerate(self.types))
        return all(fits(State(), args[at], type_) for at, type_ in expected if type_ and self.given[at].is_input)

    def pattern(self, procedure: Procedure, skeleton: Skeleton) -> Pattern | None:
        """None if the mode does not make its arguments rigid in that skeleton."""
        if Given.LIST in self.given and skeleton != SPINE:
            return None
        kinds = [_KINDS[each] for each in self.given]
        if skeleton == WHOLE_TERM:
            kinds = [_KINDS[Given.GROUND] if kind == RIGID else kind for kind in kinds]
        return Pattern(procedure, tuple(range(len(kinds))), tuple(kinds))
