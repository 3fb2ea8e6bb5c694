"""The checks behind `det/1`, `$/0` and `$/1`: a goal must succeed, and leave no choice point.

Failure is an error, as in SWI-Prolog. Whether a choice point is left depends on indexing, which differs here. So one
that is left is cut, and the result carries a caveat instead of an error that SWI-Prolog might not raise.
"""

from __future__ import annotations

from typing import Final

from plint.engine.bindings import trail
from plint.engine.choices import Continuation, choices, cut_to
from plint.engine.errors import error
from plint.engine.state import state
from plint.engine.wording import brief
from plint.grammar.terms import Term, new_var

_STORE: Final = "determinism"
_MOST_DOUBTS: Final = 3


def guard(culprit: Term, declared_by: str, k: Continuation) -> Continuation:
    """The continuation for a goal that is checked. The first two are for the error term."""
    choices.append((_failed, k, len(trail), culprit, declared_by))
    return (_exited, k, len(choices) - 1, culprit)


def doubt(caveat: str) -> None:
    """Gives the query's result a caveat."""
    if len(noted := state.kept(_STORE)) < _MOST_DOUBTS:
        noted[caveat] = "true"


def doubts() -> tuple[str, ...]:
    """The caveats that the query has earned while it ran."""
    return tuple(state.kept(_STORE))


def _failed(choice: Continuation) -> Continuation:
    raise error(["determinism_error", choice[3], "det", "fail", choice[4]], new_var())


def _exited(continuation: Continuation) -> Continuation:
    _, k, height, culprit = continuation
    if len(choices) > height + 1 and len(state.kept(_STORE)) < _MOST_DOUBTS:
        words = "is declared deterministic but leaves a choice point: if it does in SWI-Prolog too, that is an error"
        doubt(f"{brief(culprit)} {words}")
    cut_to(height)
    return k
