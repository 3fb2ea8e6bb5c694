"""Delimited continuations: `reset/3`, `shift/1` and `call_continuation/1` (Schrijvers, Demoen, Desouter, Wielemaker).

A continuation is an ordinary term, so it can be copied and stored. Each of its frames is `'$frame'(Place, Terms...)`,
where the number `Place` stands for a place in a clause's body.
"""

from __future__ import annotations

from typing import Any, Final

from plint.engine._kernel import CALL_GOAL, COUNT_EXIT, LEAVE_CALL, LEAVE_CATCH, PROCEED, SUCCEED
from plint.engine.bindings import can_unify, unify
from plint.engine.calls import later
from plint.engine.choices import Continuation
from plint.engine.clock import clock
from plint.engine.errors import Unsupported, error, type_error
from plint.engine.modules import Module, current_database
from plint.engine.observing import exit_port
from plint.engine.registry import Effect, anything, bound, control, proper_list
from plint.engine.resolution import disarm_catcher
from plint.engine.run import current_run
from plint.engine.watching import at_depth
from plint.grammar.terms import Term, deref, make_list, new_var

# These only keep count of what runs, and a continuation can do without them.
_BOOKKEEPING: Final = (LEAVE_CALL, at_depth, exit_port, COUNT_EXIT)


@control("reset", anything, anything, anything, in_module=True, effect=Effect.STATE)
def reset(module: Module, goal: Term, ball: Term, continuation: Term, k: Continuation) -> Continuation:
    return later(goal, module, (_delimiter, k, ball, continuation))


def _delimiter(frame: Continuation) -> Continuation:
    return frame[1] if unify(frame[3], 0) else None


@control("shift", anything, effect=Effect.STATE)
@control("shift_for_copy", anything, effect=Effect.STATE)
def shift(ball: Term, k: Continuation) -> Continuation:
    frames = []
    while k is not None and k[0] is not SUCCEED and not (k[0] is _delimiter and can_unify(k[2], ball)):
        frames.append(k)
        k = k[1]
    clock.count_cells(10 * len(frames))
    if k is None or k[0] is SUCCEED:
        raise error(["existence_error", "reset", ball], ["context", new_var(), "No matching reset/1 call"])
    parts = [_as_term(frame) for frame in frames if frame[0] not in _BOOKKEEPING]
    return k[1] if unify(k[2], ball) and unify(k[3], ["call_continuation", make_list(parts)]) else None


def _as_term(frame: Continuation) -> Term:
    if frame[0] is PROCEED:
        numbers, examples = current_run().kept("frame numbers"), current_run().kept("frames")
        number = numbers.setdefault(frame[4], len(numbers))
        if number not in examples:
            examples[number] = frame.moved(None, [0] * len(frame[3]))
        return ["$frame", number, *frame[3]]
    if frame[0] is CALL_GOAL:
        return ["$goal", frame[3].name, ["call", frame[2], *frame[4:]]]
    if frame[0] is _delimiter:
        return ["$reset", *frame[2:]]
    if frame[0] is LEAVE_CATCH:
        disarm_catcher(frame[2])
        return "$catch"
    raise Unsupported("shift/1 out of a table, a limit or a clean-up")


@control("call_continuation", proper_list, effect=Effect.STATE)
def call_continuation(parts: list[Any], k: Continuation) -> Continuation:
    examples = current_run().kept("frames")
    for part in reversed(parts):
        match bound(part):
            case ["$frame", number, *terms] if type(index := deref(number)) is int and index in examples:
                if len(terms) != len(examples[index][3]):
                    raise type_error("continuation", part)
                k = examples[index].moved(k, terms)
            case ["$goal", str(module), goal]:
                k = later(goal, current_database().module(module), k)
            case ["$reset", ball, continuation]:
                k = (_delimiter, k, ball, continuation)
            case "$catch":
                pass
            case _:
                raise type_error("continuation", part)
    return k
