"""How tuples are stored: as a dict of sets, so that joins can move a whole set of values at once.

With column 1 as its set column, {(a, 1), (a, 2), (b, 3)} is {a: {1, 2}, b: {3}}. An index has the same shape, for
other key and value columns. Where there is one such column the value stands bare; any other number makes a tuple.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, TypeAlias

from plint.datalog.evaluation.values import Row, Value

Groups: TypeAlias = dict[Value, set[Value]]
# The key columns and the value columns.
Shape: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


def bundle(names: Sequence[str]) -> str:
    """The Python expression for a key or a value that is made of these variables."""
    return names[0] if len(names) == 1 else f"({', '.join(names)})"


def stored_shape(arity: int, set_column: int) -> Shape:
    return tuple(column for column in range(arity) if column != set_column), (set_column,) * bool(arity)


class Relation:
    """Invariant: no set is empty, and every index holds all the tuples."""

    __slots__ = ("_distinct", "arity", "groups", "indexes", "shape", "size")

    def __init__(self, shape: Shape, groups: Groups | None = None, size: int = 0) -> None:
        self.shape = shape
        self.arity = len(shape[0]) + len(shape[1])
        self.groups: Groups = {} if groups is None else groups
        self.size = size
        self.indexes: dict[Shape, Groups] = {}
        self._distinct: dict[int, tuple[int, int]] = {}

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Row]:
        return rows_of(self.shape, self.groups)

    def __contains__(self, row: Any) -> bool:
        keys, values = self.shape
        return _pick(row, values) in self.groups.get(_pick(row, keys), ())

    def group(self, rows: Iterable[Row]) -> Groups:
        """The rows in this relation's shape."""
        groups: Groups = defaultdict(set)
        _row_grouper(self.shape)(rows, groups)
        return groups

    def index(self, shape: Shape) -> Groups:
        if shape == self.shape:
            return self.groups
        found = self.indexes.get(shape)
        if found is None:
            found = self.indexes[shape] = defaultdict(set)
            _regrouper(self.shape, shape)(self.groups, found)
        return found

    def load(self, groups: Groups) -> None:
        """Fills an empty relation, taking the sets as its own."""
        self.groups = groups
        self.size = sum(map(len, groups.values()))
        self.indexes.clear()

    def add(self, groups: Groups) -> Relation:
        """Returns the tuples that were new."""
        own, fresh, count = self.groups, {}, 0
        for key, values in groups.items():
            old = own.get(key)
            if old is None:
                own[key] = values.copy()
            else:
                if not old.isdisjoint(values):
                    values = values - old
                    if not values:
                        continue
                old |= values
            fresh[key] = values
            count += len(values)
        self.size += count
        for shape, index in self.indexes.items():
            _regrouper(self.shape, shape)(fresh, index)
        return Relation(self.shape, fresh, count)

    def remove(self, groups: Groups) -> None:
        for key, values in groups.items():
            if (old := self.groups.get(key)) is not None:
                self.size -= len(old)
                old -= values
                self.size += len(old)
                if not old:
                    del self.groups[key]
        # An index that leaves out a column cannot tell whether another tuple still supports an entry.
        self.indexes = {shape: index for shape, index in self.indexes.items() if sum(map(len, shape)) == self.arity}
        for shape, index in self.indexes.items():
            removed: Groups = defaultdict(set)
            _regrouper(self.shape, shape)(groups, removed)
            for key in removed.keys() & index.keys():
                index[key] -= removed[key]
                if not index[key]:
                    del index[key]

    def distinct(self, column: int) -> int:
        """About how many values a column has: counted again only when the relation has doubled."""
        size, count = self._distinct.get(column, (-1, 0))
        if self.size > 2 * size:
            keys = self.shape[0]
            if column not in keys:
                count = len(set().union(*self.groups.values()))
            elif len(keys) == 1:
                count = len(self.groups)
            else:
                count = len(set(map(itemgetter(keys.index(column)), self.groups)))
            self._distinct[column] = self.size, count
        return max(count, 1)


def rows_of(shape: Shape, groups: Groups) -> Iterator[Row]:
    rows: Iterator[Row] = _row_lister(shape)(groups)
    return rows


def _pick(row: Row, columns: tuple[int, ...]) -> Value:
    return row[columns[0]] if len(columns) == 1 else tuple([row[column] for column in columns])


def _names(columns: Iterable[int]) -> str:
    return bundle([f"c{column}" for column in columns])


def _row(shape: Shape) -> str:
    return "(" + "".join(f"c{column}, " for column in sorted(shape[0] + shape[1])) + ")"


def _function(source: str) -> Callable[..., Any]:
    namespace: dict[str, Callable[..., Any]] = {}
    exec(source, namespace)
    return namespace["run"]


@lru_cache(maxsize=1024)
def _row_grouper(shape: Shape) -> Callable[..., Any]:
    store = f"out[{_names(shape[0])}].add({_names(shape[1])})"
    return _function(f"def run(rows, out):\n for {_row(shape)} in rows: {store}")


@lru_cache(maxsize=1024)
def _row_lister(shape: Shape) -> Callable[..., Any]:
    loops = f"for {_names(shape[0])}, values in groups.items() for {_names(shape[1])} in values"
    return _function(f"def run(groups):\n return ({_row(shape)} {loops})")


@lru_cache(maxsize=4096)
def _regrouper(source: Shape, target: Shape) -> Callable[..., Any]:
    """Emits, to swap two columns: `for c0, values in groups.items(): for c1 in values: out[c1].add(c0)`."""
    entry = f"out[{_names(target[0])}]"
    store = f"{entry}.add({_names(target[1])})"
    if source[1] == target[1]:
        store = f"{entry}.update(values)"
    elif not set(source[1]).isdisjoint(target[0] + target[1]):
        store = f"for {_names(source[1])} in values: {store}"
    return _function(f"def run(groups, out):\n for {_names(source[0])}, values in groups.items():\n  {store}")
