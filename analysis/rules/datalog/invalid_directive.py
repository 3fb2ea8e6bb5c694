"""The rule invalid-directive."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


@rule("invalid-directive", Severity.ERROR, dialects=frozenset({Dialect.SOUFFLE}))
def invalid_directive(program: SouffleProgram) -> Iterator[Finding]:
    """A qualifier, plan, option, inlining or preprocessor line that Soufflé rejects.

    Two things that some versions of Soufflé let pass are warnings: a recursive macro, and a plan on a rule that is not
    recursive.

    Bad (souffle):   .decl same(x: symbol, y: symbol, why: symbol) eqrel
    Good (souffle):  .decl same(x: symbol, y: symbol) eqrel
    """
    yield from program.checked.findings("invalid-directive")
