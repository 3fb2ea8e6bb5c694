"""What kind of term this is."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import NUMBER_TYPES, spend
from plint.engine.copying import is_cyclic, is_ground
from plint.engine.registry import Effect, anything, builtin, list_prefix
from plint.engine.standard import is_atom
from plint.grammar.terms import CONS, DICT, NIL, String, Term, Var, deref


def _is_list(term: Term) -> bool:
    items, tail = list_prefix(term)
    spend(len(items))
    return tail is NIL


def _is_most_general(term: Term) -> bool:
    if type(term) is not list:
        return type(term) is str or term is NIL
    parts, tail = list_prefix(term) if term[0] == CONS else ([deref(part) for part in term[1:]], NIL)
    return tail is NIL and all(type(part) is Var for part in parts) and len(set(parts)) == len(parts)


_TESTS: Final[dict[str, Callable[[Any], bool]]] = {
    "var": lambda term: isinstance(term, Var),
    "nonvar": lambda term: not isinstance(term, Var),
    "atom": is_atom,
    "integer": lambda term: type(term) is int,
    "float": lambda term: type(term) is float,
    "rational": lambda term: type(term) in (int, Fraction),
    "number": lambda term: type(term) in NUMBER_TYPES,
    "string": lambda term: type(term) is String,
    "atomic": lambda term: type(term) is not list and not isinstance(term, Var),
    "compound": lambda term: type(term) is list,
    "callable": lambda term: is_atom(term) or (type(term) is list and term[0] != DICT),
    "is_list": _is_list,
    "ground": is_ground,
    "cyclic_term": is_cyclic,
    "acyclic_term": lambda term: not is_cyclic(term),
    "is_most_general_term": _is_most_general,
}
for _name, _test in _TESTS.items():
    builtin(_name, anything, effect=Effect.INSTANTIATION)(_test)


@builtin("blob", anything, anything, effect=Effect.INSTANTIATION)
def blob(term: Term, kind: Term) -> bool:
    if type(term) is str:
        return unify(kind, "text" if max(term, default="") <= "\xff" else "ucs_text")
    return term is NIL and unify(kind, "reserved_symbol")
