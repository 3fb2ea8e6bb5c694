"""Built-ins that are run exactly when their inputs are known in full, so that a loop behind them can be proven."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from plint.analysis.termination.symbolic.terms import EMPTY_LIST, Term, list_parts, make_list
from plint.grammar.terms import CONS, NIL


class Unknown(Exception):
    """An input is not of the plain kind that is handled here."""


def _items(term: Term) -> list[Term]:
    items, tail = list_parts(term)
    if tail != EMPTY_LIST:
        raise Unknown
    return items


def _order(term: Term) -> tuple[Any, ...]:
    """A key for the standard order of ground terms made of integers and atoms."""
    if isinstance(term, int) or not (type(term[0]) in (int, str) or term[0] is NIL):
        raise Unknown
    name = "[]" if term[0] is NIL else term[0]
    return len(term), type(name) is str, name, [_order(part) for part in term[1:]]


def _comparable(terms: Sequence[Term]) -> list[Term]:
    """Systems differ on where `[]` stands among atoms, and a list cell among other compounds."""
    symbols = [each[0] for each in terms if not isinstance(each, int)]
    if any(each is NIL or each == CONS for each in symbols) and any(
        each is not NIL and each != CONS for each in symbols
    ):
        raise Unknown
    return list(terms)


def _ground(term: Term) -> Term:
    _order(term)
    return term


def _integers(term: Term) -> list[int]:
    numbers = [each[0] for each in _items(term) if not isinstance(each, int) and type(each[0]) is int]
    if not numbers or len(numbers) < len(_items(term)):
        raise Unknown
    return numbers


def _text(term: Term) -> str:
    if isinstance(term, int) or len(term) > 1 or type(term[0]) not in (int, str):
        raise Unknown
    return str(term[0])


def _flat(term: Term) -> list[Term]:
    if term == EMPTY_LIST or list_parts(term)[0]:
        return [leaf for item in _items(term) for leaf in _flat(item)]
    return [_ground(term)]


def _without(items: Term, unwanted: Sequence[Term]) -> Term:
    dropped = set(map(_ground, unwanted))
    return make_list([each for each in _items(items) if _ground(each) not in dropped])


def _ordering(holds: Callable[[Any, Any], bool]) -> Callable[[Term, Term], bool]:
    return lambda left, right: holds(*map(_order, _comparable([left, right])))


# Each is given all the arguments but the last, and gives that one.
FUNCTIONS: dict[tuple[str, int], Callable[..., Term]] = {
    ("msort", 2): lambda items: make_list(sorted(_comparable(_items(items)), key=_order)),
    ("sort", 2): lambda items: make_list(sorted(dict.fromkeys(_comparable(_items(items))), key=_order)),
    ("list_to_set", 2): lambda items: make_list(list(dict.fromkeys(map(_ground, _items(items))))),
    ("flatten", 2): lambda items: make_list(_flat(items)),
    ("delete", 3): lambda items, unwanted: _without(items, [unwanted]),
    ("subtract", 3): lambda items, unwanted: _without(items, _items(unwanted)),
    ("sum_list", 2): lambda items: (sum(_integers(items)),),
    ("sumlist", 2): lambda items: (sum(_integers(items)),),
    ("max_list", 2): lambda items: (max(_integers(items)),),
    ("min_list", 2): lambda items: (min(_integers(items)),),
    ("atom_length", 2): lambda atom: (len(_text(atom)),),
    ("atom_chars", 2): lambda atom: make_list([(each,) for each in _text(atom)]),
    ("atom_codes", 2): lambda atom: make_list([(ord(each),) for each in _text(atom)]),
    ("atom_concat", 3): lambda front, back: (_text(front) + _text(back),),
}
TESTS: dict[tuple[str, int], Callable[..., bool]] = {
    ("@<", 2): _ordering(operator.lt),
    ("@>", 2): _ordering(operator.gt),
    ("@=<", 2): _ordering(operator.le),
    ("@>=", 2): _ordering(operator.ge),
}
