"""What a column of a relation holds: a symbol (`str`), a number, a `String`, or a `Record`."""

from __future__ import annotations

from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any, Final, TypeAlias, final
from weakref import WeakValueDictionary

Value: TypeAlias = Any
Row: TypeAlias = tuple[Value, ...]


@final
class Record:
    """A compound term, a Soufflé record or a branch of an algebraic type. Make one with `record`.

    Equal records are one object, so hashing and comparing cost the same at any depth.
    """

    __slots__ = ("__weakref__", "parts")
    # The name, then the arguments.
    parts: tuple[Value, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        # Flat, because pickle would recurse once for each element of a list.
        numbers: dict[Record, int] = {}
        table = []
        for inner in bottom_up(self):
            table.append(tuple([numbers[part]] if type(part) is Record else part for part in inner.parts))
            numbers[inner] = len(numbers)
        return _from_table, (table,)

    def __repr__(self) -> str:
        return f"Record({self.parts[0]!r}/{len(self.parts) - 1})"


_records: WeakValueDictionary[tuple[Value, ...], Record] = WeakValueDictionary()


def record(*parts: Value) -> Record:
    """`record("f", 1, "a")` is f(1, a)."""
    found = _records.get(parts)
    if found is None:
        found = _records[parts] = Record()
        found.parts = parts
    return found


def bottom_up(root: Record) -> Iterator[Record]:
    """Each record inside `root` once, after its arguments."""
    seen = set()
    pending = [(root, False)]
    while pending:
        current, expanded = pending.pop()
        if expanded:
            yield current
        elif current not in seen:
            seen.add(current)
            pending.append((current, True))
            pending += [(part, False) for part in current.parts if type(part) is Record]


def _from_table(table: list[tuple[Any, ...]]) -> Record:
    built: list[Record] = []
    for parts in table:
        built.append(record(*[built[part[0]] if type(part) is list else part for part in parts]))
    return built[-1]


EMPTY_LIST: Final = record("[]")


# What functions have to say about the present run, such as that a number wrapped around. The meter starts each anew.
REMARKS: Final[ContextVar[set[str]]] = ContextVar("remarks")


class NoValue(Exception):
    """Raised by a function outside its domain. That instance of the rule derives nothing, and the run says so."""


class EvaluationError(Exception):
    """Ends the run. The message is for the user."""
