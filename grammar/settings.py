"""What decides how a clause reads."""

from __future__ import annotations

from functools import cache

from plint.grammar.dialects import Dialect
from plint.grammar.operators import OperatorTable, default_operators
from plint.grammar.records import dataclass
from plint.grammar.syntax import Quoting


@dataclass(frozen=True, slots=True)
class ReadSettings:
    dialect: Dialect
    operators: OperatorTable
    double_quotes: Quoting
    back_quotes: Quoting

    @staticmethod
    def of(dialect: Dialect) -> ReadSettings:
        """The settings at the top of a file."""
        return _at_the_top(dialect)

    def with_operators(self, operators: OperatorTable) -> ReadSettings:
        return ReadSettings(self.dialect, operators, self.double_quotes, self.back_quotes)


@cache
def _at_the_top(dialect: Dialect) -> ReadSettings:
    profile = dialect.profile
    return ReadSettings(
        dialect, default_operators(dialect), Quoting(profile.double_quotes), Quoting(profile.back_quotes)
    )
