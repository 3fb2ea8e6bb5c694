"""Writes out the methods of a dataclass, since those that `dataclasses` makes at run time stay interpreted.

For `@dataclass(frozen=True) class Pair` with `left: int` and `right: int = 0`, it gives `__init__(self, left,
right=0)`, `__eq__`, `__hash__`, `__repr__`, `__reduce__` and the description of fields that `replace` reads.
"""

from __future__ import annotations

import ast
from typing import NamedTuple

_ORDERINGS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}


class Field(NamedTuple):
    name: str
    type: str
    # As source text, the arguments of its `field(...)`. A plain default is under "default".
    options: dict[str, str]

    def has(self, option: str) -> bool:
        return self.options.get(option) != "False"

    @property
    def parameter(self) -> str:
        if "default_factory" in self.options:
            return f"{self.name}: {self.type} | None = None"
        return f"{self.name}: {self.type}" + (f" = {self.options['default']}" if "default" in self.options else "")

    @property
    def assignment(self) -> str:
        """Empty if it is left to `__post_init__`."""
        factory = self.options.get("default_factory")
        fresh = f"({factory})()" if factory else self.options.get("default")
        given = f"{fresh} if {self.name} is None else {self.name}" if factory else self.name
        value = given if self.has("init") else fresh
        return f"self.{self.name} = {value}" if value else ""


class Records:
    """The dataclasses of one module. One may derive from another that comes before it."""

    def __init__(self) -> None:
        self._fields: dict[str, list[Field]] = {}

    def write_out(self, node: ast.ClassDef) -> None:
        """Leaves any other class as it is."""
        decorator = next((each for each in node.decorator_list if decorator_name(each) == "dataclass"), None)
        if decorator is None:
            return
        node.decorator_list.remove(decorator)
        options = {each.arg: ast.literal_eval(each.value) for each in getattr(decorator, "keywords", ())}
        fields = [each for base in base_names(node) if base != "Generic" for each in self._fields[base]]
        for statement in node.body:
            if isinstance(statement, ast.AnnAssign) and "ClassVar" not in ast.unparse(statement.annotation):
                fields.append(_field(statement))
                statement.value = None
        self._fields[node.name] = fields
        defined = {each.name for each in node.body if isinstance(each, ast.FunctionDef)}
        defined |= {ast.unparse(each.targets[0]) for each in node.body if isinstance(each, ast.Assign)}
        for name, text in _members(node.name, fields, options, "__post_init__" in defined).items():
            if name not in defined:
                node.body += ast.parse(text).body


def _field(statement: ast.AnnAssign) -> Field:
    value, options = statement.value, {}
    if isinstance(value, ast.Call) and decorator_name(value) == "field":
        options = {str(each.arg): ast.unparse(each.value) for each in value.keywords}
    elif value is not None:
        options = {"default": ast.unparse(value)}
    return Field(ast.unparse(statement.target), ast.unparse(statement.annotation), options)


def _members(name: str, fields: list[Field], options: dict[str, bool], has_post_init: bool) -> dict[str, str]:
    given = [each for each in fields if each.has("init")]
    steps = [each.assignment for each in fields if each.assignment] + ["self.__post_init__()"] * has_post_init
    names = tuple(each.name for each in given)
    members = {
        "__init__": f"def __init__(self, {', '.join(each.parameter for each in given)}) -> None: "
        + ("; ".join(steps) or "pass"),
        "__match_args__": f"__match_args__ = {names!r}",
        "__dataclass_fields__": f"__dataclass_fields__: ClassVar[Any] = _described_fields({names!r})",
        "__reduce__": f"def __reduce__(self) -> Any: return type(self), {_values('self', given)}",
    }
    if options.get("repr", True):
        shown = ", ".join(f"{each.name}={{self.{each.name}!r}}" for each in fields if each.has("repr"))
        members["__repr__"] = f"def __repr__(self) -> str: _guard(); return f'{name}({shown})'"
    if options.get("eq", True):
        compared = [each for each in fields if each.has("compare")]
        ours, theirs = _values("self", compared), _values("other", compared)
        same = [f"isinstance(other, {name})", "type(other) is type(self)"]
        same += [f"self.{each.name} == other.{each.name}" for each in compared]
        members["__eq__"] = f"def __eq__(self, other: object) -> bool: _guard(); return {' and '.join(same)}"
        if options.get("frozen"):
            members["__hash__"] = f"def __hash__(self) -> int: _guard(); return hash({ours})"
        for method, operator in _ORDERINGS.items() if options.get("order") else ():
            comparison = f"ours: Any = {ours}; return bool(ours {operator} {theirs})"
            members[f"__{method}__"] = f"def __{method}__(self, other: {name}) -> bool: {comparison}"
    return members


def _values(owner: str, fields: list[Field]) -> str:
    return f"({''.join(f'{owner}.{each.name}, ' for each in fields)})"


def decorator_name(node: ast.expr) -> str:
    """Of a decorator, a base class or a called function, without its module and its arguments."""
    while isinstance(node, ast.Call | ast.Subscript):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.attr if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else ""


def base_names(node: ast.ClassDef) -> list[str]:
    return [decorator_name(each) for each in node.bases]
