"""The rule invalid-component."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


@rule("invalid-component", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def invalid_component(program: SouffleProgram) -> Iterator[Finding]:
    """A component is unknown, inherits from itself, is given the wrong parameters, or overrides what it may not.

    Only a relation that a base component declares as `overridable` can be overridden.

    Bad (souffle):   .comp Graph<T> { .decl edge(x: T, y: T) }
                     .init roads = Graph
    Good (souffle):  .comp Graph<T> { .decl edge(x: T, y: T) }
                     .init roads = Graph<symbol>
    """
    yield from program.checked.findings("invalid-component")
