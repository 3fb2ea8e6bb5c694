"""Arithmetic on integers as Python's own. `Y is X // 2` becomes

    v1 = (v0 // 2) if type(v0) is int and v0 >= 0 else value_of([c0, v0, 2])

so that every other number, and every error, is left to the built-in.
"""

from __future__ import annotations

from typing import Final

from plint.engine.compiler.code import Code, Knowledge
from plint.engine.compiler.terms import dereferenced, value
from plint.engine.templates import Slot, Template
from plint.grammar.terms import Var

COMPARISONS: Final = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_PLAIN: Final = {
    ("+", 2): "({} + {})",
    ("-", 2): "({} - {})",
    ("*", 2): "({} * {})",
    ("-", 1): "(-{})",
    ("abs", 1): "abs({})",
    ("min", 2): "min({}, {})",
    ("max", 2): "max({}, {})",
    ("/\\", 2): "({} & {})",
    ("\\/", 2): "({} | {})",
    ("xor", 2): "({} ^ {})",
}
# Python's operator, and what the two operands must satisfy for it to agree.
_GUARDED: Final = {
    "//": ("//", "{} >= 0", "{} > 0"),
    "rem": ("%", "{} >= 0", "{} > 0"),
    "mod": ("%", None, "{} != 0"),
    "div": ("//", None, "{} != 0"),
    ">>": (">>", None, "0 <= {} < 4096"),
    "<<": ("<<", None, "0 <= {} < 4096"),
}
_DEEPEST: Final = 20


def is_integral(template: Template, known: Knowledge, depth: int = 0) -> bool:
    """Whether `IntegerPath` can take the expression."""
    if type(template) is not tuple and type(template) is not list:
        return type(template) in (int, Var) or (type(template) is Slot and template.index in known.assigned)
    name, *operands = template
    if depth > _DEEPEST or not ((name, len(operands)) in _PLAIN or (name in _GUARDED and len(operands) == 2)):
        return False
    return all(is_integral(operand, known, depth + 1) for operand in operands)


class IntegerPath:
    """Python expressions, and the one condition under which they are all right."""

    def __init__(self, code: Code, known: Knowledge) -> None:
        self._code = code
        self._known = known
        self._names: dict[int | Var, str] = {}
        self._guards: list[str] = []

    @property
    def condition(self) -> str:
        return " and ".join([f"type({name}) is int" for name in self._names.values()] + self._guards) or "True"

    def comparison(self, name: str, left: Template, right: Template) -> str:
        return f"{self.expression(left)} {COMPARISONS[name]} {self.expression(right)}"

    def expression(self, template: Template) -> str:
        if type(template) is int:
            return self._code.unit.constant(template)
        if type(template) is Slot:
            return self._operand(template.index)
        if type(template) is Var:  # In a goal that was put together at run time.
            return self._names.setdefault(template, value(template, self._code, self._known))
        name, *operands = template
        if name not in _GUARDED:
            return _PLAIN[name, len(operands)].format(*map(self.expression, operands))
        operator, *guards = _GUARDED[name]
        left, right = map(self._guarded, operands, guards)
        return f"({left} {operator} {right})"

    def _guarded(self, template: Template, guard: str | None) -> str:
        expression = self.expression(template)
        if guard is None or (type(template) is int and 0 < template < 4096):
            return expression
        name = expression if type(template) not in (tuple, list) else self._code.unit.temporary()
        self._guards.append(guard.format(name if name == expression else f"({name} := {expression})"))
        return name

    def _operand(self, slot: int) -> str:
        if slot not in self._names:
            name = f"v{slot}"
            # A variable that has been bound since it was dereferenced only misses the quick way.
            if slot not in self._known.numbers and slot not in self._known.dereferenced:
                name = dereferenced(name, self._code, self._known)
                if name == f"v{slot}":
                    self._known.dereferenced.add(slot)
            self._names[slot] = name
        return self._names[slot]
