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

Called with a new variable for its result, it gets a second version that takes a hole instead (see `holes`).
Atoms, strings and big numbers enter as `c0`, `c1`...: no text of the program is ever part of the source.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from plint.engine.bodies import Body, Node
from plint.engine.compiler.bodies import BodyCompiler
from plint.engine.compiler.code import TooComplex, Unit
from plint.engine.compiler.holes import Mode, takes_hole
from plint.engine.compiler.rows import row_scanner
from plint.engine.compiler.selection import PredicateCompiler
from plint.engine.predicates import Predicate

# With more clauses, or with facts alone, indexes do better.
_MOST_CLAUSES: Final = 100
_MOST_FACTS: Final = 24


def compiled(predicate: Predicate, arguments: Any, mode: Mode = ()) -> Callable[..., Any] | None:
    """The function to run it by, if it is worth having. `arguments` are those of a typical call."""
    mode = mode or (0,) * predicate.arity
    count = predicate.clauses.live
    if any(hole and not takes_hole(predicate, position) for position, hole in enumerate(mode)):
        return None
    if (
        predicate.dynamic
        or not 0 < count <= _MOST_CLAUSES
        or (count > _MOST_FACTS and all(clause.body == "true" for clause in predicate.clauses))
    ):
        return None if predicate.single_sided else row_scanner(predicate, mode)
    try:
        return PredicateCompiler(predicate, arguments, mode).unit.load()
    except TooComplex:
        return None


def compiled_from(node: Node, body: Body) -> Callable[..., Any] | None:
    """The function that takes over from the interpreter at the node, given the continuation and the environment."""
    unit = Unit()
    unit.function("entry", "entry", "k, environment", lambda code: BodyCompiler(body).take_over(node, code))
    try:
        return unit.load()
    except TooComplex:
        return None


def source_of(predicate: Predicate, arguments: Any, mode: Mode = ()) -> str:
    return PredicateCompiler(predicate, arguments, mode or (0,) * predicate.arity).unit.source()
