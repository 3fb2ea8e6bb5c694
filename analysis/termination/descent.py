"""The linter's first filter: recursions that plainly take an argument to pieces need no further look."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Component
from plint.analysis.program.program import Program
from plint.analysis.termination.budget import Budget, Exhausted
from plint.analysis.termination.checking.size_change import Arc, Graph, always_descends
from plint.grammar.matching import identical
from plint.grammar.syntax import Compound, Node, Variable
from plint.project.names import Key

_MOST_CALLS_OF_A_CLAUSE = 20
_MOST_PARTS = 60
_STEPS = 1500


class RecursiveCall(NamedTuple):
    clause: NormalClause
    call: Call


def recursive_calls(program: Program, component: Component) -> dict[RecursiveCall, frozenset[Arc]]:
    """Each with the arguments that are plainly parts of the head's."""
    return program.fact(_recursive_calls, component)


def _recursive_calls(program: Program, component: Component) -> dict[RecursiveCall, frozenset[Arc]]:
    keys = component.keys
    return {
        RecursiveCall(clause, call): _arcs(program, clause, call)
        for predicate in component.predicates
        for clause in predicate.clauses
        if clause.calls
        for call in [each for each in clause.calls if each.key in keys and not each.deferred][:_MOST_CALLS_OF_A_CLAUSE]
    }


def descends(program: Program, component: Component, unbound: frozenset[tuple[Key, int]] = frozenset()) -> bool:
    """Whether some argument shrinks on every round, not counting those in `unbound`."""
    return program.fact(_descends, component, unbound)


def _descends(program: Program, component: Component, unbound: Collection[tuple[Key, int]]) -> bool:
    graphs = [
        Graph(clause.key, call.key, frozenset([arc for arc in arcs if (clause.key, arc.before) not in unbound]))
        for (clause, call), arcs in recursive_calls(program, component).items()
    ]
    if any(arc.is_strict and arc.before == arc.after for arc in frozenset.intersection(*[g.arcs for g in graphs])):
        return True
    try:
        return len(graphs) > 1 and always_descends(graphs, Budget(_STEPS))
    except Exhausted:
        return False


def _arcs(program: Program, clause: NormalClause, call: Call) -> frozenset[Arc]:
    # By variable, the terms that earlier goals have made equal to it, or no larger than it.
    inside: dict[str, list[Node]] = {}
    pairs: list[tuple[Node, ...]]
    for goal in surroundings(program, clause, call).before if call is not clause.calls[0] else ():
        if type(goal) is not Call:
            continue
        if goal.name == "=" and len(goal.args) == 2:
            pairs = [goal.args, goal.args[::-1]]
        else:
            pairs = [goal.args[-2:]] if goal.nonterminal else []
        for one, other in pairs:
            if type(one) is Variable and one.name != "_":
                inside.setdefault(one.name, []).append(other)
    arcs = []
    for before, given in enumerate(clause.args):
        parts = _parts(given, inside)
        for after, passed in enumerate(call.args):
            if type(passed) is Variable:
                found = [
                    is_strict for part, is_strict in parts if type(part) is Variable and part.name == passed.name != "_"
                ]
            else:
                found = [
                    is_strict for part, is_strict in parts if type(part) is type(passed) and identical(part, passed)
                ]
            arcs += [Arc(before, after, any(found))] if found else []
    return frozenset(arcs)


def _parts(term: Node, inside: dict[str, list[Node]]) -> list[tuple[Node, bool]]:
    """The terms that are no larger, each with whether it is smaller."""
    parts, opened = [(term, False)], set()
    for part, is_strict in parts:
        if len(parts) > _MOST_PARTS:
            break
        if type(part) is Compound:
            parts += [(each, True) for each in part.args]
        elif type(part) is Variable and part.name in inside and part.name not in opened:
            opened.add(part.name)
            parts += [(each, is_strict) for each in inside[part.name]]
    return parts
