"""The rule undeclared-relation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


@rule("undeclared-relation", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def undeclared_relation(program: SouffleProgram) -> Iterator[Finding]:
    """A relation or a functor is used, and nothing declares it.

    Soufflé rejects the program. A misspelt name is offered the declared one that is nearest. While an include is
    missing or a declaration does not read, a name that might stand there is not reported.

    Bad (souffle):   .decl edge, path(x: symbol, y: symbol)
                     path(x, y) :- egde(x, y).
    Good (souffle):  .decl edge, path(x: symbol, y: symbol)
                     path(x, y) :- edge(x, y).
    """
    yield from program.checked.findings("undeclared-relation")
