"""The checks behind `det/1`, `$/0` and `$/1`: a goal must succeed, and leave no choice point.

Failure is an error, as in SWI-Prolog. Whether a choice point is left depends on indexing, which differs here. So one
that is left is cut, and the result carries a caveat instead of an error that SWI-Prolog might not raise.
"""

from __future__ import annotations

from typing import Final

from plint.engine.bindings import trail
from plint.engine.calls import resolve
from plint.engine.choices import Continuation, choices, cut_to
from plint.engine.errors import error, indicator
from plint.engine.predicates import Predicate
from plint.engine.registry import anything, builtin
from plint.engine.run import current_run
from plint.engine.wording import brief
from plint.grammar.terms import Term, new_var

_STORE: Final = "determinism"
_MOST_DOUBTS: Final = 3


def guarded_call(predicate: Predicate, arguments: tuple[Term, ...], k: Continuation) -> Continuation:
    """`Predicate.guard`. `bodies` unfolds the other two checks."""
    culprit = predicate.module.qualified(indicator(predicate.name, predicate.arity))
    choices.append((_failed, k, len(trail), culprit))
    return resolve(predicate, arguments, (_exited, k, len(choices) - 1, culprit))


def doubt(caveat: str) -> None:
    """Gives the query's result a caveat."""
    if len(noted := current_run().kept(_STORE)) < _MOST_DOUBTS:
        noted[caveat] = "true"


def doubts() -> tuple[str, ...]:
    """The caveats that the query has earned while it ran."""
    return tuple(current_run().kept(_STORE))


@builtin("$guard_failed", anything, anything)
def guard_failed(culprit: Term, declared_by: Term) -> bool:
    raise error(["determinism_error", culprit, "det", "fail", declared_by], new_var())


@builtin("$choice_left", anything)
def choice_left(culprit: Term) -> bool:
    if len(current_run().kept(_STORE)) < _MOST_DOUBTS:
        words = "is declared deterministic but leaves a choice point: if it does in SWI-Prolog too, that is an error"
        doubt(f"{brief(culprit)} {words}")
    return True


def forget_doubts() -> None:
    current_run().kept(_STORE).clear()


def _failed(choice: Continuation) -> None:
    guard_failed(choice[3], "property")


def _exited(continuation: Continuation) -> Continuation:
    _, k, height, culprit = continuation
    if len(choices) > height + 1:
        choice_left(culprit)
    cut_to(height)
    return k
