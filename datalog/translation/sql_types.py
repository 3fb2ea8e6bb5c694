"""Gives each column an SQL type: the declared one, or the one that the program's constants and operations imply."""

from __future__ import annotations

from collections.abc import Hashable
from enum import Enum
from typing import Final

from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, all_operations
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Value


class SqlType(Enum):
    INTEGER = "BIGINT"
    FLOAT = "DOUBLE"
    TEXT = "TEXT"
    # Numbers and symbols in one column.
    MIXED = "VARIANT"


_DECLARED: Final = {"integer": SqlType.INTEGER, "float": SqlType.FLOAT, "symbol": SqlType.TEXT}
_ON_INTEGERS: Final = frozenset({"//", "div", "mod", "rem", "%"})


def type_of_value(value: Value) -> SqlType:
    return SqlType.INTEGER if type(value) is int else SqlType.FLOAT if type(value) is float else SqlType.TEXT


def _join(first: SqlType | None, second: SqlType | None) -> SqlType | None:
    if first is None or second is None or first is second:
        return first or second
    return SqlType.FLOAT if {first, second} == {SqlType.INTEGER, SqlType.FLOAT} else SqlType.MIXED


class Types:
    """Columns and slots that hold the same values form a class, and a class has one type."""

    def __init__(self, program: FlatProgram, declared: bool) -> None:
        self._declared = declared
        self._parents: dict[Hashable, Hashable] = {}
        self._types: dict[Hashable, SqlType | None] = {}
        for key, declaration in program.declarations.items():
            for number, column in enumerate(declaration.columns or ()):
                self._widen((key, number), _DECLARED.get(column.kind))
        for key, rows in program.facts.items():
            for number, values in enumerate(zip(*rows, strict=True) if not declared else ()):
                for kind in set(map(type_of_value, values)):
                    self._widen((key, number), kind)
        operations = [(rule, operation) for rule in program.rules for operation in all_operations(rule.body)]
        for rule in program.rules:
            for slot, value in rule.constants.items():
                self._widen((rule, slot), type_of_value(value))
            for number, slot in enumerate(rule.head):
                self._merge((rule.key, number), (rule, slot))
        for rule, operation in operations:
            self._link(rule, operation)
        for integers in (True, False):
            for rule, operation in operations:
                self._guess(rule, operation, integers)
        while any([self._compute(rule, operation) for rule, operation in operations]):  # noqa: C419
            pass

    def column(self, key: Key, number: int) -> SqlType:
        return self._known((key, number)) or SqlType.TEXT

    def slot(self, rule: FlatRule, slot: int) -> SqlType:
        return self._known((rule, slot)) or SqlType.TEXT

    def _root(self, node: Hashable) -> Hashable:
        while (parent := self._parents.get(node, node)) != node:
            self._parents[node] = self._parents.get(parent, parent)
            node = parent
        return node

    def _known(self, node: Hashable) -> SqlType | None:
        return self._types.get(self._root(node))

    def _widen(self, node: Hashable, kind: SqlType | None) -> bool:
        old = self._known(node)
        self._types[self._root(node)] = new = _join(old, kind)
        return new is not old

    def _merge(self, first: Hashable, second: Hashable) -> None:
        kind = self._known(second)
        self._parents[self._root(second)] = self._root(first)
        self._widen(first, kind)

    def _link(self, rule: FlatRule, operation: Operation) -> None:
        slots = [(rule, slot) for slot in operation.slots]
        if operation.kind is Kind.SCAN:
            for number, slot in enumerate(slots):
                self._merge((operation.subject, number), slot)
        elif operation.kind in (Kind.SAME, Kind.CHECK) and len(slots) == 2:
            self._merge(*slots)
        elif operation.kind is Kind.FOLD and operation.subject.name in ("min", "max"):
            self._merge((rule, operation.value), slots[-1])

    def _guess(self, rule: FlatRule, operation: Operation, integers: bool) -> None:
        """For the inputs that have no facts: what is computed with, or ordered, is a number."""
        if operation.kind not in (Kind.COMPUTE, Kind.CHECK, Kind.FOLD) or operation.subject.name in ("!=", "count"):
            return
        if (operation.subject.name in _ON_INTEGERS) == integers:
            results = {part.result for part in all_operations(rule.body)}
            for slot in (operation.value,) if operation.kind is Kind.FOLD else operation.args:
                if slot not in results and self._known((rule, slot)) is None:
                    self._widen((rule, slot), SqlType.INTEGER if integers else SqlType.FLOAT)

    def _compute(self, rule: FlatRule, operation: Operation) -> bool:
        if operation.kind not in (Kind.COMPUTE, Kind.FOLD):
            return False
        name, result = operation.subject.name, (rule, operation.result)
        if name in ("count", "strlen"):
            return self._widen(result, SqlType.INTEGER)
        if name in ("mean", "float") or (name == "/" and not self._declared):
            return self._widen(result, SqlType.FLOAT)
        kind = None
        for slot in (operation.value,) if operation.kind is Kind.FOLD else operation.args:
            kind = _join(kind, self._known((rule, slot)))
        return self._widen(result, kind)
