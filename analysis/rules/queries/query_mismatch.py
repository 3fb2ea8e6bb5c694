"""The rule `query-mismatch`. `queries.checking` makes its findings, once the queries have run."""

from plint.analysis.rules.registry import describe
from plint.grammar.dialects import EVERY_DIALECT
from plint.project.findings import Severity

describe(
    "query-mismatch",
    Severity.ERROR,
    """A query's answers differ from those pinned under it.

    The `%=` lines under a `%?` query say what it must answer, which makes it a test. Either the program has changed
    for the worse, or the pin is out of date: `plint test` shows the whole difference, and `plint test --update`
    pins the present answers.

    Bad:   colour(red).
           colour(green).
           %? colour(X).
           %= X = red.
    Good:  colour(red).
           colour(green).
           %? colour(X).
           %= X = red ; X = green.
    """,
    dialects=EVERY_DIALECT,
)
