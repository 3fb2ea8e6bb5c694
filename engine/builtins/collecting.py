"""bagof/3 and setof/3: all answers, grouped by the values of the free variables."""

from __future__ import annotations

from functools import partial
from itertools import groupby
from typing import Any

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import each, items_of, new_list
from plint.engine.builtins.ordering import sort_by, sort_keys
from plint.engine.copying import term_variables
from plint.engine.errors import type_error
from plint.engine.registry import Effect, Solutions, anything, atom, bound, nondeterministic, rewriting
from plint.grammar.terms import Term, Var, deref, new_var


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
    return [",", ["findall", ["-", witness, template], goal, found], ["$group", kind, found, ["-", witness, result]]]


rewriting("bagof", anything, anything, anything, effect=Effect.INSTANTIATION)(partial(_collect, "bag"))
rewriting("setof", anything, anything, anything, effect=Effect.INSTANTIATION)(partial(_collect, "set"))


@nondeterministic("$group", atom, items_of, anything)
def group(kind: str, pairs: list[Any], pattern: Term) -> Solutions:
    # Witnesses that are variants of each other become identical. They are fresh copies, so nothing else sees that.
    shared: list[Var] = []
    for pair in pairs:
        variables = term_variables(pair[1])
        for variable, first in zip(variables, shared, strict=False):
            unify(first, variable)
        shared += variables[len(shared) :]
    keyed = sorted(zip(sort_keys([deref(pair[1]) for pair in pairs]), pairs, strict=True), key=lambda entry: entry[0])
    groups = ([pair for _, pair in run] for _, run in groupby(keyed, key=lambda entry: entry[0]))
    return each(pattern, (["-", members[0][1], _collection(kind, members)] for members in groups))


def _collection(kind: str, pairs: list[Any]) -> Term:
    items = [deref(pair[2]) for pair in pairs]
    return new_list(sort_by(items, items, unique=True) if kind == "set" else items)
