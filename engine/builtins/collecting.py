"""bagof/3 and setof/3: all answers, grouped by the values of the free variables."""

from __future__ import annotations

from functools import partial
from typing import Any

from plint.engine.bindings import identical, unify
from plint.engine.builtins.arguments import each, items_of, new_list
from plint.engine.builtins.ordering import sort_by
from plint.engine.copying import term_variables
from plint.engine.errors import type_error
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic, rewriting
from plint.grammar.terms import NIL, Term, Var, deref, new_var


def _unquantified(goal: Term, bound_terms: list[Any]) -> Term:
    """The goal behind any `Variables^`, which are added to `bound_terms`."""
    module = None
    visited = set()
    while type(goal) is list and len(goal) == 3 and goal[0] in ("^", ":"):
        if id(goal) in visited:
            raise type_error("acyclic_term", goal)
        visited.add(id(goal))
        if goal[0] == "^":
            bound_terms.append(goal[1])
        else:
            module = goal[1]
        goal = deref(goal[2])
    return bound(goal) if module is None else [":", module, goal]


def _collect(kind: str, template: Term, quantified: Term, result: Term) -> Term:
    bound_terms: list[Any] = ["", template]
    goal = _unquantified(quantified, bound_terms)
    hidden = set(term_variables(bound_terms))
    witness = ["v", *(variable for variable in term_variables(goal) if variable not in hidden)]
    found = new_var()
    if len(witness) == 1:
        finish = ["sort" if kind == "set" else "=", found, result]
        return [",", ["findall", template, goal, found], [",", ["\\==", found, NIL], finish]]
    in_order = new_var()
    ordering = [",", ["$share_witnesses", found], ["keysort", found, in_order]]
    grouping = [",", ordering, ["$group", kind, in_order, witness, result]]
    return [",", ["findall", ["-", witness, template], goal, found], grouping]


rewriting("bagof", anything, anything, anything, effect=Effect.INSTANTIATION)(partial(_collect, "bag"))
rewriting("setof", anything, anything, anything, effect=Effect.INSTANTIATION)(partial(_collect, "set"))


@builtin("$share_witnesses", items_of)
def share_witnesses(pairs: list[Any]) -> bool:
    """Witnesses that are variants of each other become identical. They are fresh copies, so nothing else sees that."""
    shared: list[Var] = []
    for pair in pairs:
        if variables := term_variables(pair[1]):
            for variable, first in zip(variables, shared, strict=False):
                unify(first, variable)
            shared += variables[len(shared) :]
    return True


@nondeterministic("$group", atom, items_of, anything, anything)
def group(kind: str, pairs: list[Any], witness: Term, result: Term) -> Solutions:
    """The pairs are sorted by their witnesses."""
    groups: list[tuple[Term, list[Any]]] = []
    for _, found, item in pairs:
        if not groups or not identical(found, groups[-1][0]):
            groups.append((found, []))
        groups[-1][1].append(deref(item))
    return each(["-", witness, result], (["-", found, _collection(kind, items)] for found, items in groups))


def _collection(kind: str, items: list[Any]) -> Term:
    return new_list(sort_by(items, items, unique=True) if kind == "set" else items)
