"""The rule unsafe-variable."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.program import Program
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import DATALOG, Dialect
from plint.project.findings import Finding, Severity


@rule("unsafe-variable", Severity.ERROR, dialects=DATALOG)
def unsafe_variable(program: Program) -> Iterator[Finding]:
    """A variable of the head, of a comparison or of a negated goal that nothing binds.

    The rule would hold for infinitely many values of it, so the program is not evaluated. A variable is safe if a
    positive goal binds it, or an equality ties it to safe ones, in whatever order they are written. In textbook
    Datalog a variable that occurs in one negated goal alone means "for no value". Soufflé wants that written `_`.

    Bad (datalog):   room(a). room(b). booked(a).
                     free(R) :- not booked(R).
    Good (datalog):  room(a). room(b). booked(a).
                     free(R) :- room(R), not booked(R).
    """
    from plint.datalog.safety import unsafe_findings

    findings = unsafe_findings(program)
    if program.dialect is Dialect.SOUFFLE:
        from plint.datalog.souffle.program import analysed

        findings = [*findings, *analysed(program).findings("unsafe-variable")]
    yield from {finding.place: finding for finding in findings}.values()
