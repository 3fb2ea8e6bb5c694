"""The rule unsafe-variable."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plint.analysis.rules.registry import rule
from plint.grammar.dialects import DATALOG
from plint.project.findings import Finding, Severity

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram
    from plint.datalog.souffle.program import SouffleProgram


def _in_souffle(program: SouffleProgram) -> Iterator[Finding]:
    findings = [*unsafe_variable(program), *program.checked.findings("unsafe-variable")]
    yield from {finding.place: finding for finding in findings}.values()


@rule("unsafe-variable", Severity.ERROR, dialects=DATALOG, souffle=_in_souffle)
def unsafe_variable(program: DatalogProgram) -> Iterator[Finding]:
    """A variable of the head, of a comparison or of a negated goal that nothing binds.

    The rule would hold for infinitely many values of it, so the program is not evaluated. A variable is safe if a
    positive goal binds it, or an equality ties it to safe ones, in whatever order they are written. In textbook
    Datalog a variable that occurs in one negated goal alone means "for no value". Soufflé wants that written `_`.

    Bad (datalog):   room(a). room(b). booked(a).
                     free(R) :- not booked(R).
    Good (datalog):  room(a). room(b). booked(a).
                     free(R) :- room(R), not booked(R).
    """
    from plint.datalog.program import unsafe_findings

    yield from unsafe_findings(program)
