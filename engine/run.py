"""A run: the loading of a program, or one query on it, with all that built-ins read and change besides their arguments.

A `Machine` makes a new one each time, so nothing that one run changes is there for the next. The kernel runs one
program at a time in a process, and `current_run` tells a built-in which that is.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Final

from plint.engine._kernel import registers
from plint.engine.streams.output import Output
from plint.engine.streams.table import Streams
from plint.grammar.dialects import Dialect
from plint.grammar.operators import OperatorTable
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Quoting
from plint.grammar.terms import Term, Var

if TYPE_CHECKING:
    from random import Random


class Run:
    def __init__(
        self, database: Any, dialect: Dialect, flags: dict[str, Term], operators: OperatorTable, streams: Streams
    ) -> None:
        # `modules.current_database` gives it with its type.
        self.database = database
        self.dialect = dialect
        self.flags = flags
        self.operators = operators
        self.streams = streams
        # `user_output` and `user_error`, and the current output, which `with_output_to/2` replaces for a while.
        self.user_output = self.output = Output()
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
        """Names variables, in the order in which they are first written."""
        return self.variable_numbers.setdefault(variable, len(self.variable_numbers))

    def read_settings(self) -> ReadSettings:
        flags = self.flags
        return ReadSettings(
            self.dialect, self.operators, Quoting(flags["double_quotes"]), Quoting(flags["back_quotes"])
        )


# Innermost last: a library is loaded in a run of its own, in the middle of another.
open_runs: Final[list[Run]] = []


def current_run() -> Run:
    """Raises `IndexError` if nothing is running."""
    return open_runs[-1]


@contextmanager
def entered(run: Run) -> Iterator[Run]:
    open_runs.append(run)
    try:
        yield run
    finally:
        open_runs.pop()
