"""Finds the later goals of a clause that may bind a variable, so that a goal which runs too early can be moved."""

from __future__ import annotations

from plint.analysis.program.goals import Call, Goal, NormalClause, Not, Sign
from plint.analysis.program.paths import calls_in, surroundings
from plint.analysis.program.program import Program
from plint.grammar.matching import VariableKey, variable_keys


def later_binders(program: Program, clause: NormalClause, goal: Goal, keys: set[VariableKey]) -> tuple[Goal, ...]:
    after = surroundings(program, clause, goal).after
    return tuple([later for later in after if type(later) is not Not and keys & bound_by(later)])


def bound_by(goal: Goal) -> set[VariableKey]:
    """The variables that stand where the goal may bind them."""
    return {key for call in calls_in((goal,)) if call.sign is not Sign.NEGATIVE for key in _may_bind(call)}


def _may_bind(call: Call) -> set[VariableKey]:
    signature = call.builtin and call.builtin.signature
    if not signature:
        return variable_keys(*call.args)
    return variable_keys(*[call.args[at] for mode in signature.modes for at in mode.outputs])
