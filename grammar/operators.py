"""Operator tables. They never change, and equal histories give the same object, so identity is a cheap cache key."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple
from weakref import WeakValueDictionary

from plint.grammar.dialects import Dialect

SPECIFIERS = frozenset({"xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"})
# Each directive copies the table, so a file may not make it grow without end.
MAX_OPERATORS = 1000


class Operator(NamedTuple):
    """The arguments of `op/3`. Priority 0 removes an operator."""

    priority: int
    specifier: str
    name: str


class Fixity(NamedTuple):
    """A priority, and the highest that the operand on each side may have (-1 where there is no operand)."""

    priority: int
    left: int
    right: int
    specifier: str


class OperatorTable:
    __slots__ = ("__weakref__", "_extensions", "_parent", "infix", "names", "postfix", "prefix")

    def __init__(self, parent: OperatorTable | None, operators: Iterable[Operator]) -> None:
        self._parent = parent  # Keeps the parent alive, so that extending it in the same way gives this table again.
        self._extensions: WeakValueDictionary[tuple[Operator, ...], OperatorTable] = WeakValueDictionary()
        self.prefix: dict[str, Fixity] = dict(parent.prefix) if parent else {}
        self.infix: dict[str, Fixity] = dict(parent.infix) if parent else {}
        self.postfix: dict[str, Fixity] = dict(parent.postfix) if parent else {}
        for priority, specifier, name in operators:
            table = self.infix if len(specifier) == 3 else self.prefix if specifier[0] == "f" else self.postfix
            if priority == 0:
                table.pop(name, None)
            else:
                highest = {"x": priority - 1, "y": priority, "f": -1}
                table[name] = Fixity(priority, highest[specifier[0]], highest[specifier[-1]], specifier)
        self.names = frozenset({*self.prefix, *self.infix, *self.postfix})

    def extended(self, operators: Iterable[Operator]) -> OperatorTable:
        added = tuple(operators)
        if not added:
            return self
        table = self._extensions.get(added)
        if table is None:
            table = self._extensions[added] = OperatorTable(self, added)
        return table

    def __iter__(self) -> Iterator[Operator]:
        for table in (self.prefix, self.infix, self.postfix):
            for name, fixity in table.items():
                yield Operator(fixity.priority, fixity.specifier, name)


_ISO = r"""
    1200 xfx :- -->
    1200 fx :- ?-
    1100 xfy ;
    1105 xfy |
    1050 xfy ->
    1000 xfy ,
    900 fy \+
    700 xfx = \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >=
    600 xfy :
    500 yfx + - /\ \/
    400 yfx * / // rem mod div << >>
    200 xfx **
    200 xfy ^
    200 fy - + \
"""


@cache
def default_operators(dialect: Dialect) -> OperatorTable:
    rows = [line.split() for line in (_ISO + dialect.profile.operators).splitlines() if line.strip()]
    return OperatorTable(
        None, [Operator(int(priority), specifier, name) for priority, specifier, *names in rows for name in names]
    )
