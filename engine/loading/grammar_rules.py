"""Translates grammar rules to clauses: `a --> [x], b` to `a(S0, S) :- S0 = [x|S1], b(S1, S)`."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.clock import clock
from plint.engine.errors import permission_error, type_error
from plint.engine.registry import bound, callable_term, list_prefix
from plint.grammar.terms import CONS, NIL, String, Term, Var, deref, make_list, new_var

_RESERVED: Final = frozenset({(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1), ("{}", 1), (CONS, 2)})
_PARTS_BETWEEN_CHECKS: Final = 10_000


def translate_rule(head: Term, body: Term) -> Term:
    before, after = new_var(), new_var()
    match deref(head):
        case [",", nonterminal, pushback]:
            middle = new_var()
            goals = [",", translate_body(body, before, middle), translate_body(pushback, after, middle)]
            return [":-", _head(nonterminal, before, after), goals]
    return [":-", _head(head, before, after), translate_body(body, before, after)]


def _head(head: Term, before: Term, after: Term) -> Term:
    match head := callable_term(deref(head)):
        case [":", module, inner]:
            return [":", module, _extended(deref(inner), before, after)]
        case [name, *arguments] if (name, len(arguments)) in _RESERVED:
            raise permission_error("define", "dcg_nonterminal", head)
    return _extended(head, before, after)


def _extended(nonterminal: Term, before: Term, after: Term) -> Term:
    goal = callable_term(nonterminal)
    return [goal, before, after] if isinstance(goal, str) else [*goal, before, after]


def translate_body(body: Term, before: Term, after: Term) -> Term:
    root: list[Any] = ["", body]
    holes: list[tuple[list[Any], int, Term, Term]] = [(root, 1, before, after)]
    translated = 0
    while holes:
        parent, position, before, after = holes.pop()
        translated += 1
        if translated % _PARTS_BETWEEN_CHECKS == 0:
            clock.charge(_PARTS_BETWEEN_CHECKS)
        goal: Any
        match part := deref(parent[position]):
            case Var():
                goal = ["phrase", part, before, after]
            case ["," | "->" | "*->" as name, first, second]:
                goal, middle = [name, first, second], new_var()
                holes += [(goal, 2, middle, after), (goal, 1, before, middle)]
            case [";" | "|", first, second]:
                goal = [";", first, second]
                holes += [(goal, 2, before, after), (goal, 1, before, after)]
            case ["\\+", inner]:
                goal = [",", ["\\+", inner], ["=", after, before]]
                holes.append((goal[1], 1, before, new_var()))
            case [":", module, inner] if isinstance(deref(inner), Var):
                goal = ["phrase", part, before, after]
            case [":", module, inner]:
                goal = [":", module, inner]
                holes.append((goal, 2, before, after))
            case ["{}", inner]:
                goal = [",", inner, ["=", after, before]]
            case "!":
                goal = [",", "!", ["=", after, before]]
            case "{}":
                goal = ["=", before, after]
            case String(text):
                goal = ["=", before, make_list([ord(character) for character in text], after)]
            case _ if part is NIL or (type(part) is list and part[0] == CONS and len(part) == 3):
                goal = _terminals(part, before, after)
            case _:
                goal = _extended(part, before, after)
        parent[position] = goal
    translation: Term = root[1]
    return translation


def _terminals(terminals: Term, before: Term, after: Term) -> Term:
    items, tail = list_prefix(terminals)
    if isinstance(tail, Var):
        return [":", "lists", ["append", terminals, after, before]]
    if bound(tail) is not NIL:
        raise type_error("list_or_partial_list", terminals)
    return ["=", before, make_list(items, after)]
