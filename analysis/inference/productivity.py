"""Which predicates can succeed at all, and which nonterminals can do so without consuming anything.

Both are least fixpoints over clauses, found with a work list.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import NULLABLE_NONTERMINALS, builtin_indicator
from plint.analysis.program.goals import And, Call, Conditional, Goal, Or, Use
from plint.analysis.program.predicates import Component, Predicate
from plint.grammar.syntax import Compound, Text
from plint.project.names import Key
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_MOST_NONTERMINALS = 60


def never_succeeding(_: Program, component: Component) -> tuple[Predicate, ...]:
    """Those whose every path makes a call that stays in the recursion. Calls that leave it are taken to succeed."""
    found = _least_fixpoint(
        component.predicates,
        lambda call, known: call.key in known or call.key not in component.keys,
        {predicate.key for predicate in component.predicates if not predicate.closed},
    )
    return tuple(predicate for predicate in component.predicates if predicate.key not in found)


def can_be_empty(program: Program, call: Call) -> bool:
    """For a call of a nonterminal."""
    callee = program.callee(call)
    return program.fact(_nullable, callee) if callee else builtin_indicator(call) in NULLABLE_NONTERMINALS


def _nullable(program: Program, nonterminal: Predicate) -> bool:
    reached = {nonterminal.key: nonterminal}
    pending = [nonterminal]
    while pending and len(reached) < _MOST_NONTERMINALS:
        for call in pending.pop().calls:
            if call.nonterminal and call.key not in reached and (callee := program.callee(call)):
                reached[call.key] = callee
                pending.append(callee)

    def consumes_nothing(call: Call, known: set[Key]) -> bool:
        if call.nonterminal:
            return call.key in known or builtin_indicator(call) in NULLABLE_NONTERMINALS
        return not (call.synthetic and any(type(argument) in (Compound, Text) for argument in call.args))

    grammars = [each for each in reached.values() if all(clause.kind is Kind.GRAMMAR for clause in each.clauses)]
    return nonterminal.key in _least_fixpoint(grammars, consumes_nothing, set())


def _holds(passes: Callable[[Call, set[Key]], bool], known: set[Key], goal: Goal) -> bool:
    # No closure that calls itself: that cycle would keep each version of an edited program alive.
    holds = partial(_holds, passes, known)
    if type(goal) is Call:
        certain = [each.goal for each in goal.inner if each.use in (Use.DIRECT, Use.ONCE)]
        return any(map(holds, certain)) if len(certain) == len(goal.inner) == 1 else passes(goal, known)
    if type(goal) is And:
        return all(map(holds, goal.goals))
    if type(goal) is Or:
        return any(map(holds, goal.branches))
    if type(goal) is Conditional:
        through_arm = any(holds(arm.condition) and holds(arm.then) for arm in goal.arms)
        return through_arm or (goal.otherwise is not None and holds(goal.otherwise))
    return True


def _least_fixpoint(
    predicates: Iterable[Predicate], passes: Callable[[Call, set[Key]], bool], known: set[Key]
) -> set[Key]:
    pending = [(predicate.key, clause) for predicate in predicates for clause in predicate.clauses]
    waiting: dict[Key, list[int]] = {}
    for index, (_, clause) in enumerate(pending):
        for key in {call.key for call in clause.calls}:
            waiting.setdefault(key, []).append(index)
    work = list(range(len(pending)))
    while work:
        key, clause = pending[work.pop()]
        if key not in known and _holds(passes, known, clause.body):
            known.add(key)
            work += waiting.get(key, ())
    return known
