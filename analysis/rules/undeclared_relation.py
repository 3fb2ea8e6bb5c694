"""The rule undeclared-relation."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.facts.program import Program
from plint.analysis.findings import Finding, Severity
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect


@rule("undeclared-relation", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}), section="Datalog")
def undeclared_relation(program: Program) -> Iterator[Finding]:
    """A relation or a functor is used, and nothing declares it.

    Soufflé rejects the program. A misspelt name is offered the declared one that is nearest. While an include is
    missing or a declaration does not read, a name that might stand there is not reported.

    Bad (souffle):   .decl edge, path(x: symbol, y: symbol)
                     path(x, y) :- egde(x, y).
    Good (souffle):  .decl edge, path(x: symbol, y: symbol)
                     path(x, y) :- edge(x, y).
    """
    from plint.analysis.souffle.program import analysed

    yield from analysed(program).findings("undeclared-relation")
