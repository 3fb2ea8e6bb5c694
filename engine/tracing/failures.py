"""Why a goal is false: for each clause that matches, the furthest goal that its body reaches, and why that is false."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Final

from plint.engine.bindings import trail, undo_to
from plint.engine.calls import strip_module
from plint.engine.copying import variant_key
from plint.engine.errors import BudgetSpent, PrologError
from plint.engine.loading.grammar_rules import translate_body
from plint.engine.modules import Module
from plint.engine.predicates import Predicate
from plint.engine.resolution import solve
from plint.engine.tracing.clauses import Numbering, matching_clauses, nearest_clauses
from plint.engine.tracing.derivation import LARGEST_COMPARED_GOAL, own_predicate, unifications
from plint.engine.tracing.naming import Names
from plint.engine.tracing.resolvents import CUTS, conjuncts
from plint.engine.tracing.steps import Mark, Step, Trace
from plint.grammar.terms import NIL, Term, Var, deref, new_var

_DEEPEST_REASON: Final = 8
_MOST_REASONS: Final = 60
_MOST_CLAUSES: Final = 8
_MOST_INSTANCES: Final = 3
_THEN: Final = "the condition is true, and its branch fails at"
_ELSE: Final = "the condition is false, and the else branch fails at"
_COMPARISONS: Final = frozenset({"<", ">", "=<", ">=", "=:=", "=\\="})


@dataclass(slots=True)
class _Attempt:
    """How far a conjunction got."""

    furthest: int = -1
    # The goal there, as it stood each time that it failed, with the body's bindings then.
    instances: list[tuple[Term, tuple[tuple[str, str], ...]]] = field(default_factory=list)
    times: int = 0
    passed_cut: bool = False


class Reasons:
    """Breadth first, so that what is cut off is the least direct."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._numbering = Numbering()
        self._trace = Trace()
        self._waiting: deque[tuple[int, Term, Module, int]] = deque()
        self._explained: dict[Any, int] = {}

    def find(self, goal: Term, module: Module) -> Trace:
        self._false(Step(None, ()), goal, module, 0)
        while self._waiting:
            number, goal, module, depth = self._waiting.popleft()
            if depth > _DEEPEST_REASON or len(self._trace.steps) > _MOST_REASONS:
                self._trace.omissions[:] = ["Deeper reasons are left out: ask why of a goal at the edge."]
                continue
            mark = len(trail)
            try:
                # Run again on its own, a goal may meet other side effects. It then keeps its place, without a reason.
                with suppress(PrologError):
                    self._explain(number, goal, module, depth + 1)
            except BudgetSpent as spent:
                self._trace.omissions[:] = [f"Deeper reasons are left out: the budget of {spent.budget} is spent."]
                break
            undo_to(mark)
        return self._trace

    def _false(self, step: Step, goal: Term, module: Module, depth: int) -> None:
        step.goals, step.mark = tuple(map(self._names.goal, conjuncts(goal))), Mark.FAILURE
        number = self._trace.add(step)
        shape = variant_key(goal, LARGEST_COMPARED_GOAL)
        if shape is not None and shape in self._explained and own_predicate(goal, module):
            step.repeats = self._explained[shape]
        else:
            self._explained[shape] = number
            self._waiting.append((number, goal, module, depth))

    def _explain(self, number: int, goal: Term, module: Module, depth: int) -> None:
        step = self._trace.steps[number]
        if (found := own_predicate(goal, module)) is not None:
            self._by_clauses(number, *found, depth)
            return
        goal, module = strip_module(goal, module)
        match [goal[0], *map(deref, goal[1:])] if type(goal) is list else goal:
            case [",", _, _]:
                self._by_body(Step(number, (), how="fails at"), goal, module, depth)
            case [";", ["->" | "*->", condition, then], otherwise]:
                if _first_instance(condition, module, self._names) is None:
                    self._by_body(Step(number, (), how=_ELSE), otherwise, module, depth)
                else:
                    committed = [",", ["once", condition], then]
                    self._by_body(Step(number, (), how=_THEN), committed, module, depth)
            case [";", left, right]:
                self._by_body(Step(number, (), how="the left branch fails at"), left, module, depth)
                self._by_body(Step(number, (), how="the right branch fails at"), right, module, depth)
            case ["->", condition, then]:
                self._by_body(Step(number, (), how="fails at"), [",", ["once", condition], then], module, depth)
            case ["once" | "call", inner]:
                self._by_body(Step(number, (), how="fails at"), inner, module, depth)
            case ["phrase", body, before, *after]:
                self._by_body(
                    Step(number, (), how="fails at"), translate_body(body, before, [*after, NIL][0]), module, depth
                )
            case ["\\+" | "not" | "tnot", negated] if instance := _first_instance(negated, module, self._names):
                self._trace.add(Step(number, (instance,), Mark.SUCCESS, how="because"))
            case ["forall", condition, action]:
                if instance := _first_instance([",", condition, ["\\+", action]], module, self._names):
                    self._trace.add(Step(number, (instance,), Mark.SUCCESS, how="because"))
            case ["is", _, expression]:
                step.note = self._values([expression], module, "the value is {}")
            case [str(name), left, right] if name in _COMPARISONS and list in (type(left), type(right)):
                step.note = self._values([left, right], module, "the sides are {} and {}")

    def _values(self, expressions: list[Term], module: Module, sentence: str) -> str:
        results = [new_var() for _ in expressions]
        for result, expression in zip(results, expressions, strict=True):
            with closing(solve(["is", result, expression], module)) as solutions:
                next(solutions)
        return sentence.format(*map(self._names.text, results))

    def _by_clauses(self, parent: int, goal: Term, predicate: Predicate, depth: int) -> None:
        matching = matching_clauses(goal, predicate)
        cut = False
        for clause in matching[:_MOST_CLAUSES]:
            head, body = self._names.renamed(predicate, clause, f"_{depth}" if depth > 1 else "")
            use = self._numbering.use(predicate, clause)
            if cut:
                note = "not tried: an earlier clause has passed its cut"
                self._trace.add(Step(parent, (self._names.text(head),), Mark.PRUNED, note, clause=use))
                continue
            for _ in unifications(goal, head, predicate.module):
                cut = self._by_body(Step(parent, (), clause=use, how="fails at"), body, predicate.module, depth)
        step = self._trace.steps[parent]
        if len(matching) > _MOST_CLAUSES:
            step.note = f"{len(matching) - _MOST_CLAUSES:,} more clauses match, and give no answer either"
        elif not matching:
            name = f"{predicate.name}/{predicate.arity}"
            step.note = "no clause matches" if predicate.clauses.live else f"{name} has no clauses"
        if not matching or depth == 1:
            for clause, difference in nearest_clauses(goal, predicate, facts_only=bool(matching)):
                head, _ = self._names.renamed(predicate, clause, "")
                use = self._numbering.use(predicate, clause)
                self._trace.add(Step(parent, (self._names.text(head),), Mark.NEAR, difference, use))

    def _by_body(self, edge: Step, body: Term, module: Module, depth: int) -> bool:
        """Adds the goals at which the body fails. Returns whether it passed a cut."""
        attempt = self._attempt(conjuncts(body), module)
        for position, (instance, bindings) in enumerate(attempt.instances, 1):
            step = replace(edge, unifier=bindings)
            self._false(step, instance, module, depth)
            if position == _MOST_INSTANCES and attempt.times > position:
                step.how = f"{attempt.times - position + 1:,} more times, fails at a goal like"
        return attempt.passed_cut

    def _attempt(self, goals: list[Term], module: Module) -> _Attempt:
        attempt = _Attempt()
        start = len(trail)
        running: list[Iterator[bool]] = []
        seen: set[Any] = set()
        try:
            while len(running) < len(goals):
                goal, position = goals[len(running)], len(running)
                if goal in CUTS:
                    attempt.passed_cut = True
                    running[:] = [_closed(each) for each in running[::-1]] + [iter(())]
                    continue
                running.append(solve(goal, module))
                if next(running[-1], None) is not None:
                    continue
                if position > attempt.furthest:
                    attempt.furthest, attempt.instances, attempt.times = position, [], 0
                shape = position, variant_key(goal, LARGEST_COMPARED_GOAL)
                if position == attempt.furthest and shape not in seen:
                    seen.add(shape)
                    attempt.times += 1
                    if len(attempt.instances) < _MOST_INSTANCES:
                        attempt.instances.append((self._names.snapshot(goal), self._bindings_since(start)))
                while running and next(running[-1], None) is None:
                    running.pop()
                if not running:
                    return attempt
            return _Attempt()  # It succeeds after all, on its own.
        finally:
            for each in running[::-1]:
                _closed(each)
            undo_to(start)

    def _bindings_since(self, height: int) -> tuple[tuple[str, str], ...]:
        named = [(name, each) for each in trail.since(height) if type(each) is Var and (name := self._names.of(each))]
        return tuple((name, self._names.text(variable, 699)) for name, variable in named[:_MOST_CLAUSES])


def _closed(solutions: Iterator[bool]) -> Iterator[bool]:
    if isinstance(solutions, Generator):
        solutions.close()
    return solutions


def _first_instance(goal: Term, module: Module, names: Names) -> str | None:
    mark = len(trail)
    with closing(solve(goal, module)) as solutions:
        instance = ", ".join(map(names.goal, conjuncts(goal))) or "true" if next(solutions, None) is not None else None
    undo_to(mark)
    return instance
