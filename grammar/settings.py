"""What decides how a clause reads."""

from __future__ import annotations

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
        return ReadSettings(
            dialect,
            default_operators(dialect),
            double_quotes=Quoting(dialect.profile.double_quotes),
            back_quotes=Quoting(dialect.profile.back_quotes),
        )
