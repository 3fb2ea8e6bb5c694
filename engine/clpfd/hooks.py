"""What happens when unification binds a constrained variable, and how its constraints show in an answer."""

from __future__ import annotations

from plint.engine.attributes import SOLVERS, Solver
from plint.engine.bindings import attributes_of, on_backtracking, put_attribute
from plint.engine.clpfd import domains
from plint.engine.clpfd.store import ATTRIBUTE, Unknown, consistently, unknown_of
from plint.engine.errors import type_error
from plint.engine.run import current_run
from plint.grammar.terms import Term, Var


def _bound(unknown: Unknown, value: Term) -> bool | Term:
    if type(value) is int:
        return consistently(unknown.fix, value)
    if not isinstance(value, Var):
        if current_run().dialect.profile.has_lenient_domains:
            return False
        raise type_error("integer", value)
    if ATTRIBUTE not in attributes_of(value) and unknown.value is None:
        on_backtracking(setattr, unknown, "variable", unknown.variable)
        unknown.variable = value
        put_attribute(value, ATTRIBUTE, unknown)
        return True
    # Two unknowns have become one. Posting the constraints of one anew lets each see that: `X #\= X` then fails.
    again: Term = "true"
    for goal in _take_goals(unknown):
        again = [",", goal, again]
    return consistently(unknown_of(value).restrict, unknown.domain) and again


def _goals(variable: Var, unknown: Unknown) -> list[Term]:
    is_constrained = unknown.on_fixed or unknown.on_bounds or unknown.on_change
    goals = _take_goals(unknown)
    if unknown.domain != domains.EVERYTHING or not is_constrained:
        goals.insert(0, [":", "clpfd", ["in", variable, domains.to_term(unknown.domain)]])
    return goals


def _take_goals(unknown: Unknown) -> list[Term]:
    """Retires its propagators, so that no other variable shows them again."""
    goals: list[Term] = []
    for propagator in unknown.propagators():
        goals += [[":", "clpfd", goal] for goal in propagator.goals()]
        propagator.retire()
    return goals


def _neighbours(unknown: Unknown) -> Term:
    """One unknown of each constraint leads to all the others, and they to it, so that a long sum is walked once."""
    found: list[Term] = [""]
    for propagator in unknown.propagators():
        if propagator.spokesman is None or propagator.spokesman.value is not None:
            propagator.spokesman = unknown
        others = propagator.unknowns if propagator.spokesman is unknown else [propagator.spokesman]
        found += [other.term for other in others]
    return found


SOLVERS[ATTRIBUTE] = Solver(_bound, _goals, _neighbours)
