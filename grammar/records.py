"""A `dataclass` that is quick to define, for the modules that every run imports.

The standard one compiles six methods for a frozen class, which came to a quarter of the time for linting a small file.
This one compiles `__init__` alone. `frozen` gives a hash, and it is the type checker that forbids assignment.
"""

from __future__ import annotations

import dataclasses
import operator
from collections.abc import Callable
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(field_specifiers=(dataclasses.field,))
def dataclass(
    *, frozen: bool = False, eq: bool = True, order: bool = False, repr: bool = True, **options: bool
) -> Callable[[Class], Class]:
    def define(plain: Any) -> Any:
        plain.__doc__ = plain.__doc__ or plain.__name__  # Otherwise one is made from the signature.
        defined = dataclasses.dataclass(plain, eq=False, repr=False, **options)
        methods: dict[str, Any] = {"__repr__": _repr} if repr else {}
        if eq:
            compared = [each.name for each in dataclasses.fields(defined) if each.compare]
            key = operator.attrgetter(*compared or ["__class__.__name__"])
            names = ("eq", "lt", "le", "gt", "ge") if order else ("eq",)
            methods |= {f"__{name}__": _comparison(getattr(operator, name), key) for name in names}
            methods["__hash__"] = (lambda self: hash(key(self))) if frozen else None
        for name, method in methods.items():
            if vars(defined).get(name) is None:
                setattr(defined, name, method)
        return defined

    return define


def _comparison(compare: Callable[[Any, Any], bool], key: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: compare(key(self), key(other)) if type(other) is type(self) else NotImplemented


def _repr(self: Any) -> str:
    shown = [f"{each.name}={getattr(self, each.name)!r}" for each in dataclasses.fields(self) if each.repr]
    return f"{type(self).__qualname__}({', '.join(shown)})"
