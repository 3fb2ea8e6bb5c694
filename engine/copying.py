"""Whole-term walks: copies, variables, cycles and variant keys. None recurses, and all end on cyclic terms."""

from __future__ import annotations

from typing import Any

from plint.engine.clock import clock
from plint.grammar.terms import AttributedVar, Term, Var


def copy_term(term: Any, attributes: bool = True, renamed: dict[Var, Any] | None = None) -> Any:
    """A copy that shares no compound and no variable with the term, and so survives backtracking.

    `renamed` maps old variables to what stands for them, and is filled in. Attribute values that are not terms are
    shared, unless they have a method `copied(copy)`, which is given a function that copies terms.
    """
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is list:
        # Most solutions that are collected are one compound of constants, which needs no bookkeeping.
        flat = []
        for part in term:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            if type(part) is not str and type(part) is not int:
                break
            flat.append(part)
        else:
            return flat
    elif not isinstance(term, Var):
        return term
    if renamed is None:
        renamed = {}
    copies: dict[int, list[Any]] = {}
    attributed: list[Var] = []
    root: list[Any] = ["", term]
    unfinished = [root]
    while unfinished:
        structure = unfinished.pop()
        position = -1
        for part in structure:
            position += 1
            kind = type(part)
            if kind is str or kind is int:
                continue
            while kind is Var and part.ref is not None:
                part = part.ref
                kind = type(part)
            if kind is list:
                copy: Any = copies.get(id(part))
                if copy is None:
                    copy = copies[id(part)] = part[:]
                    unfinished.append(copy)
            elif kind is Var or kind is AttributedVar:
                copy = renamed.get(part)
                if copy is None:
                    copy = renamed[part] = Var()
                    copy.ref = None
                    if attributes and kind is AttributedVar:
                        attributed.append(part)
            else:
                copy = part
            structure[position] = copy
    clock.count_cells(3 * len(copies))
    if attributed:
        _copy_attributes(attributed, renamed)
    return root[1]


def _copy_attributes(attributed: list[Var], renamed: dict[Var, Any]) -> None:
    def copy(term: Term) -> Any:
        attributed.extend(v for v in term_variables(term) if type(v) is AttributedVar and v not in renamed)
        return copy_term(term, False, renamed)

    for variable in attributed:
        twin = renamed[variable]
        twin.attributes = {
            module: value.copied(copy) if hasattr(value, "copied") else copy(value)
            for module, value in variable.attributes.items()
        }
        twin.__class__ = AttributedVar


def term_variables(term: Term) -> list[Var]:
    """Depth first, left to right, each once."""
    found: dict[Var, None] = {}
    visited = set()
    parts: list[Any] = [term]
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is list:
            if id(part) not in visited:
                visited.add(id(part))
                parts += part[:0:-1]
        elif isinstance(part, Var):
            found[part] = None
    clock.count_cells(3 * len(visited))
    return list(found)


def is_ground(term: Term) -> bool:
    visited = set()
    parts: list[Any] = [term]
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is list:
            if id(part) not in visited:
                visited.add(id(part))
                parts += part
        elif isinstance(part, Var):
            return False
    clock.count_cells(3 * len(visited))
    return True


def cycle_entries(term: Term) -> list[list[Any]]:
    """The compounds that are reached again from inside themselves. Cutting the term at these leaves it finite."""
    entries: dict[int, list[Any]] = {}
    is_open: dict[int, bool] = {}
    parts: list[Any] = [term]
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is tuple:
            is_open[part[0]] = False
        elif type(part) is list:
            if id(part) not in is_open:
                is_open[id(part)] = True
                parts.append((id(part),))
                parts += part[:0:-1]
            elif is_open[id(part)]:
                entries[id(part)] = part
    return list(entries.values())


def is_cyclic(term: Term) -> bool:
    return bool(cycle_entries(term))


def variant_key(term: Term, limit: int, variables: dict[Var, Any] | None = None) -> tuple[Any, ...] | None:
    """A flat value that is equal for exactly the variants of the term, and fills `variables` in order.

    None if the term has more than `limit` cells (as a cyclic one has) or an attributed variable.
    """
    numbers = {} if variables is None else variables
    key: list[Any] = []
    parts: list[Any] = [term]
    while parts:
        part = parts.pop()
        kind = type(part)
        while kind is Var and part.ref is not None:
            part = part.ref
            kind = type(part)
        if kind is str or kind is int:
            key.append(part)
        elif kind is list:
            if len(key) > limit:
                return None
            key.append((part[0], len(part)))
            parts += part[:0:-1]
        elif kind is Var:
            key.append(numbers.setdefault(part, (len(numbers),)))
        elif kind is AttributedVar:
            return None
        else:
            key.append((repr(part),) if kind is float else part)
    return tuple(key)
