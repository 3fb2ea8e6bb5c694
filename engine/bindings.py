"""Binding and unbinding: the kernel's trail and unification, and the attributes of variables."""

from __future__ import annotations

from typing import Any, Final

from plint.engine._kernel import Undo as Undo
from plint.engine._kernel import identical as identical
from plint.engine._kernel import on_backtracking as on_backtracking
from plint.engine._kernel import pending as pending
from plint.engine._kernel import registers
from plint.engine._kernel import trail as trail
from plint.engine._kernel import undo_to as undo_to
from plint.engine._kernel import unify as unify
from plint.engine.errors import error
from plint.grammar.terms import AttributedVar, Term, Var

# The values of the flag `occurs_check`, in the kernel's order.
OCCURS_CHECKS: Final = ("false", "true", "error")


def attributes_of(variable: Var) -> dict[str, Any]:
    """By module. Never change the result: use `put_attribute`."""
    return variable.attributes if type(variable) is AttributedVar else {}


def put_attribute(variable: Var, module: str, value: Any) -> None:
    set_attributes(variable, {**variable.attributes, module: value})


def delete_attribute(variable: Var, module: str) -> None:
    set_attributes(variable, {name: value for name, value in variable.attributes.items() if name != module})


def set_attributes(variable: Var, attributes: dict[str, Any]) -> None:
    on_backtracking(_store_attributes, variable, variable.attributes)
    variable.attributes = attributes


def _store_attributes(variable: Var, attributes: dict[str, Any]) -> None:
    variable.attributes = attributes


def attributed_since(mark: int) -> list[Var]:
    """The variables whose attributes were set since `mark`, and that still have some."""
    touched = (
        entry.arguments[0] for entry in trail.since(mark) if type(entry) is Undo and entry.action is _store_attributes
    )
    return [variable for variable in dict.fromkeys(touched) if type(variable) is AttributedVar]


def bindings_since(mark: int) -> list[tuple[Var, Any]]:
    """The value or else the attributes of each variable that changed since `mark`, for `rebind` to put back."""
    trail.protect()
    changed: list[tuple[Var, Any]] = []
    for entry in trail.since(mark):
        if isinstance(entry, Var):
            changed.append((entry, entry.ref))
        elif entry.action is _store_attributes and (variable := entry.arguments[0]).ref is None:
            changed.append((variable, variable.attributes))
    return changed


def rebind(bindings: list[tuple[Var, Any]]) -> None:
    for variable, value in bindings:
        if type(value) is dict:
            set_attributes(variable, value)
        else:
            variable.ref = value
            trail.append(variable)


def checks_occurrences() -> bool:
    return registers.occurs_check != 0


def unify_with_occurs_check(left: Term, right: Term, check: bool = True) -> bool:
    """Whatever the flag says."""
    flag, registers.occurs_check = registers.occurs_check, check
    try:
        return unify(left, right)
    finally:
        registers.occurs_check = flag


def can_unify(left: Term, right: Term) -> bool:
    """Leaves nothing bound, and does not ask the hooks of attributed variables."""
    mark = len(trail)
    unifiable = unify(left, right)
    undo_to(mark)
    return unifiable


def unifier(left: Term, right: Term, check: bool = False) -> list[tuple[Var, Term]] | None:
    """The bindings that unification would make, in order, or None if it would fail. Leaves nothing bound."""
    mark = len(trail)
    made = None
    if unify_with_occurs_check(left, right, check):
        made = [(entry, entry.ref) for entry in trail.since(mark) if isinstance(entry, Var)]
    undo_to(mark)
    return made


def _occurs_error(variable: Var, value: Term) -> None:
    raise error(["occurs_check", variable, value])


registers.occurs_error = _occurs_error
