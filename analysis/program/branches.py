"""Tells the branches of `:- if` that are written for another system from those that this one may load.

A condition that asks about the program's settings or files may go either way, and each branch must work here. One that
asks about the system is answered from the tables. A branch for another system may use what only that system has.
"""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.call_graph import definition
from plint.analysis.program.goals import And, Call, Conditional, Cut, Goal, Not, Or
from plint.analysis.program.program import Program
from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound
from plint.project.conditions import decided
from plint.project.declarations import indicators
from plint.project.names import Origin

_DEEPEST = 4
_MOST_CLAUSES = 10
# The tables were made on Linux.
_PLATFORMS = {"unix": True, "windows": False, "apple": False}
# These ask what the tables cannot tell. A comparison is presumably of versions.
_ASK_THE_SYSTEM = frozenset(
    {"current_prolog_flag", "current_predicate", "predicate_property", "current_module", "module_property"}
    | {
        "current_op",
        "current_arithmetic_function",
        "prolog_load_context",
        "<",
        ">",
        "=<",
        ">=",
        "@<",
        "@>",
        "@=<",
        "@>=",
    }
)


class _Outcomes(NamedTuple):
    """What a condition may do on this system. Neither, if it asks something of the system that plint does not know."""

    may_hold: bool
    may_fail: bool

    def opposite(self) -> _Outcomes:
        return _Outcomes(self.may_fail, self.may_hold)


_HOLDS, _FAILS = _Outcomes(True, False), _Outcomes(False, True)
_EITHER, _UNKNOWN = _Outcomes(True, True), _Outcomes(False, False)


def for_other_systems(program: Program) -> set[Clause]:
    """The clauses that this system is not known to load under any of the program's settings."""
    found: set[Clause] = set()
    for parsed in program.files.values():
        # For each open `if`: whether the text around it may be loaded, and whether a further branch may.
        opened: list[tuple[bool, bool]] = []
        may_load = True
        for clause in parsed.clauses:
            if not may_load:
                found.add(clause)
            match clause.term:
                case Compound(":-", (Compound("if", (_,)),)):
                    outcomes = _of_directive(program, clause)
                    opened.append((may_load, may_load and outcomes.may_fail))
                    may_load = may_load and outcomes.may_hold
                    # A condition may well name what this system lacks.
                    found.add(clause)
                case Compound(":-", (Compound("elif", (_,)),)) if opened:
                    outcomes, (outer, is_reached) = _of_directive(program, clause), opened[-1]
                    opened[-1], may_load = (outer, is_reached and outcomes.may_fail), is_reached and outcomes.may_hold
                    found.add(clause)
                case Compound(":-", (Atom("else"),)) if opened:
                    may_load = opened[-1][1]
                case Compound(":-", (Atom("endif"),)) if opened:
                    may_load = opened.pop()[0]
    return found


def _of_directive(program: Program, directive: Clause) -> _Outcomes:
    conditions = program.indirect_clauses.get(directive)
    return _of_goal(program, conditions[0].body, 0) if conditions else _UNKNOWN


def _of_goal(program: Program, goal: Goal, depth: int) -> _Outcomes:
    match goal:
        case And(goals):
            return _all([_of_goal(program, each, depth) for each in goals])
        case Or(branches):
            return _any([_of_goal(program, each, depth) for each in branches])
        case Not(inner):
            return _of_goal(program, inner, depth).opposite()
        case Conditional(arms, otherwise):
            outcomes = _FAILS if otherwise is None else _of_goal(program, otherwise, depth)
            for arm in reversed(arms):
                condition, then = _of_goal(program, arm.condition, depth), _of_goal(program, arm.then, depth)
                outcomes = _any([_all([condition, then]), _all([condition.opposite(), outcomes])])
            return outcomes
        case Cut():
            return _HOLDS
        case Call() if goal.builtin is not None:
            return _of_builtin(program, goal, depth)
        case Call() if depth < _DEEPEST and (defined := definition(program, goal)):
            clauses = defined.predicate.clauses
            if len(clauses) > _MOST_CLAUSES:
                return _UNKNOWN
            outcomes = _any([_of_goal(defined.program, each.body, depth + 1) for each in clauses])
            is_open = (
                defined.predicate.dynamic or defined.predicate.multifile or any(each.conditional for each in clauses)
            )
            return _EITHER if (goal.args or is_open) and outcomes != _UNKNOWN else outcomes
    return _UNKNOWN


def _of_builtin(program: Program, call: Call, depth: int) -> _Outcomes:
    truth = decided(call.node, program.dialect)
    match call:
        case _ if truth is not None:
            return _HOLDS if truth else _FAILS
        case Call("catch" | "once" | "call") if call.inner:
            return _of_goal(program, call.inner[0].goal, depth)
        case Call("current_prolog_flag", (Atom(flag), Atom("true"))) if flag in _PLATFORMS:
            return _HOLDS if _PLATFORMS[flag] else _FAILS
        case Call("current_predicate", (named,)) if asked := next(indicators(named, heads=False), None):
            origin = program.resolve(asked.module or call.module, asked.name, asked.arity).origin
            return _FAILS if origin is Origin.UNDEFINED else _HOLDS if origin is Origin.SYSTEM else _EITHER
        case Call("exists_source"):
            return _FAILS
    return _UNKNOWN if call.name in _ASK_THE_SYSTEM else _EITHER


def _all(parts: list[_Outcomes]) -> _Outcomes:
    if _FAILS in parts:
        return _FAILS
    return _UNKNOWN if _UNKNOWN in parts else _EITHER if _EITHER in parts else _HOLDS


def _any(parts: list[_Outcomes]) -> _Outcomes:
    return _all([each.opposite() for each in parts]).opposite()
