"""Finds the cycles in a term and cuts them, so that it can be written."""

from __future__ import annotations

from typing import Any

from plint.grammar.terms import Structure, Term, Var, deref, new_var


def cycle_entries(term: Term) -> list[Structure]:
    """The compounds that a depth-first walk meets again inside themselves. Every cycle passes through one."""
    entries: dict[int, Structure] = {}
    is_open: dict[int, bool] = {}
    pending: list[Any] = [term]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            is_open[part[0]] = False
            continue
        while isinstance(part, Var):
            part = part.ref
        if type(part) is list:
            key = id(part)
            state = is_open.get(key)
            if state is None:
                is_open[key] = True
                pending.append((key,))
                pending += part[:0:-1]
            elif state:
                entries[key] = part
    return [entries[key] for key in is_open if key in entries] if entries else []


def cut_cycles(term: Term) -> tuple[Term, list[tuple[Var, Term]]]:
    """A finite skeleton and the equations that make it the term again. An acyclic term needs none."""
    entries = cycle_entries(term)
    if not entries:
        return term, []
    variables = {id(entry): new_var() for entry in entries}
    copies: dict[int, Term] = dict(variables)
    root: list[Any] = ["", term]
    bodies = [entry.copy() for entry in entries]
    pending = [root, *bodies]
    while pending:
        parent = pending.pop()
        for index in range(1, len(parent)):
            part = deref(parent[index])
            if isinstance(part, list):
                if id(part) not in copies:
                    copies[id(part)] = copy = part.copy()
                    pending.append(copy)
                parent[index] = copies[id(part)]
    equations: list[tuple[Var, Term]] = []
    for variable, body in zip(variables.values(), bodies, strict=True):
        # An entry whose cycles all pass through later entries can stand in place. The check is quadratic.
        if len(entries) <= 20 and not _occurs(variable, body):
            variable.ref = body
        else:
            equations.append((variable, body))
    return root[1], equations


def _occurs(variable: Var, term: Term) -> bool:
    seen = set()
    pending = [term]
    while pending:
        part = deref(pending.pop())
        if part is variable:
            return True
        if isinstance(part, list) and id(part) not in seen:
            seen.add(id(part))
            pending += part[1:]
    return False
