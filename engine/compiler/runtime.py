"""The names that generated code can use."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.bindings import pending, trail, undo_to, unify
from plint.engine.bodies import Body, Node
from plint.engine.builtins.arithmetic import evaluate
from plint.engine.choices import Continuation, choices, cleanups, disarm, run_cleanups, take_alternative
from plint.engine.clock import clock
from plint.engine.compiler.holes import call_version, filled, variable_in
from plint.engine.core.control import not_unifiable
from plint.engine.errors import PrologError
from plint.engine.interpreter import (
    call_again,
    call_goal,
    no_matching_rule,
    proceed_uncompiled,
    qualify,
    resolve,
    try_clauses,
)
from plint.engine.predicates import Link, Predicate, first_visible, term_key
from plint.engine.standard import is_atom
from plint.engine.templates import identical
from plint.grammar.terms import NIL, AttributedVar, Term, Var, new_var


def value_of(expression: Term) -> Any:
    try:
        return evaluate(expression)
    except PrologError as problem:
        raise problem.within("is", 2) from None


def interpret_body(
    site: tuple[Body, Node, frozenset[int], dict[int, int]], values: dict[str, Any], mark: int | None = None
) -> Continuation:
    """Goes on from a node in the interpreter, with the locals of the generated function."""
    body, node, assigned, holes = site
    if mark is not None:
        undo_to(mark)
    environment = [values[f"v{slot}"] if slot in assigned else new_var() for slot in range(body.size)]
    for slot, index in holes.items():
        environment[slot] = variable_in(values[f"h{slot}"], index)
    return (proceed_uncompiled, values["k"], node, [*environment, body])


def interpret_clauses(
    site: tuple[Predicate, Link], arguments: Any, k: Continuation, mark: int | None = None
) -> Continuation:
    """Tries a chain of clauses in the interpreter. What a head has already bound does no harm to the same head."""
    predicate, link = site
    if mark is not None:
        undo_to(mark)
    return try_clauses((try_clauses, k, len(trail), predicate, arguments, link, predicate.generation, None))


NAMES: Final[dict[str, Any]] = {
    "__builtins__": {
        function.__name__: function for function in (type, len, int, str, list, isinstance, locals, abs, min, max)
    },
    "NIL": NIL,
    "trail": trail,
    "pending": pending,
    "choices": choices,
    "cleanups": cleanups,
    "clock": clock,
    "float": float,
    **{
        thing.__name__: thing
        for thing in (
            AttributedVar,
            Var,
            call_again,
            call_goal,
            call_version,
            disarm,
            filled,
            first_visible,
            identical,
            interpret_body,
            interpret_clauses,
            is_atom,
            no_matching_rule,
            not_unifiable,
            qualify,
            resolve,
            run_cleanups,
            take_alternative,
            term_key,
            try_clauses,
            unify,
            value_of,
        )
    },
}
