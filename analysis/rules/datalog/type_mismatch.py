"""The rule type-mismatch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


@rule("type-mismatch", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def type_mismatch(program: SouffleProgram) -> Iterator[Finding]:
    """A value does not fit the column, field or functor that it is given to, or a type is wrongly defined.

    A positive goal narrows a variable to the type of its column, and a head must take every value that is left. Where
    a wider value is meant to go into a subtype, say so with `as(x, Type)`.

    Bad (souffle):   .decl age(person: symbol, years: number)
                     age("kim", "40").
    Good (souffle):  .decl age(person: symbol, years: number)
                     age("kim", 40).
    """
    yield from program.checked.findings("type-mismatch")
