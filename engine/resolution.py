"""Runs goals on the kernel, gives it steps, and finds the catcher of a ball."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, Final

import plint.engine.attributes  # noqa: F401 (it tells the kernel how to wake a variable)
from plint.engine._kernel import CATCHER, EXHAUSTED, LEAVE_CALL, LEAVE_CATCH, SUCCEED, registers, run
from plint.engine.bindings import Undo, on_backtracking, pending, trail, undo_to, unify
from plint.engine.calls import later
from plint.engine.choices import Continuation, choices, cleanups, cut_to, run_cleanups
from plint.engine.clock import UNLIMITED, clock
from plint.engine.copying import copy_term
from plint.engine.errors import PrologError
from plint.engine.modules import Module
from plint.engine.predicates import Predicate
from plint.engine.watching import watch
from plint.grammar.terms import Term

_LONG_TRAIL: Final = 2000
_FRAMES_SEARCHED: Final = 200
_SUCCESS: Final = (SUCCEED, None)


class Uncaught(PrologError):
    """A ball that left a `solve`. `predicate` is the program's own that was running, if the run was being watched."""

    def __init__(self, term: Term, predicate: Predicate | None) -> None:
        super().__init__(term)
        self.predicate = predicate


def solve(goal: Term, module: Module, disposable: bool = False) -> Generator[bool, None, None]:
    """Binds the goal to each of its solutions in turn, and yields whether there may be more.

    Closing the generator keeps the bindings. With `disposable`, running out of solutions need not undo them either.
    """
    base, waiting = _begin(disposable)
    k = later(goal, module, _SUCCESS)
    try:
        while _run(k, base):
            yield len(choices) > base + 1
            k = None
    except GeneratorExit:
        cut_to(base)
        raise
    finally:
        _end(base, waiting)


def solve_once(goal: Term, module: Module) -> bool:
    """Keeps the bindings of the first solution. It nests on Python's stack, so it is for hooks and directives."""
    base, waiting = _begin(False)
    try:
        found = _run(later(goal, module, _SUCCESS), base)
        cut_to(base)
    finally:
        _end(base, waiting)
    return found


def _begin(disposable: bool) -> tuple[int, list[Any]]:
    """The height of the run's own first choice point, and the hooks that must wait until it ends."""
    choices.append((EXHAUSTED, None, len(trail), disposable))
    waiting = pending[:]
    pending.clear()
    return len(choices) - 1, waiting


def _end(base: int, waiting: list[Any]) -> None:
    choices.truncate(base)
    while cleanups and cleanups[-1][0] >= base:
        cleanups.pop()
    pending[:] = waiting


def _run(k: Continuation, base: int) -> bool:
    """Runs until the next solution, or until the choice point at `base` is reached."""
    while True:
        try:
            return run(k, base)
        except PrologError as thrown:
            k = _recover(copy_term(thrown.term), base, registers.interrupted)


def _next_slice() -> None:
    newest = choices[-1]
    if newest is not None and newest[0] is EXHAUSTED and newest[3] and len(trail) - newest[2] > _LONG_TRAIL:
        trail.forget(newest[2])
    if clock.steps >= watch.next_change:
        watch.change_window(clock.steps)
    clock.next_slice(watch.next_change)
    if clock.inferences > clock.alarm:
        clock.alarm = UNLIMITED
        raise PrologError("inference_limit_exceeded")


def push_catcher(catcher: Term, recovery: Term, module: Module, k: Continuation) -> Continuation:
    """The continuation for the goal of a `catch/3`."""
    choice = (CATCHER, k, len(trail), [True], catcher, recovery, module)
    choices.append(choice)
    return (LEAVE_CATCH, k, choice)


def leave_catch(continuation: Continuation) -> Continuation:
    _, k, choice = continuation
    if choices[-1] is choice:
        choices.pop()
    else:
        disarm_catcher(choice)
    return k


def disarm_catcher(choice: Continuation) -> None:
    """Until backtracking goes into its goal again."""
    _disarm(choice[3])


def _disarm(armed: list[bool]) -> None:
    armed[0] = False
    on_backtracking(_rearm, armed)


def _rearm(armed: list[bool]) -> None:
    armed[0] = True


def _recover(ball: Term, base: int, running: Continuation) -> Continuation:
    """The recovery goal of the innermost catcher that takes the ball."""
    pending.clear()
    while len(choices) > base:
        choice = choices.pop()
        if choice is None:
            continue
        is_guard = bool(cleanups) and cleanups[-1][0] >= len(choices)
        if is_guard or choice[0] is EXHAUSTED or (choice[0] is CATCHER and choice[3][0]):
            # Undoing would arm again the older catchers whose goals have exited.
            undone = trail.since(choice[2]) if is_guard else ()
            exited = [entry for entry in undone if type(entry) is Undo and entry.action is _rearm]
            undo_to(choice[2])
            for entry in exited:
                _disarm(*entry.arguments)
            run_cleanups(["exception", ball])
            if choice[0] is CATCHER:
                mark = len(trail)
                if unify(choice[4], ball):
                    return later(choice[5], choice[6], choice[1])
                undo_to(mark)
    raise Uncaught(ball, _running_predicate(running))


def _running_predicate(k: Any) -> Predicate | None:
    for _ in range(_FRAMES_SEARCHED):
        if k is None:
            break
        if k[0] is LEAVE_CALL and not k[2].predicate.module.is_library:
            return k[2].predicate  # type: ignore[no-any-return]
        k = k[1]
    return None


registers.next_slice = _next_slice
registers.leave_catch = leave_catch
