"""Compiles a static predicate to Python. For

    app([], L, L).
    app([H|T], L, [H|R]) :- app(T, L, R).

it emits, in outline (`source_of` prints the whole):

    def entry(a0, a1, a2, k):
        for _ in clock.ticks:
            ...dereference a0...
            if type(a0) is list and a0[0] == c0 and len(a0) == 3:
                _, v0, v1 = a0
                ...bind a2 to [c0, v0, v3], or take it apart...
                a0 = v1; a2 = v3
                continue
            if a0 is NIL:
                return k if unify(a1, a2) else None
            return None
        return (call_again, k, predicate, (a0, a1, a2))

Atoms, strings and big numbers enter as `c0`, `c1`...: no text of the program is ever part of the source.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from plint.engine.compiler.code import TooComplex
from plint.engine.compiler.selection import PredicateCompiler
from plint.engine.predicates import Predicate

# With more clauses, or with facts alone, the interpreter's indexes do as well.
_MOST_CLAUSES: Final = 100
_MOST_FACTS: Final = 24


def compiled(predicate: Predicate, arguments: Any) -> Callable[..., Any] | None:
    """The function to run it by, if it is worth having. `arguments` are those of a typical call."""
    count = predicate.clauses.live
    if predicate.dynamic or not 0 < count <= _MOST_CLAUSES:
        return None
    if count > _MOST_FACTS and all(clause.body == "true" for clause in predicate.clauses):
        return None
    try:
        return PredicateCompiler(predicate, arguments).unit.load()
    except TooComplex:
        return None


def source_of(predicate: Predicate, arguments: Any) -> str:
    return PredicateCompiler(predicate, arguments).unit.source()
