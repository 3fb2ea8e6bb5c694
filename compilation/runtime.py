"""What lowered modules call. It is compiled with them, as `plint._runtime`."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar, cast

from plint import _support

Item = TypeVar("Item")
Value = TypeVar("Value")


def _guard() -> None:
    """The build replaces this by the function in `guard.h`."""


def _lazily(items: Iterable[Item], values_for: Callable[[Item], list[Value]]) -> Iterator[Value]:
    for item in items:
        for value in values_for(item):  # noqa: UP028  # mypyc makes better code of the loop.
            yield value


def _documented(page: str) -> Callable[[Value], Value]:
    def attach(function: Value) -> Value:
        # The docstring of a compiled function cannot be set.
        wrapper: Any = functools.partial(cast(Any, function))
        wrapper.__doc__ = page
        return cast(Value, wrapper)

    return attach


def _unchanged(value: Value) -> Value:
    return value


def _described_fields(names: tuple[str, ...]) -> dict[str, Any]:
    described: dict[str, Any] = {name: dataclasses.field() for name in names}
    for name, each in described.items():
        each.name, each._field_type = name, vars(dataclasses)["_FIELD"]
    return described


def replace(record: Value, /, **changes: Any) -> Value:
    untyped: Any = record
    changed: Value = dataclasses.replace(untyped, **changes)
    return changed


def _speed_up_tuple(named_tuple: Any) -> None:
    defaults = named_tuple._field_defaults
    _support.speed_up_tuple(named_tuple, len(named_tuple._fields), tuple(defaults.values()))
