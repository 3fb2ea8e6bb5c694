"""What goes to the worker and what comes back: flat data, with no terms in it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import field
from enum import Enum
from typing import Any, Final, NamedTuple, Protocol, TypeAlias

from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.grammar.terms import String, Term, deref

GRACE_SECONDS = 1.0
_LONGEST_SPECIFICATION = 1000


@dataclass(frozen=True, slots=True)
class Budgets:
    """What one run may spend. 0 lifts a limit."""

    answers: int = 10
    # Steps decide, so that every machine gives the same result. They take a few seconds, and the time is a backstop.
    steps: int = 50_000_000
    seconds: float = 20.0
    memory_bytes: int = 1 << 30
    output_bytes: int = 64_000

    def describe(self, budget: str) -> str:
        match budget:
            case "steps":
                return f"stopped after {self.steps:,} steps"
            case "time":
                return f"stopped after {self.seconds:g} s"
            case "output":
                return f"stopped after {self.output_bytes:,} bytes of output"
        if self.memory_bytes:
            return f"stopped: it needs more than {self.memory_bytes >> 20:,} MB of memory"
        return "stopped: it needs more memory than there is"


def patience_for(seconds: float) -> float | None:
    """How long the worker may stay silent over work that has so many seconds. None is for ever."""
    return seconds * 1.1 + GRACE_SECONDS if seconds else None


class FileKind(Enum):
    FILE = "file"
    FOLDER = "folder"
    MISSING = "missing"


class Refused(Exception):
    """A program may not use this path, nor know whether it exists. The argument says why."""


class ProjectFiles(Protocol):
    """How the workspace reads data files on a program's behalf. Each method may raise `Refused`."""

    @property
    def root(self) -> str: ...

    @property
    def folder(self) -> str:
        """The program's working folder."""

    def kind(self, path: str) -> FileKind: ...

    def read(self, path: str) -> bytes: ...

    def listing(self, path: str) -> list[str]: ...

    def stamp(self, path: str) -> Hashable:
        """It changes when the file does, or with a final separator the folder's listing. None if it is missing."""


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
    # Without it, the program can read no data file.
    files: ProjectFiles | None = None
    # Those that the project has put in `user` by the time that `main` is loaded.
    operators: tuple[Operator, ...] = ()
    # A shorter way to the same program, which a query takes if it can.
    revision: Revision | None = field(default=None, compare=False, repr=False)

    @staticmethod
    def of(text: str, dialect: Dialect = Dialect.SWI) -> Sources:
        """A program of one file."""
        return Sources("program.pl", dialect, {"program.pl": text})


class NewText(NamedTuple):
    """For the clause at an offset of a file."""

    path: str
    offset: int
    text: str


@dataclass(frozen=True, slots=True)
class Revision:
    """A program that is likely to be loaded already, with some of its clauses rewritten."""

    base: Sources
    clauses: tuple[NewText, ...]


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


class GoalSite(NamedTuple):
    """A goal as it is written: the offset of its clause in the file, and its own span in that clause."""

    path: str
    clause: int
    start: int
    end: int


class Observation(NamedTuple):
    """What a run is to note besides its answers."""

    coverage: bool = False
    probe: GoalSite | None = None


class Port(Enum):
    CALL = "call"
    EXIT = "exit"
    REDO = "redo"
    FAIL = "fail"


class Sighting(NamedTuple):
    port: Port
    # The goal as it stood then, with a nonterminal's two lists and no operators but the dialect's. None if it is long.
    goal: str | None


# By the path and the offset of each clause: how often its head matched a call, and how often it then succeeded.
Coverage: TypeAlias = dict[tuple[str, int], tuple[int, int]]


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
    # Proven never to end if asked for all its answers. True for `LOOP`, and perhaps for `MORE`, as with `nat(X)`.
    endless: bool = False
    # For `LIMIT`, which budget was spent: "steps", "time", "memory" or "output".
    budget: str | None = None
    # For `ERROR`, the predicate ("name/arity") whose clause raised it, and for a loop the one that repeats, if known.
    predicate: str | None = None
    # The paths, besides the sources, that the run or its loading asked about. A final separator marks a listing.
    read: tuple[str, ...] = ()
    # The paths that the run wrote or deleted, in memory only.
    written: tuple[str, ...] = ()
    steps: int = field(default=0, compare=False, repr=False)
    # These two only if the `Observation` asks for them. A run notes its first 1,000 sightings, or fewer long ones, and
    # has None if the goal cannot be watched.
    coverage: Coverage | None = field(default=None, compare=False, repr=False)
    sightings: tuple[Sighting, ...] | None = field(default=None, repr=False)


def flattened(result: QueryResult) -> tuple[Any, ...]:
    """Pickle looks up the class of an object by its name, which takes longer than a short query."""
    answers = [(each.bindings, each.conditions) for each in result.answers]
    words = result.error, result.detail, result.caveats, result.output
    ending = result.ordered, result.endless, result.budget, result.predicate
    observed = result.read, result.written, result.steps, result.coverage, result.sightings
    return result.query, answers, result.outcome.value, *words, *ending, *observed


def flat_budgets(budgets: Budgets) -> tuple[int, int, float, int, int]:
    return budgets.answers, budgets.steps, budgets.seconds, budgets.memory_bytes, budgets.output_bytes


def unflattened(fields: tuple[Any, ...]) -> QueryResult:
    answers = tuple([Answer(bindings, conditions) for bindings, conditions in fields[1]])
    return QueryResult(fields[0], answers, _OUTCOMES[fields[2]], *fields[3:])


_OUTCOMES: Final = {each.value: each for each in Outcome}


class Cancelled(Exception):
    """`Worker.cancel` stopped the job."""


class JobFailed(Exception):
    """A job gave no result. `budget` is "time" or "memory" if it spent that, and None for an internal error."""

    def __init__(self, detail: str, budget: str | None = None) -> None:
        super().__init__(detail)
        self.detail = detail
        self.budget = budget


def load_key(specification: Term) -> str:
    """A file specification as `Sources.loads` spells it: `a/b`, `'a/b'` and `"a/b"` are all a/b; `library(a/b)`."""
    pieces = []
    parts: list[Term] = [specification]
    for _ in range(_LONGEST_SPECIFICATION):
        if not parts:
            break
        match deref(parts.pop()):
            case ["/", left, right]:
                parts += [right, "/", left]
            case [alias, path]:
                parts += [")", path, "(", alias]
            case String(text) | str(text):
                pieces.append(text)
            case int(number) if number.bit_length() < 64:
                pieces.append(str(number))
            case _:
                pieces.append("?")
    return "".join(pieces)
