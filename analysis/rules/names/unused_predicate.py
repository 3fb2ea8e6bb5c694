"""The rule unused-predicate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from plint.analysis.program.goals import name_place
from plint.analysis.program.hooks import HOOKS
from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Severity
from plint.project.names import Key


@rule("unused-predicate", Severity.INFO, dialects=PROLOG, each=Each.PREDICATE)
def unused_predicate(program: Program, predicate: Predicate) -> Iterator[Finding]:
    """A module defines a predicate, and neither exports nor uses it.

    A name that stands anywhere else in the module, even as data, counts as used.

    Bad:   :- module(shapes, [area/2]).
           area(square(S), A) :- A is S * S.
           half(X, Y) :- Y is X / 2.
    Good:  :- module(shapes, [area/2]).
           area(square(S), A) :- A is S * S.
    """
    if predicate.module != program.module or predicate.exported or predicate.traits.public or predicate.multifile:
        return
    if predicate.name in HOOKS or any(clause.key != predicate.key for clause, _ in program.callers(predicate)):
        return
    if not program.row(_queried, predicate.key) and not program.is_named_outside(predicate):
        first = predicate.clauses[0]
        assert first.head is not None
        yield Finding(name_place(first.source, first.head), f"{predicate} is neither exported nor used")


def _queried(program: Program) -> Mapping[Key, bool]:
    """The predicates that inline queries call."""
    return {
        call.key: True
        for parsed in program.files.values()
        for query in (inline_queries(program, parsed) if "%?" in parsed.text else ())
        if query.clause is not None and query.clause.term is not None
        for call in program.query(query.clause, parsed.path).calls
    }
