"""Writes the body of one rule as the tables and conditions of a SELECT."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Final

from plint.datalog.evaluation.notation import value_text
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Record, Value
from plint.datalog.translation.sql_types import SqlType, Types
from plint.grammar.terms import String

_LONGEST_EXPRESSION: Final = 20_000
_COMPARISONS: Final = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "!=": "<>"}
_REMAINDER: Final = "({0} % NULLIF({1}, 0))"
_MODULUS: Final = f"(({_REMAINDER} + {{1}}) % NULLIF({{1}}, 0))"
# `/` on integers truncates in SQLite, and gives a rounded float in DuckDB. So a first estimate is corrected by what it
# leaves over, which is small enough to divide exactly. SQLite takes HUGEINT for its one type of integer.
_ESTIMATE: Final = "CAST({0} / NULLIF({1}, 0) AS HUGEINT)"
_DIVISION: Final = f"CAST({_ESTIMATE} + CAST(({{0}} - {_ESTIMATE} * {{1}} - REST) / {{1}} AS BIGINT) AS BIGINT)"
_QUOTIENT: Final = _DIVISION.replace("REST", _REMAINDER)
_FUNCTIONS: Final = {
    ("+", 2): "({0} + {1})",
    ("-", 2): "({0} - {1})",
    ("*", 2): "({0} * {1})",
    ("/", 2): "(CAST({0} AS DOUBLE) / NULLIF({1}, 0))",
    ("//", 2): _QUOTIENT,
    ("div", 2): _DIVISION.replace("REST", _MODULUS),
    ("rem", 2): _REMAINDER,
    ("%", 2): _REMAINDER,
    ("mod", 2): _MODULUS,
    ("min", 2): "CASE WHEN {0} <= {1} THEN {0} ELSE {1} END",
    ("max", 2): "CASE WHEN {0} >= {1} THEN {0} ELSE {1} END",
    ("-", 1): "(0 - {0})",
    ("+", 1): "{0}",
    ("abs", 1): "abs({0})",
    ("float", 1): "CAST({0} AS DOUBLE)",
    ("strlen", 1): "length({0})",
}
_FOLDS: Final = {"sum": "COALESCE(SUM({}), 0)", "min": "MIN({})", "max": "MAX({})", "mean": "AVG({})"}


class Inexpressible(Exception):
    """The message names what the target notation cannot say."""


@dataclass(frozen=True)
class Table:
    """Names are quoted."""

    name: str
    columns: Sequence[str]
    # False for a table that the user fills, which may repeat a row.
    distinct: bool = True


def literal(value: Value, kind: SqlType) -> str:
    if type(value) is Record:
        raise Inexpressible(f"a compound term, list or record, such as {value_text(value)[:60]}")
    if type(value) in (str, String):
        text = value if type(value) is str else value.text
        if "\0" in text or (not text.isascii() and any("\ud800" <= character <= "\udfff" for character in text)):
            raise Inexpressible("a symbol with a NUL or a lone surrogate in it")
        if kind is SqlType.MIXED and _looks_numeric(text):
            raise Inexpressible(f"the symbol {value_text(value)} in a column that also holds numbers")
        return "'" + text.replace("'", "''") + "'"
    if type(value) is int and -(1 << 63) < value < 1 << 63:
        return str(value)
    if type(value) is float and math.isfinite(value):
        # Without an exponent, DuckDB would read a decimal.
        return repr(value) if "e" in repr(value) else f"{value!r}e0"
    raise Inexpressible(f"the number {value_text(value)[:60]}")


def _looks_numeric(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


@dataclass
class Source:
    table: str
    alias: str
    # The alias's columns, each with what it must equal.
    matches: list[tuple[str, str]] = field(default_factory=list)
    # A column that is NULL only where an outer join found no row.
    witness: str = ""


class Select:
    def __init__(
        self, rule: FlatRule, types: Types, table: Callable[[Key], Table], aliases: Iterator[str], counts: bool = False
    ) -> None:
        """`counts` is whether the rows will be aggregated, so that a repeated one would matter."""
        self.rule, self.types, self.table, self.aliases, self.counts = rule, types, table, aliases, counts
        self.values = {slot: literal(value, types.slot(rule, slot)) for slot, value in rule.constants.items()}
        self.sources: list[Source] = []
        self.tests: list[str] = []

    def add(self, body: Sequence[Operation], recursive: tuple[Operation, Table, str] | None = None) -> None:
        """`recursive` is the scan to start from, the table that it reads instead, and that table's alias."""
        for operation in order(body, self.values, _connected_first, (), recursive and recursive[0])[0]:
            if recursive and operation is recursive[0]:
                self._scan(operation, *recursive[1:])
            elif operation.kind is Kind.SCAN:
                self._scan(operation, self.table(operation.subject), next(self.aliases))
            else:
                self._operate(operation)
        if len(self.sources) > 60:
            raise Inexpressible("a join of more than 60 relations, which SQLite does not run")

    def text(self, columns: str, separator: str = " ") -> str:
        matches = [f"{column} = {value}" for source in self.sources for column, value in source.matches]
        tables = ", ".join(f"{source.table} AS {source.alias}" for source in self.sources)
        conditions = f"{separator if separator == ' ' else separator + '  '}AND ".join(matches + self.tests)
        parts = [f"SELECT {columns}", tables and f"FROM {tables}", conditions and f"WHERE {conditions}"]
        return separator.join(part for part in parts if part)

    def _scan(self, scan: Operation, table: Table, alias: str) -> None:
        name = f"(SELECT DISTINCT * FROM {table.name})" if self.counts and not table.distinct else table.name
        self.sources.append(source := Source(name, alias, witness=f"{alias}.{table.columns[0]}"))
        for slot, column in zip(scan.args, table.columns, strict=False):
            if slot in self.values:
                source.matches.append((f"{alias}.{column}", self.values[slot]))
            else:
                self.values[slot] = f"{alias}.{column}"

    def _bind(self, slot: int | None, value: str, may_be_null: bool = False) -> None:
        assert slot is not None
        if len(value) > _LONGEST_EXPRESSION:
            raise Inexpressible("so long a chain of computed values")
        if slot in self.values:
            self.tests.append(f"{self.values[slot]} = {value}")
        else:
            self.values[slot] = value
            self.tests += [f"{value} IS NOT NULL"] * may_be_null

    def _inner(self, operation: Operation) -> Select:
        inner = Select(self.rule, self.types, self.table, self.aliases, operation.kind is Kind.FOLD)
        inner.values.update({slot: self.values[slot] for slot in operation.args})
        inner.add(operation.body)
        return inner

    def _operate(self, operation: Operation) -> None:
        args = operation.args
        match operation.kind:
            case Kind.SAME:
                known, other = args if args[0] in self.values else args[::-1]
                self._bind(other, self.values[known])
            case Kind.CHECK if operation.subject.name in _COMPARISONS:
                self.tests.append(f" {_COMPARISONS[operation.subject.name]} ".join(self.values[slot] for slot in args))
            case Kind.COMPUTE:
                template = self._function(operation)
                self._bind(operation.result, template.format(*self._operands(operation)), "NULLIF" in template)
            case Kind.ABSENT:
                self.tests.append(f"NOT EXISTS ({self._inner(operation).text('1')})")
            case Kind.FOLD:
                self._bind(operation.result, self._fold(operation), operation.subject.name not in ("count", "sum"))
            case Kind.BUILD:
                raise Inexpressible("a compound term, list or record")
            case _:
                raise Inexpressible(f"the built-in {operation.subject.name}")

    def _operands(self, operation: Operation) -> list[str]:
        """DuckDB computes in 32 bits with literals, and with a view's column of literals, so one operand is widened."""
        operands = [self.values[slot] for slot in operation.args]
        are_integers = all(self.types.slot(self.rule, slot) is SqlType.INTEGER for slot in operation.args)
        is_wide = any(operand.startswith(("(", "CAST")) for operand in operands)
        if operation.subject.name in ("+", "-", "*", "abs") and are_integers and not is_wide:
            operands[-1] = f"CAST({operands[-1]} AS BIGINT)"
        return operands

    def _function(self, operation: Operation) -> str:
        name, arity = operation.subject.name, len(operation.args)
        kinds = {self.types.slot(self.rule, slot) for slot in operation.args}
        assert operation.result is not None
        if name == "cat":
            return "(" + " || ".join(f"{{{number}}}" for number in range(arity)) + ")"
        if (name, arity) not in _FUNCTIONS:
            raise Inexpressible(f"the function {name}")
        if name not in ("strlen", "min", "max") and not kinds <= {SqlType.INTEGER, SqlType.FLOAT}:
            raise Inexpressible("arithmetic on a column that holds symbols")
        if name == "/" and self.types.slot(self.rule, operation.result) is SqlType.INTEGER:
            return _QUOTIENT
        return _FUNCTIONS[name, arity]

    def _fold(self, operation: Operation) -> str:
        name, inner = operation.subject.name, self._inner(operation)
        if name == "count":
            return f"({inner.text('COUNT(*)')})"
        if name not in _FOLDS:
            raise Inexpressible(f"the aggregate {name}, which makes a list")
        if name in ("sum", "mean") and self.types.slot(self.rule, operation.value) in (SqlType.TEXT, SqlType.MIXED):
            raise Inexpressible("arithmetic on a column that holds symbols")
        value = inner.values[operation.value]
        if any(value.startswith(f"{source.alias}.") for source in inner.sources):
            return f"({inner.text(_FOLDS[name].format(value))})"
        # An aggregate of outer columns alone would belong to the outer query.
        return f"(SELECT {_FOLDS[name].format('v')} FROM ({inner.text(f'{value} AS v')}) AS {next(self.aliases)})"


def _connected_first(scan: Operation, bound: set[int]) -> float:
    return float(bound.isdisjoint(scan.args))
