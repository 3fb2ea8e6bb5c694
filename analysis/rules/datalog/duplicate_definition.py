"""The rule duplicate-definition."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


@rule("duplicate-definition", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def duplicate_definition(program: SouffleProgram) -> Iterator[Finding]:
    """A relation, type, branch, functor, component, instance or column is defined twice.

    The usual cause is a file that is included twice: start it with `#pragma once` or `.once`.

    Bad (souffle):   .decl edge(x: symbol, y: symbol)
                     .decl edge(x: symbol, y: symbol, cost: number)
    Good (souffle):  .decl edge(x: symbol, y: symbol)
                     .decl road(x: symbol, y: symbol, cost: number)
    """
    yield from program.checked.findings("duplicate-definition")
