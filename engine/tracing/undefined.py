"""Why a tabled goal is undefined: from each undefined goal to one in its body, until the way closes a cycle."""

from __future__ import annotations

from contextlib import closing
from typing import Any, Final

from plint.engine.bindings import trail, undo_to
from plint.engine.copying import variant_key
from plint.engine.database import renamed
from plint.engine.modules import Module
from plint.engine.resolution import solve
from plint.engine.tracing.clauses import clause_use
from plint.engine.tracing.derivation import LARGEST_COMPARED_GOAL, own_predicate, unifications
from plint.engine.tracing.naming import Names
from plint.engine.tracing.resolvents import CUTS, conjuncts
from plint.engine.tracing.steps import ClauseUse, Mark, Step, Trace
from plint.grammar.terms import Term, deref, new_var

_NEGATED: Final = "needs the negation of"


def undefined_cycle(goal: Term, module: Module, names: Names, most_steps: int) -> Trace:
    """Depth first. A cycle without a negation explains nothing, so the search goes on past it."""
    trace = Trace()
    visited: set[Any] = set()
    # The way so far: each goal's step, shape, and the undefined literals that are still to be followed from it.
    way: list[tuple[Step, Any, list[tuple[Term, Module, ClauseUse | None]]]] = []
    literals: list[tuple[Term, Module, ClauseUse | None]] = [
        (literal, module, None) for literal in _undefined_literals(goal, module, names)[:1]
    ]
    while (literals or way) and len(way) < most_steps:
        if not literals:
            literals = way.pop()[2]
            continue
        literal, module, clause = literals.pop(0)
        match literal:
            case ["tnot", atom]:
                atom, how = deref(atom), _NEGATED
            case _:
                atom, how = literal, "needs"
        shape = variant_key(atom, LARGEST_COMPARED_GOAL)
        step = Step(None, (names.goal(literal),), Mark.UNDEFINED)
        if way:
            step = Step(len(way) - 1, (names.goal(atom),), Mark.UNDEFINED, clause=clause, how=how)
        repeated = next((number for number, (_, other, _) in enumerate(way) if other == shape), None)
        closes = repeated is not None and any(
            each.how == _NEGATED for each in [*(entry[0] for entry in way[repeated + 1 :]), step]
        )
        if closes or own_predicate(atom, module) is None:
            step.repeats = repeated
            way.append((step, shape, []))
            break
        if shape not in visited:
            visited.add(shape)
            way.append((step, shape, literals))
            literals = _supports(atom, module, names)
    trace.steps = [step for step, _, _ in way] or [Step(None, (names.text(goal),), Mark.UNDEFINED)]
    return trace


def _supports(goal: Term, module: Module, names: Names) -> list[tuple[Term, Module, ClauseUse | None]]:
    """The undefined literals in the bodies that might prove the goal."""
    found: list[tuple[Term, Module, ClauseUse | None]] = []
    if (own := own_predicate(goal, module)) is not None:
        goal, predicate = own
        for number, clause in enumerate(list(predicate.clauses), 1):
            head, body = renamed(predicate, clause)
            for _ in unifications(goal, head, module):
                use = clause_use(predicate, number, clause)
                found += [(each, predicate.module, use) for each in _undefined_literals(body, predicate.module, names)]
    return found


def _undefined_literals(body: Term, module: Module, names: Names) -> list[Term]:
    found = []
    for _ in solve(body, module):
        parts = conjuncts(body)
        while parts:
            match part := parts.pop(0):
                case [";" | "->", left, right]:
                    parts += conjuncts(left) + conjuncts(right)
                case _ if part not in CUTS and _is_undefined(part, module):
                    found.append(names.snapshot(part))
    return found


def _is_undefined(goal: Term, module: Module) -> bool:
    mark, delays = len(trail), new_var()
    test: Term = [",", ["catch", ["call_delays", goal, delays], new_var(), "fail"], ["\\==", delays, "true"]]
    with closing(solve(test, module)) as solutions:
        undefined = next(solutions, None) is not None
    undo_to(mark)
    return undefined
