"""The standard order of terms, and sorting by it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from typing import Any, Final

from plint.engine._kernel import compare as compare
from plint.engine._kernel import registers
from plint.engine.bindings import unify
from plint.engine.builtins.arguments import items_of, new_list, spend
from plint.engine.errors import domain_error, error, type_error
from plint.engine.registry import Effect, anything, atom, bound, builtin, list_prefix
from plint.engine.run import current_run
from plint.grammar.terms import CONS, DICT, NIL, NIL_NAME, String, Term, Var, deref

_VARIABLE, _NAN, _STANDARD_FLOAT, _NUMBER, _STRING, _RESERVED, _ATOM, _COMPOUND = range(8)
# Sorting by flat keys is many times faster than by `compare`, but a key costs as much as its whole term.
_LONGEST_KEY: Final = 400


def _rank(term: Any) -> tuple[Any, ...]:
    """Orders a dereferenced term by all but its arguments."""
    kind = type(term)
    if kind is str:
        return _ATOM, term
    if kind is int or kind is Fraction:
        return _NUMBER, term, 2
    if kind is list:
        name = term[0]
        return _COMPOUND, len(term), "" if name in (DICT, NIL_NAME) else name
    if kind is float:
        rank = _STANDARD_FLOAT if current_run().is_strict else _NUMBER
        return (_NAN,) if math.isnan(term) else (rank, term, math.copysign(1, term))
    if kind is String:
        return _STRING, term.text
    if isinstance(term, Var):
        return _VARIABLE, term.birth
    return _RESERVED, "" if term is NIL else str(term)


def _compare_ranks(left: Any, right: Any) -> int:
    """For the kernel, which leaves the rarer kinds of term to Python."""
    left_rank, right_rank = _rank(left), _rank(right)
    return (left_rank > right_rank) - (left_rank < right_rank)


registers.compare_constants = _compare_ranks


def _flat_key(term: Any) -> list[Any] | None:
    key: list[Any] = []
    parts = [term]
    while parts:
        part = parts.pop()
        while type(part) is Var and part.ref is not None:
            part = part.ref
        key += _rank(part)
        if type(part) is list:
            if len(key) > _LONGEST_KEY:
                return None
            parts += part[:0:-1]
    return key


def sort_keys(terms: list[Any]) -> list[Any]:
    """Values that Python orders and equates as the standard order does these dereferenced terms."""
    kinds = set(map(type, terms))
    if kinds == {int} or kinds == {str}:
        return terms
    keys = []
    for term in terms:
        key = _flat_key(term)
        if key is None:
            return list(map(cmp_to_key(compare), terms))
        keys.append(key)
    return keys


def sort_by(items: list[Any], by: list[Any], *, unique: bool, descending: bool = False) -> list[Any]:
    """The items, stably in the order of the terms in `by`."""
    keys = sort_keys(by)
    order = sorted(range(len(items)), key=keys.__getitem__, reverse=descending)
    if unique:
        order = order[:1] + [index for before, index in pairwise(order) if keys[before] != keys[index]]
    return [items[index] for index in order]


def _declare_comparison(name: str, holds: Callable[[int, int], bool]) -> None:
    @builtin(name, anything, anything, effect=Effect.INSTANTIATION)
    def compare_terms(left: Term, right: Term) -> bool:
        return holds(compare(left, right), 0)


_declare_comparison("==", operator.eq)
_declare_comparison("\\==", operator.ne)
_declare_comparison("@<", operator.lt)
_declare_comparison("@>", operator.gt)
_declare_comparison("@=<", operator.le)
_declare_comparison("@>=", operator.ge)


@builtin("compare", anything, anything, anything, effect=Effect.INSTANTIATION)
def compare_3(order: Term, left: Term, right: Term) -> bool:
    if not isinstance(order, Var) and atom(order) not in ("<", "=", ">"):
        raise domain_error("order", order)
    return unify(order, "=><"[compare(left, right)])


def _items_once_round(term: Term) -> list[Any]:
    """A cyclic list has a finite set of elements."""
    items, tail = list_prefix(term)
    if tail is NIL or (type(tail) is list and tail[0] == CONS and len(tail) == 3):
        spend(len(items))
        return items
    return items_of(term)


@builtin("sort", _items_once_round, anything, effect=Effect.INSTANTIATION)
def sort(items: list[Any], result: Term) -> bool:
    return unify(result, new_list(sort_by(items, items, unique=True)))


@builtin("msort", items_of, anything, effect=Effect.INSTANTIATION)
def msort(items: list[Any], result: Term) -> bool:
    return unify(result, new_list(sort_by(items, items, unique=False)))


def _pair_key(pair: Term) -> Term:
    if type(pair) is list and len(pair) == 3 and pair[0] == "-":
        return deref(pair[1])
    raise type_error("pair", bound(pair))


@builtin("keysort", items_of, anything, effect=Effect.INSTANTIATION)
def keysort(pairs: list[Any], result: Term) -> bool:
    return unify(result, new_list(sort_by(pairs, list(map(_pair_key, pairs)), unique=False)))


def _key_path(term: Term) -> list[int | str]:
    if type(term) is int and term == 0:
        return []
    steps, tail = list_prefix(term)
    path: list[Any] = steps if steps and tail is NIL else [term]
    for step in path:
        if type(step) is not int and type(step) is not str:
            raise type_error("sort_key", bound(step))
        if type(step) is int and step < 1:
            raise domain_error("not_less_than_one", step)
    return path


def _part_at(path: list[int | str], term: Term) -> Term:
    for step in path:
        if type(term) is list and term[0] == DICT:
            keys = [deref(key) for key in term[2::2]]
            if step not in keys:
                raise error(["existence_error", "key", step, term])
            term = deref(term[3 + 2 * keys.index(step)])
        elif type(term) is not list or not isinstance(step, int):
            raise type_error("compound" if isinstance(step, int) else "dict", bound(term))
        elif step >= len(term):
            raise error(["existence_error", "argument", step, term])
        else:
            term = deref(term[step])
    return term


@builtin("sort", _key_path, atom, items_of, anything, effect=Effect.INSTANTIATION)
def sort_4(path: list[int | str], order: str, items: list[Any], result: Term) -> bool:
    relation = order.removeprefix("@")
    if relation not in ("<", "=<", ">", ">="):
        raise domain_error("order", order)
    keys = [_part_at(path, item) for item in items]
    return unify(result, new_list(sort_by(items, keys, unique="=" not in relation, descending=">" in relation)))


@builtin("list_to_set", items_of, anything, effect=Effect.INSTANTIATION)
def list_to_set(items: list[Any], result: Term) -> bool:
    firsts = sort_by(list(range(len(items))), items, unique=True)
    return unify(result, new_list([items[index] for index in sorted(firsts)]))
