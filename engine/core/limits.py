"""Calls under a limit of depth or of inferences."""

from __future__ import annotations

from plint.engine.bindings import on_backtracking, trail, unify
from plint.engine.calls import later, strip_module
from plint.engine.choices import Continuation, choices
from plint.engine.clock import clock
from plint.engine.modules import Module
from plint.engine.registry import CONSTRUCTS, Effect, anything, control, integer
from plint.engine.resolution import push_catcher
from plint.engine.watching import DepthLimit, at_depth, watch
from plint.grammar.terms import Term


@control("call_with_depth_limit", anything, integer, anything, in_module=True, effect=Effect.STATE)
def call_with_depth_limit(module: Module, goal: Term, depth: int, result: Term, k: Continuation) -> Continuation:
    limit = DepthLimit(depth)
    choices.append((_depth_exhausted, k, len(trail), limit, result))
    watch.count_limit(+1, of_depth=True)
    # SWI-Prolog makes a clause of a conjunction, and that is one level.
    plain = strip_module(goal, module)[0]
    start = int(type(plain) is list and (plain[0], len(plain) - 1) in CONSTRUCTS)
    return later(goal, module, (at_depth, (_depth_exited, k, limit, result, len(choices)), start, limit))


def _depth_exited(continuation: Continuation) -> Continuation:
    _, k, limit, result, height = continuation
    if len(choices) == height:
        choices.pop()
    deepest, limit.deepest = limit.deepest, 0
    watch.count_limit(-1, of_depth=True)
    return k if unify(result, max(deepest, 1)) else None


def _depth_exhausted(choice: Continuation) -> Continuation:
    _, k, _, limit, result = choice
    return k if limit.deepest > limit.limit and unify(result, "depth_limit_exceeded") else None


@control("call_with_inference_limit", anything, integer, anything, in_module=True, effect=Effect.STATE)
def call_with_inference_limit(module: Module, goal: Term, limit: int, result: Term, k: Continuation) -> Continuation:
    """Libraries differ, so the counts are near SWI-Prolog's and not the same."""
    exceeded = "inference_limit_exceeded"
    k = push_catcher(exceeded, ["=", result, exceeded], module, k)
    outer = clock.alarm
    on_backtracking(setattr, clock, "alarm", outer)
    _set_alarm(outer, limit)
    watch.count_limit(+1, of_depth=False)
    return later(goal, module, (_inferences_exited, k, outer, limit, result, len(choices)))


def _set_alarm(outer: int, limit: int) -> None:
    clock.alarm = min(outer, clock.inferences + limit)
    clock.interrupt()


def _inferences_exited(continuation: Continuation) -> Continuation:
    _, k, outer, limit, result, height = continuation
    on_backtracking(_set_alarm, outer, limit)
    clock.alarm = outer
    watch.count_limit(-1, of_depth=False)
    return k if unify(result, "!" if len(choices) == height else "true") else None
