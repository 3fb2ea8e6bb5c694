"""The rule `unused-ignore`. `suppressions` makes its findings, once all other rules have run."""

from plint.analysis.rules.registry import describe
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Severity

describe(
    "unused-ignore",
    Severity.INFO,
    """A suppression comment silences nothing.

    It has outlived its finding, stands on the wrong line, or misspells a rule. Left in place, it would hide the next
    real finding there. A comment for a rule that is switched off is not reported.

    Bad:   first([X|_], X).  % plint: ignore[singleton-variable]
    Good:  first([X|_], X).
    """,
    dialects=EVERY_DIALECT,
)
