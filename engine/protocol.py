"""What goes to the worker and what comes back: flat data, with no terms in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from plint.grammar.dialects import Dialect


@dataclass(frozen=True, slots=True)
class Budgets:
    """What one run may spend. 0 lifts a limit."""

    answers: int = 10
    steps: int = 5_000_000
    seconds: float = 5.0
    memory_bytes: int = 1 << 30
    output_bytes: int = 64_000


@dataclass(frozen=True, slots=True)
class Sources:
    """A program as the workspace has read it. The engine never opens a file of the user's."""

    main: str
    dialect: Dialect
    # By path, `main` among them.
    texts: Mapping[str, str]
    # (the loading file, the file specification as `load_key` spells it) to the path that it names.
    loads: Mapping[tuple[str, str], str] = field(default_factory=dict)
    # The file whose module a query is asked in, if that is not `main`.
    context: str | None = None


class Outcome(Enum):
    COMPLETE = "complete"
    MORE = "more"
    LOOP = "loop"
    LIMIT = "limit"
    ERROR = "error"
    UNSUPPORTED = "unsupported"


@dataclass(frozen=True, slots=True)
class Answer:
    # (variable, text that reads back as its value), in the query's order.
    bindings: tuple[tuple[str, str], ...]
    # Residual goals, or "undefined".
    conditions: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class QueryResult:
    query: str
    answers: tuple[Answer, ...]
    outcome: Outcome
    # The uncaught term for `ERROR`, the missing feature for `UNSUPPORTED`.
    error: str | None = None
    # In words: the error, the budget that was spent, or the goal that repeats.
    detail: str = ""
    caveats: tuple[str, ...] = ()
    output: str = ""
    # False for Datalog and tabled answers, which are a set.
    ordered: bool = True
