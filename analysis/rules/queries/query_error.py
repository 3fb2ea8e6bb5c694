"""The rule `query-error`. `queries.checking` makes its findings, for the editor, which runs every query."""

from plint.analysis.rules.registry import describe
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Severity

describe(
    "query-error",
    Severity.INFO,
    """An inline query with no pin raises an error or loops.

    Only the editor reports this, since `plint check` runs pinned queries alone. If the error or the loop is what the
    query is there to show, pin it with `%= error(Formal).` or `%= loops.`

    Bad:   double(X, Y) :- Y is 2 * X.
           %? double(X, 4).
    Good:  double(X, Y) :- Y is 2 * X.
           %? double(2, Y).
    """,
    dialects=EVERY_DIALECT,
)
