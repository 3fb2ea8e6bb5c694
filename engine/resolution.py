"""The trampoline: runs continuations, backtracks, wakes attributed variables, and finds the catcher of a ball."""

from __future__ import annotations

from collections.abc import Generator
from sys import getrefcount
from typing import TYPE_CHECKING, Any, Final

from plint.engine.attributes import wake
from plint.engine.bindings import Undo, on_backtracking, pending, trail, undo_to, unify
from plint.engine.choices import Continuation, choices, cleanups, cut_to, run_cleanups
from plint.engine.clock import UNLIMITED, clock
from plint.engine.copying import copy_term
from plint.engine.errors import PrologError
from plint.engine.interpreter import later
from plint.engine.predicates import Predicate
from plint.engine.watching import leave, watch
from plint.grammar.terms import Term, new_var

if TYPE_CHECKING:
    from plint.engine.modules import Module

_SHORT_TRAIL: Final = 2000
_LONG_TRAIL: Final = 100_000
_FRAMES_SEARCHED: Final = 200


class Uncaught(PrologError):
    """A ball that left a `solve`. `predicate` is the program's own that was running, if the run was being watched."""

    def __init__(self, term: Term, predicate: Predicate | None) -> None:
        super().__init__(term)
        self.predicate = predicate


class _Stop(Exception):
    """Leaves the trampoline's loop, which then needs no test of its own."""

    def __init__(self, succeeded: bool) -> None:
        self.succeeded = succeeded


def succeed(_: Continuation) -> None:
    raise _Stop(True)


def _exhausted(_: Continuation) -> None:
    raise _Stop(False)


def solve(goal: Term, module: Module, disposable: bool = False) -> Generator[bool, None, None]:
    """Binds the goal to each of its solutions in turn, and yields whether there may be more.

    Closing the generator keeps the bindings. With `disposable`, running out of solutions need not undo them either.
    """
    base = len(choices)
    choices.append((_exhausted, None, len(trail), disposable))
    waiting = pending[:]
    pending.clear()
    k = later(goal, module, (succeed, None))
    try:
        while _run(k, base):
            yield len(choices) > base + 1
            k = None
    except GeneratorExit:
        cut_to(base)
        raise
    finally:
        del choices[base:]
        while cleanups and cleanups[-1][0] >= base:
            cleanups.pop()
        pending[:] = waiting
        if waiting:
            clock.interrupt()


def solve_once(goal: Term, module: Module) -> bool:
    """Keeps the bindings of the first solution. It nests on Python's stack, so it is for hooks and directives."""
    solutions = solve(goal, module)
    found = next(solutions, None) is not None
    solutions.close()
    return found


def _run(k: Continuation, base: int) -> bool:
    """Runs until the next solution, or until the choice point at `base` is reached."""
    unbind = trail.pop
    long_trail = _LONG_TRAIL
    while True:
        try:
            while True:
                for _ in clock.ticks:
                    if k is None:
                        k = choices.pop()
                        mark = k[2]
                        while len(trail) > mark:
                            unbind().ref = None
                    k = k[0](k)
                if pending:
                    k = wake(k)
                clock.next_slice()
                if len(trail) - choices[-1][2] > _SHORT_TRAIL:
                    long_trail = _shorten_trail(long_trail)
                steps = clock.steps
                if steps >= watch.next_change:
                    watch.change_window(steps)
                if steps >= clock.alarm:
                    clock.alarm = UNLIMITED
                    raise PrologError("inference_limit_exceeded")
        except _Stop as stop:
            return stop.succeeded
        except PrologError as thrown:
            k = _recover(copy_term(thrown.term), base, k)


def _shorten_trail(long_trail: int) -> int:
    """Lets a deterministic loop run in constant memory. Returns the length at which to try again.

    A variable that only the trail still refers to need not be unbound. Dropping it may free younger ones in turn.
    """
    newest = choices[-1]
    mark = newest[2]
    if newest[0] is _exhausted and newest[3]:
        del trail[mark:]
    elif len(trail) - mark > long_trail:
        entries = trail[mark:]
        del trail[mark:]
        entries.append(new_var())
        entry = entries.pop()
        unreferenced = getrefcount(entry)
        entries.reverse()
        while entries:
            entry = entries.pop()
            if getrefcount(entry) > unreferenced or type(entry) is Undo:
                trail.append(entry)
        return max(_LONG_TRAIL, 3 * (len(trail) - mark))
    return long_trail


def push_catcher(catcher: Term, recovery: Term, module: Module, k: Continuation) -> Continuation:
    """The continuation for the goal of a `catch/3`."""
    choice = (_catcher, k, len(trail), [True], catcher, recovery, module)
    choices.append(choice)
    return (leave_catch, k, choice)


def _catcher(_: Continuation) -> None:
    return None


def leave_catch(continuation: Continuation) -> Continuation:
    _, k, choice = continuation
    if choices[-1] is choice:
        choices.pop()
    else:
        _disarm(choice[3])
    return k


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
        is_guard = bool(cleanups) and cleanups[-1][0] >= len(choices)
        if is_guard or choice[0] is _exhausted or (choice[0] is _catcher and choice[3][0]):
            # Undoing would arm again the older catchers whose goals have exited.
            undone = trail[choice[2] :] if is_guard else ()
            exited = [entry for entry in undone if type(entry) is Undo and entry.action is _rearm]
            undo_to(choice[2])
            for entry in exited:
                _disarm(*entry.arguments)
            run_cleanups(["exception", ball])
            if choice[0] is _catcher:
                mark = len(trail)
                if unify(choice[4], ball):
                    return later(choice[5], choice[6], choice[1])
                undo_to(mark)
    raise Uncaught(ball, _running_predicate(running))


def _running_predicate(k: Any) -> Predicate | None:
    for _ in range(_FRAMES_SEARCHED):
        if k is None:
            break
        if k[0] is leave and not k[2].predicate.module.is_library:
            return k[2].predicate  # type: ignore[no-any-return]
        k = k[1]
    return None
