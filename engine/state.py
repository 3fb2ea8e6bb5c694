"""What built-ins read and change besides their arguments: flags, operators, output, global variables.

One program runs at a time in a process, so there is one `state`. A `Machine` resets it before each query.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from plint.engine._kernel import registers
from plint.engine.streams.output import Output as Output
from plint.engine.streams.table import Streams
from plint.grammar.dialects import Dialect
from plint.grammar.operators import OperatorTable, default_operators
from plint.grammar.terms import Term, Var

if TYPE_CHECKING:
    from random import Random

    from plint.engine.modules import Database
    from plint.grammar.reader import ReadSettings


class State:
    database: Database

    def __init__(self) -> None:
        self.dialect = Dialect.SWI
        self.flags: dict[str, Term] = {}
        self.operators: OperatorTable = default_operators(Dialect.SWI)
        # `user_output` and `user_error`, and the current output, which `with_output_to/2` replaces for a while.
        self.user_output = self.output = Output()
        self.streams = Streams()
        # For whatever else a built-in keeps: see `kept`. What loading left here is copied for each query.
        self.stores: dict[str, dict[Any, Any]] = {}
        self.variable_numbers: dict[Var, int] = {}
        self.seeded: Random | None = None

    @property
    def effects(self) -> int:
        """Goes up whenever something happens that spoils the proof of a loop."""
        return registers.effects

    @effects.setter
    def effects(self, count: int) -> None:
        registers.effects = count

    @property
    def is_strict(self) -> bool:
        """The dialect keeps to the standard where SWI-Prolog does not."""
        return self.dialect.profile.is_strict

    def kept(self, name: str) -> dict[Any, Any]:
        """A dictionary that lasts for the query: global variables, `flag/3`, records. Its values are terms."""
        return self.stores.setdefault(name, {})

    @property
    def random(self) -> Random:
        """Seeded alike for each query, so that hints hold still. Using it counts as an effect."""
        self.effects += 1
        if self.seeded is None:
            from random import Random

            self.seeded = Random(2718)
        return self.seeded

    def variable_number(self, variable: Var) -> int:
        """Orders and names variables: the first that is asked about is the oldest."""
        return self.variable_numbers.setdefault(variable, len(self.variable_numbers))

    def read_settings(self) -> ReadSettings:
        from dataclasses import replace

        from plint.grammar.reader import ReadSettings
        from plint.grammar.syntax import Quoting

        return replace(
            ReadSettings.of(self.dialect),
            operators=self.operators,
            double_quotes=Quoting(self.flags["double_quotes"]),
            back_quotes=Quoting(self.flags["back_quotes"]),
        )


state: Final = State()
