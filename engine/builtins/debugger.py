"""`trace/0`: writes the four ports of each call, Call, Exit, Redo and Fail, with its depth."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from plint.engine.builtins.writing import WRITEQ, spell
from plint.engine.observing import listen
from plint.engine.predicates import Predicate
from plint.engine.protocol import Port
from plint.engine.registry import Effect, anything, builtin
from plint.engine.run import current_run
from plint.grammar.terms import Term

_STYLE: Final = replace(WRITEQ, spaced=True, max_depth=10)
_UNSEEN: Final = ("trace", "notrace", "nodebug")


class _Tracer:
    def __init__(self) -> None:
        # The calls that are open, the outermost first.
        self._open: list[Term] = []
        # While a call is skipped, its depth.
        self._skipped: int | None = None

    def __call__(self, port: Port, predicate: Predicate, goal: Term) -> None:
        if not is_tracing() or (predicate.builtin is not None and predicate.name in _UNSEEN):
            return
        is_entering = port in (Port.CALL, Port.REDO)
        if is_entering:
            self._open.append(goal)
        else:
            # An exception leaves calls without a port.
            while len(self._open) > 1 and self._open[-1] is not goal:
                self._open.pop()
        depth = len(self._open)
        if not is_entering:
            del self._open[-1:]
        if self._skipped is None or depth <= self._skipped:
            self._show(port, depth, goal)

    def _show(self, port: Port, depth: int, goal: Term) -> None:
        output, key = current_run().user_output, current_run().streams.tracer_key
        output.write("\n" * bool(output.column) + f"   {port.value.title()}: ({depth}) {spell(goal, _STYLE)}")
        if key is None:
            output.write("\n")
            return
        action = key()
        self._skipped = depth if action == "skip" and port in (Port.CALL, Port.REDO) else None
        if action == "leap":
            notrace()


def is_tracing() -> bool:
    return bool(current_run().kept("debugger"))


def resume_tracing() -> None:
    """At a prompt, tracing lasts from one query to the next."""
    if is_tracing():
        listen(_Tracer(), of_builtins=True)


@builtin("trace", effect=Effect.STATE)
def trace() -> bool:
    current_run().kept("debugger")["tracing"] = "true"
    resume_tracing()
    return True


@builtin("notrace", effect=Effect.STATE)
@builtin("nodebug", effect=Effect.STATE)
def notrace() -> bool:
    if is_tracing():
        current_run().kept("debugger").clear()
        listen(None)
    return True


@builtin("tracing", effect=Effect.STATE)
def tracing() -> bool:
    return is_tracing()


@builtin("leash", anything)
@builtin("visible", anything)
def choose_ports(_: Term) -> bool:
    """All four ports are always shown."""
    return True
