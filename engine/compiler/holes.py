"""Outputs without variables, after the uninitialised variables of Van Roy's Aquarius compiler.

A variable that nothing else refers to yet need not exist. The caller passes the list where its value belongs, a cell
of a term or its own continuation, and the callee stores into that hole: nothing is allocated, tested or trailed.
Invariant: nothing reads a hole before the call that was given it succeeds, and by then it is filled. Backtracking
leaves it as it is, since the next success fills it again. Tabling resumes continuations after backtracking, so a
program with tables has no holes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, TypeAlias

from plint.engine import interpreter
from plint.engine.choices import Continuation
from plint.engine.predicates import Predicate
from plint.engine.templates import Slot, slot_mask
from plint.engine.watching import watch
from plint.grammar.terms import Var, new_var

# For each argument, the index of its hole in the list that is passed, or 0 if it is an ordinary term.
Mode: TypeAlias = tuple[int, ...]

_MOST_VERSIONS: Final = 12


class Version:
    """A predicate as it is called in one mode. Like `Predicate.run`, `run` is replaced once it is called often."""

    __slots__ = ("calls", "mode", "predicate", "run")

    def __init__(self, predicate: Predicate, mode: Mode) -> None:
        self.predicate = predicate
        self.mode = mode
        self.forget_code()

    def forget_code(self) -> None:
        self.calls = 0
        self.run: Callable[..., Continuation] = self._with_variables

    def _with_variables(self, *arguments: Any) -> Continuation:
        terms = filled(arguments, self.mode)
        self.calls += 1
        if self.calls == interpreter.CALLS_BEFORE_COMPILING:
            from plint.engine.compiler import compiled

            self.run = compiled(self.predicate, terms, self.mode) or self.run
        return self.predicate.run(*terms, arguments[-1])


def version_of(predicate: Predicate, mode: Mode) -> Version | Predicate | None:
    """What to call `run` on, or None if the predicate has too many versions."""
    if not any(mode):
        return predicate
    if mode not in predicate.versions and len(predicate.versions) < _MOST_VERSIONS:
        predicate.versions[mode] = Version(predicate, mode)
    return predicate.versions.get(mode)


def takes_hole(predicate: Predicate, position: int) -> bool:
    is_wrapped = predicate.tabling is not None or "det" in predicate.properties
    if predicate.builtin is not None or is_wrapped or position in predicate.qualified:
        return False
    # The head of a `=>` rule would have to see that it is a variable.
    return not predicate.single_sided or all(
        type(slot := clause.head[position]) is Slot
        and not slot_mask(clause.head[:position] + clause.head[position + 1 :]) >> slot.index & 1
        for clause in predicate.clauses
    )


def variable_in(container: list[Any], index: int) -> Var:
    variable = container[index] = new_var()
    return variable


def filled(arguments: Any, mode: Mode) -> list[Any]:
    """The arguments as terms: each hole gets a new variable."""
    return [variable_in(each, index) if index else each for each, index in zip(arguments, mode, strict=False)]


def call_version(continuation: Continuation) -> Continuation:
    """`(call_version, k, version, arguments)`: as `call_again`."""
    _, k, version, arguments = continuation
    if watch.on:
        return (interpreter.call_again, k, version.predicate, filled(arguments, version.mode))
    return version.run(*arguments, k)


def postponed(version: Version | Predicate | None) -> str:
    """The name of the function that makes a call after the trampoline has had a turn."""
    return "call_version" if isinstance(version, Version) else "call_again"
