"""The calls that lead a query into a loop or an error when it is asked for all its answers."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.clock import clock
from plint.engine.errors import BudgetSpent, LoopProven, PrologError
from plint.engine.modules import Module
from plint.engine.tracing.derivation import Derivation
from plint.engine.tracing.naming import Names
from plint.engine.tracing.resolvents import Call, conjuncts, may_be_stopped
from plint.engine.tracing.search import Search
from plint.engine.tracing.steps import Mark, Step, Trace
from plint.engine.wording import describe_error
from plint.grammar.terms import Term

_MOST_STEPS: Final = 30_000
_DEEPEST_CALL: Final = 1500
_CALLS_SHOWN: Final = 20
_CALLS_SHOWN_WITHOUT_AN_END: Final = 6


class CallChain:
    """Each step is a call, with the clause of its caller that makes it. The last repeats, raises or is cut off."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._search = Search(Derivation(names))
        # As each stood when it was called.
        self._texts: dict[Call, str] = {}
        self._trace = Trace()

    def follow(self, goal: Term, module: Module) -> Trace:
        search, trace = self._search, self._trace
        trace.add(Step(None, tuple(map(self._names.goal, conjuncts(goal)))))
        clock.step_limit = min(clock.step_limit, _MOST_STEPS)
        try:
            self._add_calls(self._first_endless_repeat(goal, module))
        except (BudgetSpent, LoopProven):
            self._add_calls(None)
        except PrologError as problem:
            raiser = search.selected
            self._add_chain(_ancestry(raiser.caller)[:_CALLS_SHOWN])
            self._add(self._names.goal(raiser.term), raiser.caller)
            trace.steps[-1].mark, trace.steps[-1].note = Mark.ERROR, describe_error(problem.term)
        finally:
            search.cut(0)
        origins = (move.clause.origin for _, move in search.lines if move.clause)
        trace.branch, trace.used = frozenset(filter(None, origins)), frozenset(search.used)
        return trace

    def _first_endless_repeat(self, goal: Term, module: Module) -> tuple[Call, Call] | None:
        """An ancestor, and the call that repeats it with nothing to stop it: see `watching`."""
        latest: dict[Any, Call] = {}
        for call, waiting in filter(None, self._search.events(goal, module)):
            if call.depth > _DEEPEST_CALL:
                break
            if call.depth <= _CALLS_SHOWN:
                self._texts[call] = self._names.goal(call.term)
            if call.shape is not None:
                outer = latest.get((call.predicate, call.shape))
                latest[call.predicate, call.shape] = call
                if outer is None or outer.effects != call.effects or not _is_ancestor(outer, call):
                    continue
                if not outer.answers or not may_be_stopped(waiting):
                    return outer, call
        return None

    def _add_calls(self, found: tuple[Call, Call] | None) -> None:
        steps = self._trace.steps
        if found is None:
            if self._search.lines:
                self._add_chain(_ancestry(self._search.lines[-1][0].caller)[:_CALLS_SHOWN_WITHOUT_AN_END])
            steps[-1].mark, steps[-1].note = Mark.CUT_OFF, "and on from here"
            return
        outer, repeat = found
        self._texts[repeat] = self._names.goal(repeat.term)
        self._texts.setdefault(outer, self._texts[repeat])
        self._add_chain(list(dict.fromkeys([*_ancestry(repeat)[:_CALLS_SHOWN], outer, repeat])))
        steps[-1].mark, steps[-1].repeats = Mark.INFINITE, outer.step

    def _add_chain(self, calls: list[Call]) -> None:
        for call in calls:
            call.step = self._add(self._texts[call], call.caller)

    def _add(self, text: str, caller: Call | None) -> int:
        last = len(self._trace.steps) - 1
        if caller is None:
            return (
                last if self._trace.steps[last].goals == (text,) else self._trace.add(Step(last, (text,), how="calls"))
            )
        if caller.step != last:
            return self._trace.add(Step(last, (text,), how=f"at depth {caller.depth + 1:,}"))
        clause = next((move.clause for _, move in self._search.lines if move.call is caller), None)
        return self._trace.add(Step(last, (text,), clause=clause))


def _is_ancestor(outer: Call, call: Call) -> bool:
    while call.caller is not None and call.depth > outer.depth:
        call = call.caller
    return call is outer


def _ancestry(innermost: Call | None) -> list[Call]:
    chain = []
    while innermost is not None:
        chain.append(innermost)
        innermost = innermost.caller
    return chain[::-1]
