"""The rule not-datalog."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram


@rule("not-datalog", Severity.ERROR, dialects=frozenset({Dialect.DATALOG}))
def not_datalog(program: DatalogProgram) -> Iterator[Finding]:
    """A cut, `fail`, a meta-call or a side effect, none of which means anything bottom-up.

    These stop evaluation. Two things that plint evaluates but pure Datalog lacks are info: a compound term, and a
    base relation that also has rules. `min(X)` in a head, which other systems take for an aggregate, is a warning.

    Bad (datalog):   price(tea, 3). price(cake, 5).
                     cheap(X) :- price(X, P), P < 4, !.
    Good (datalog):  price(tea, 3). price(cake, 5).
                     cheap(X) :- price(X, P), P < 4.
    """
    from plint.datalog.checks.purity import departures_from_datalog

    yield from departures_from_datalog(program)
