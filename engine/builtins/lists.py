"""The list and tree predicates that only walk their argument once, which Python does much faster than Prolog."""

from __future__ import annotations

from typing import Any

from plint.engine._kernel import new_variables
from plint.engine.bindings import pending, trail, undo_to, unify
from plint.engine.builtins.arguments import count, new_list, optional, spend
from plint.engine.builtins.ordering import compare
from plint.engine.clock import clock
from plint.engine.errors import resource_error, type_error
from plint.engine.registry import (
    Effect,
    Solutions,
    anything,
    bound,
    builtin,
    integer,
    list_prefix,
    nondeterministic,
    rewriting,
)
from plint.grammar.terms import CONS, NIL, Term, Var, deref, new_var


def _blanks(size: int, tail: Term = NIL) -> Term:
    spend(size)
    return new_variables(size, tail)


@nondeterministic("length", anything, optional(count))
def length(term: Term, size: int | Var) -> Solutions:
    items, tail = list_prefix(term)
    known = len(items)
    spend(known)
    if tail is NIL:
        return unify(size, known)
    if not isinstance(tail, Var):
        raise type_error("list", term)
    if isinstance(size, int):
        return size >= known and unify(tail, _blanks(size - known))
    if tail is size:
        raise resource_error("memory")
    while True:
        yield unify(tail, _blanks(known - len(items))) and unify(size, known)
        known += 1


@rewriting("memberchk", anything, anything)
def memberchk(wanted: Any, items: Any) -> Term | bool:
    kind = type(wanted)
    is_plain = kind is str or kind is int
    mark, woken = len(trail), len(pending)
    walked = 0
    while type(items) is list and items[0] == CONS and len(items) == 3:
        _, item, rest = items
        if is_plain and type(item) is kind:
            if item == wanted:
                return True
        elif unify(wanted, item):
            if len(pending) == woken:
                return True
            # A constraint may still refuse this element.
            undo_to(mark)
            return [";", ["->", ["=", wanted, item], "true"], ["memberchk", wanted, rest]]
        elif len(trail) > mark:
            undo_to(mark)
        items = rest
        while type(items) is Var and items.ref is not None:
            items = items.ref
        walked += 1
        if walked % 100 == 0:
            clock.charge(10)
    if isinstance(items, Var):
        return unify(items, [CONS, wanted, new_var()])
    if items is not NIL:
        raise type_error("list", items)
    return False


@builtin("$skip_list", anything, anything, anything, effect=Effect.INSTANTIATION)
def skip_list(size: Term, term: Term, rest: Term) -> bool:
    items, tail = list_prefix(term)
    spend(len(items))
    return unify(size, len(items)) and unify(rest, tail)


@builtin("$reversed", anything, anything)
def reversed_list(term: Term, result: Term) -> bool:
    """Fails unless the list is proper."""
    items, tail = list_prefix(term)
    return tail is NIL and unify(result, new_list(items[::-1]))


@builtin("$drop", integer, integer, anything, anything)
def drop(index: int, base: int, items: Any, rest: Term) -> bool:
    """`rest` starts at the element numbered `index`, counting from `base`. A partial list grows to reach it."""
    for left in range(index - base, 0, -1):
        if type(items) is not list or items[0] != CONS or len(items) != 3:
            return isinstance(items, Var) and unify(items, _blanks(left, rest))
        items = items[2]
        while type(items) is Var and items.ref is not None:
            items = items.ref
        if left % 100 == 0:
            clock.charge(10)
    return index >= base and unify(rest, items)


@builtin("get_assoc", anything, bound, anything, effect=Effect.INSTANTIATION)
def get_assoc(key: Term, tree: Any, value: Term) -> bool:
    depth = 0
    while type(tree) is list and len(tree) == 6 and tree[0] == "t":
        order = compare(key, tree[1])
        if order == 0:
            return unify(value, tree[2])
        tree = deref(tree[4 if order < 0 else 5])
        depth += 1
        if depth > 100:  # No balanced tree is so deep, but a cyclic one is.
            clock.charge(1)
    if tree != "t":
        raise type_error("btree", tree)
    return False
