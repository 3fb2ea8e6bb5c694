"""The rule duplicate-definition."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity


@rule("duplicate-definition", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def duplicate_definition(program: Program) -> Iterator[Finding]:
    """A relation, type, branch, functor, component, instance or column is defined twice.

    The usual cause is a file that is included twice: start it with `#pragma once` or `.once`.

    Bad (souffle):   .decl edge(x: symbol, y: symbol)
                     .decl edge(x: symbol, y: symbol, cost: number)
    Good (souffle):  .decl edge(x: symbol, y: symbol)
                     .decl road(x: symbol, y: symbol, cost: number)
    """
    from plint.datalog.souffle.program import analysed

    yield from analysed(program).findings("duplicate-definition")
