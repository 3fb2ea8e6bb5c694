"""Binding and unbinding: the trail, unification, and the attributes of variables.

Backtracking sets `entry.ref = None` for each trail entry. That unbinds a variable, and runs the action of an `Undo`.
"""

from __future__ import annotations

from collections.abc import Callable
from math import copysign
from typing import Any, Final

from plint.engine.clock import clock
from plint.engine.errors import error
from plint.grammar.terms import AttributedVar, Term, Var

trail: Final[list[Any]] = []
# (attributes, value, variable) for each attributed variable that was bound and whose hooks have not run yet.
pending: Final[list[tuple[dict[str, Any], Term, Var]]] = []

# Unification keeps no record of where it has been until it has compared this many compounds.
_CYCLE_SUSPICION: Final = 5000
_WIDE: Final = 16
_POSITIONS: Final = [tuple(range(1, size)) for size in range(_WIDE)]


class Undo:
    """A trail entry that calls `action(*arguments)`."""

    __slots__ = ("action", "arguments")

    def __init__(self, action: Callable[..., object], arguments: tuple[Any, ...]) -> None:
        self.action = action
        self.arguments = arguments

    def _run(self, _: None) -> None:
        self.action(*self.arguments)

    ref = property(None, _run)


class OccursCheck:
    """The flag `occurs_check`, where unification can read it cheaply."""

    __slots__ = ("mode",)

    def __init__(self) -> None:
        self.mode: str | None = None  # Or "true", or "error".


occurs_check: Final = OccursCheck()


def on_backtracking(action: Callable[..., object], *arguments: Any) -> None:
    trail.append(Undo(action, arguments))


def undo_to(mark: int) -> None:
    """Takes back all that happened since `mark = len(trail)`."""
    while len(trail) > mark:
        trail.pop().ref = None


def bind(variable: Var, value: Term) -> None:
    """Binds an unbound variable, attributed or not, to a dereferenced term other than itself."""
    if type(variable) is Var:
        variable.ref = value
        trail.append(variable)
    elif type(value) is Var:
        value.ref = variable
        trail.append(value)
    else:
        trail.append(Undo(_unbind_attributed, (variable, variable.attributes)))
        pending.append((variable.attributes, value, variable))
        variable.__class__ = Var
        variable.ref = value
        clock.interrupt()


def _unbind_attributed(variable: Var, attributes: dict[str, Any]) -> None:
    variable.ref = None
    variable.__class__ = AttributedVar
    variable.attributes = attributes
    if pending and pending[-1][2] is variable:
        pending.pop()


def attributes_of(variable: Var) -> dict[str, Any]:
    """By module. Never change the result: use `put_attribute`."""
    return variable.attributes if type(variable) is AttributedVar else {}


def put_attribute(variable: Var, module: str, value: Any) -> None:
    set_attributes(variable, {**attributes_of(variable), module: value})


def delete_attribute(variable: Var, module: str) -> None:
    set_attributes(variable, {name: value for name, value in attributes_of(variable).items() if name != module})


def set_attributes(variable: Var, attributes: dict[str, Any]) -> None:
    trail.append(Undo(_store_attributes, (variable, attributes_of(variable))))
    _store_attributes(variable, attributes)


def _store_attributes(variable: Var, attributes: dict[str, Any]) -> None:
    variable.__class__ = AttributedVar if attributes else Var
    variable.attributes = attributes


def attributed_since(mark: int) -> list[Var]:
    """The variables whose attributes were set since `mark`, and that still have some."""
    touched = (
        entry.arguments[0] for entry in trail[mark:] if type(entry) is Undo and entry.action is _store_attributes
    )
    return [variable for variable in dict.fromkeys(touched) if type(variable) is AttributedVar]


def bindings_since(mark: int) -> list[tuple[Var, Any, dict[str, Any]]]:
    """The value or the attributes of each variable that changed since `mark`, for `rebind` to put back."""
    changed = dict.fromkeys(
        entry.arguments[0] if type(entry) is Undo else entry
        for entry in trail[mark:]
        if type(entry) is not Undo or entry.action in (_store_attributes, _unbind_attributed)
    )
    return [(variable, variable.ref, attributes_of(variable)) for variable in changed]


def rebind(bindings: list[tuple[Var, Any, dict[str, Any]]]) -> None:
    for variable, value, attributes in bindings:
        if value is None:
            set_attributes(variable, attributes)
        else:
            variable.ref = value
            trail.append(variable)


def same_float(left: float, right: float) -> bool:
    """As terms: NaN is itself, and 0.0 is not -0.0."""
    if left == right:
        return left != 0.0 or copysign(1.0, left) == copysign(1.0, right)
    return left != left and right != right


def unify(left: Any, right: Any) -> bool:
    """May leave bindings behind when it fails: backtracking takes them back. Ends on cyclic terms."""
    # The hottest function of the engine, so the cases without compounds come first and call nothing.
    while type(left) is Var:
        if left.ref is None:
            while type(right) is Var:
                if right.ref is None:
                    if left is not right:
                        right.ref = left
                        trail.append(right)
                    return True
                right = right.ref
            if occurs_check.mode and not _may_bind(left, right, occurs_check.mode):
                return False
            left.ref = right
            trail.append(left)
            return True
        left = left.ref
    while type(right) is Var:
        if right.ref is None:
            if occurs_check.mode and not _may_bind(right, left, occurs_check.mode):
                return False
            right.ref = left
            trail.append(right)
            return True
        right = right.ref
    if left is right:
        return True
    kind = type(left)
    if kind is type(right):
        if kind is str or kind is int:
            return left == right  # type: ignore[no-any-return]
        if kind is list:
            size = len(left)
            if left[0] != right[0] or size != len(right):
                return False
            # Most unifications end among the first arguments, which need no record of what is still to come.
            for position in _POSITIONS[size] if size < _WIDE and not occurs_check.mode else ():
                a = left[position]
                b = right[position]
                while type(b) is Var and b.ref is not None:
                    b = b.ref
                while type(a) is Var and a.ref is not None:
                    a = a.ref
                if a is b:
                    pass
                elif type(b) is Var:
                    b.ref = a
                    trail.append(b)
                elif type(a) is Var:
                    a.ref = b
                    trail.append(a)
                elif type(a) is str and type(b) is str:
                    if a != b:
                        return False
                elif type(a) is list and type(b) is list:
                    if a[0] != b[0] or not _unify_arguments(a, b, None):
                        return False
                elif not _unify_rare(a, b, None):
                    return False
            return (size < _WIDE and not occurs_check.mode) or _unify_arguments(left, right, occurs_check.mode)
    elif kind is not AttributedVar and type(right) is not AttributedVar:
        return False
    return _unify_rare(left, right, occurs_check.mode)


def unify_with_occurs_check(left: Term, right: Term) -> bool:
    return _unify_arguments(["", left], ["", right], "true")


def can_unify(left: Term, right: Term) -> bool:
    """Leaves nothing bound, and does not ask the hooks of attributed variables."""
    mark = len(trail)
    unifiable = unify(left, right)
    undo_to(mark)
    return unifiable


def unifier(left: Term, right: Term, check: str | None = None) -> list[tuple[Var, Term]] | None:
    """The bindings that unification would make, in order, or None if it would fail. Leaves nothing bound."""
    mark = len(trail)
    made = None
    if _unify_arguments(["", left], ["", right], check):
        variables = [entry.arguments[0] if type(entry) is Undo else entry for entry in trail[mark:]]
        made = [(variable, variable.ref) for variable in variables]
    undo_to(mark)
    return made


def _unify_arguments(left: list[Any], right: list[Any], check: str | None) -> bool:
    """Depth first and left to right. `waiting` holds the compounds whose later arguments are still to come."""
    size = len(left)
    if size != len(right):
        return False
    waiting: Any = None
    visited: set[tuple[int, int]] | None = None
    compounds = 0
    position = 1
    while True:
        if position == size:
            if waiting is None:
                return True
            left, right, position, size, waiting = waiting
        a = left[position]
        b = right[position]
        position += 1
        while type(a) is Var and a.ref is not None:
            a = a.ref
        while type(b) is Var and b.ref is not None:
            b = b.ref
        if a is b:
            continue
        kind = type(a)
        if type(b) is Var:
            if check and not _may_bind(b, a, check):
                return False
            b.ref = a
            trail.append(b)
        elif kind is Var:
            if check and not _may_bind(a, b, check):
                return False
            a.ref = b
            trail.append(a)
        elif kind is list and type(b) is list:
            if a[0] != b[0] or len(a) != len(b):
                return False
            compounds += 1
            if compounds > _CYCLE_SUSPICION:
                if visited is None:
                    visited = set()
                if (id(a), id(b)) in visited:
                    continue
                visited.add((id(a), id(b)))
            if position < size:
                waiting = (left, right, position, size, waiting)
            left = a
            right = b
            position = 1
            size = len(a)
        elif kind is str and type(b) is str:
            if a != b:
                return False
        elif not _unify_rare(a, b, check):
            return False


def _unify_rare(left: Any, right: Any, check: str | None) -> bool:
    if type(right) is AttributedVar:
        left, right = right, left
    if type(left) is AttributedVar:
        if check and not _may_bind(left, right, check):
            return False
        bind(left, right)
        return True
    if type(left) is not type(right):
        return False
    return same_float(left, right) if type(left) is float else bool(left == right)


def _may_bind(variable: Var, value: Term, check: str) -> bool:
    if type(value) is not list or not occurs_in(variable, value):
        return True
    if check == "error":
        raise error(["occurs_check", variable, value])
    return False


def occurs_in(variable: Var, term: Term) -> bool:
    visited = set()
    parts: list[Any] = [term]
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if part is variable:
            return True
        if type(part) is list and id(part) not in visited:
            visited.add(id(part))
            parts += part
    return False
