"""Lists as the standard and GNU Prolog have them: `'[]'` is `[]`, which is an atom, and a list cell is `'.'/2`."""

from __future__ import annotations

from typing import Any

from plint.engine.run import current_run
from plint.grammar.syntax import Node, to_term
from plint.grammar.terms import CONS, NIL, NIL_NAME, Term, Var


def term_of(node: Node, text: str, names: dict[str, Var]) -> Term:
    """The term that was read from the text."""
    root = ["", to_term(node, names)]
    unvisited = [root] if current_run().is_strict and ("'.'" in text or "'[]'" in text) else []
    while unvisited:
        structure = unvisited.pop()
        structure[0] = inner_name(structure[0], len(structure) - 1)
        structure[1:] = [NIL if part == "[]" else part for part in structure[1:]]
        unvisited += [part for part in structure if type(part) is list]
    return root[1]


def inner_name(name: Any, arity: int) -> Any:
    if name is NIL:
        return "[]" if current_run().is_strict else NIL_NAME
    return CONS if name == "." and arity == 2 and current_run().is_strict else name


def outer_name(name: Any) -> Any:
    if name == NIL_NAME or (name == "[]" and current_run().is_strict):
        return NIL
    return "." if name == CONS and current_run().is_strict else name


def is_atom(term: Term) -> bool:
    return type(term) is str or (term is NIL and current_run().is_strict)
