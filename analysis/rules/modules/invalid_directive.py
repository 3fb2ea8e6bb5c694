"""The rule invalid-directive."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from plint.analysis.program.directives import invalid_directives
from plint.analysis.program.plunit_options import invalid_tests
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG, Dialect
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.souffle.program import SouffleProgram


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    yield from program.checked.findings("invalid-directive")


@rule("invalid-directive", Severity.ERROR, dialects=PROLOG | {Dialect.SOUFFLE}, souffle=_in_souffle)
def invalid_directive(program: Program) -> Iterator[Finding]:
    """A directive that the system rejects.

    In Prolog it is a warning, since the rest of the file loads: a malformed predicate indicator, meta-argument or
    operator, an unbalanced `:- if`, a module header that does not come first, `use_module/1` of a file with no module,
    or a wrong plunit option. In Soufflé it is a qualifier, plan, option, inlining or preprocessor line. Two things that
    some versions of Soufflé let pass are warnings: a recursive macro, and a plan on a rule that is not recursive.

    Bad:   :- module(answers, [answer]).
           answer(42).
    Good:  :- module(answers, [answer/1]).
           answer(42).
    Bad (souffle):   .decl same(x: symbol, y: symbol, why: symbol) eqrel
    Good (souffle):  .decl same(x: symbol, y: symbol) eqrel
    """
    for finding in (*invalid_directives(program), *invalid_tests(program)):
        yield replace(finding, severity=Severity.WARNING)
