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
    if not program.fact(_descends, component, frozenset()):
        return False
    return not unbound or program.fact(_descends, component, unbound & program.fact(_sources_of_arcs, component))


def _sources_of_arcs(program: Program, component: Component) -> frozenset[tuple[Key | None, int]]:
    every = recursive_calls(program, component).items()
    return frozenset([(each.clause.key, arc.before) for each, arcs in every for arc in arcs])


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
    # By name, the positions at which the call passes a variable. The other arguments are compared as terms.
    positions: dict[str, list[int]] = {}
    structures: list[tuple[int, Node]] = []
    for after, passed in enumerate(call.args):
        if type(passed) is not Variable:
            structures.append((after, passed))
        elif passed.name != "_":
            positions.setdefault(passed.name, []).append(after)
    strictness: dict[tuple[int, int], bool] = {}
    for before, given in enumerate(clause.args):
        for part, is_strict in _parts(given, inside):
            if type(part) is Variable:
                found = positions.get(part.name, [])
            else:
                found = [at for at, passed in structures if type(part) is type(passed) and identical(part, passed)]
            for after in found:
                strictness[before, after] = is_strict or strictness.get((before, after), False)
    return frozenset([Arc(before, after, is_strict) for (before, after), is_strict in strictness.items()])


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
