"""How the arguments of a recursive call compare in size with those of the head, and whether a recursion must end.

The test is size-change termination (Lee, Jones and Ben-Amram, 2001): every way to go round for ever would make some
argument smaller for ever.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from plint.analysis.inference.productivity import can_be_empty
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.paths import surroundings
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import VariableKey, symbol, variable_key, variable_keys
from plint.grammar.syntax import Atom, Compound, Node, Notation, Variable
from plint.grammar.terms import CONS
from plint.project.names import Key
from plint.project.outline import Kind

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

Label = TypeVar("Label", bound=Hashable)

_LARGEST_TERM = 300
_MOST_GRAPHS = 400
# Of one clause. Any more are left alone.
MOST_RECURSIVE_CALLS = 40


class Arc(NamedTuple):
    """The argument of the call at `target` is no larger than that of the head at `source`."""

    source: int
    target: int
    smaller: bool


Graph = tuple[Key, Key, frozenset[Arc]]


class Descent(NamedTuple):
    arcs: frozenset[Arc]
    # The variables of each argument, once the unifications before the call are applied.
    head: tuple[frozenset[VariableKey], ...]
    call: tuple[frozenset[VariableKey], ...]

    @property
    def drivers(self) -> int:
        """A bit for each argument of the head that the call takes a part of."""
        return sum({1 << arc.source for arc in self.arcs if arc.smaller})


def descent(program: Program, clause: NormalClause, call: Call) -> Descent:
    return program.fact(_descent, clause, call)


def _descent(program: Program, clause: NormalClause, call: Call) -> Descent:
    values = _values(program, clause, call)
    head = [_measure(argument, values) for argument in clause.args]
    passed = [_measure(argument, values) for argument in call.args]
    arcs = [
        Arc(source, target, size < head_size)
        for source, (head_size, head_variables) in enumerate(head)
        for target, (size, parts) in enumerate(passed)
        if parts and size <= head_size < _LARGEST_TERM and all(head_variables[key] >= n for key, n in parts.items())
    ]
    return Descent(
        frozenset(arcs), tuple(frozenset(keys) for _, keys in head), tuple(frozenset(keys) for _, keys in passed)
    )


def _values(program: Program, clause: NormalClause, call: Call) -> dict[VariableKey, Node]:
    """What the goals before the call make of its variables, taking a nonterminal to consume as little as it can."""
    values: dict[VariableKey, Node] = {}
    for goal in surroundings(program, clause, call).before:
        if type(goal) is not Call:
            continue
        if goal.name == "=" and len(goal.args) == 2:
            _equate(goal.args[0], goal.args[1], values, clause)
        elif goal.nonterminal and clause.kind is Kind.GRAMMAR and goal.name != "phrase":
            rest = goal.args[-1]
            if not can_be_empty(program, goal):
                rest = Compound(0, 0, CONS, (Atom(0, 0, "token"), rest), 0, 0, Notation.LIST)
            _equate(goal.args[-2], rest, values, clause)
    return values


def _equate(left: Node, right: Node, values: dict[VariableKey, Node], clause: NormalClause) -> None:
    pending = [(left, right)]
    for _ in range(_LARGEST_TERM):
        if not pending:
            return
        one, other = (_resolved(node, values) for node in pending.pop())
        if type(other) is Variable and (type(one) is not Variable or variable_key(one) in variable_keys(*clause.args)):
            one, other = other, one
        if type(one) is Variable:
            if type(other) is not Variable or variable_key(one) != variable_key(other):
                values[variable_key(one)] = other
        elif type(one) is Compound and type(other) is Compound and symbol(one) == symbol(other):
            pending += zip(one.args, other.args, strict=True)


def _resolved(node: Node, values: dict[VariableKey, Node]) -> Node:
    while type(node) is Variable and variable_key(node) in values:
        node = values[variable_key(node)]
    return node


def _measure(term: Node, values: dict[VariableKey, Node]) -> tuple[int, Counter[VariableKey]]:
    size, found, pending = 0, Counter[VariableKey](), [term]
    while pending and size < _LARGEST_TERM:
        node = _resolved(pending.pop(), values)
        size += 1
        if type(node) is Variable:
            found[variable_key(node)] += 1
        elif type(node) is Compound:
            pending += node.args
    return size, found


def drivers(program: Program, predicate: Predicate) -> int:
    """A bit for each argument on whose structure the predicate recurses."""
    return program.fact(_drivers, predicate)


def _drivers(program: Program, predicate: Predicate) -> int:
    circle = program.circle(predicate)
    mask = 0
    for clause in predicate.clauses if circle.recursive else ():
        for call in [call for call in clause.calls if call.key in circle.keys][:MOST_RECURSIVE_CALLS]:
            mask |= descent(program, clause, call).drivers
    return mask


def undiminished(graphs: Mapping[Label, Graph]) -> set[Label]:
    """The calls that may lie on a round in which nothing gets smaller. Empty if there is no such round."""
    level = {label for label, (_, _, arcs) in graphs.items() if not any(arc.smaller for arc in arcs)}
    distinct = list(dict.fromkeys(graphs.values()))
    if len(distinct) > _MOST_GRAPHS // 10:
        return level
    # Each composition, with the calls of a shortest path that gives it.
    closure = {graph: frozenset({graph}) for graph in distinct}
    found: set[Graph] = set()
    pending = list(distinct)
    for graph in pending:
        caller, callee, arcs = graph
        descends = any(arc.smaller and arc.source == arc.target for arc in arcs)
        if caller == callee and not descends and _compose(arcs, arcs) == arcs:
            found |= closure[graph]
        for following in distinct:
            if (
                following[0] == callee
                and (longer := (caller, following[1], _compose(arcs, following[2]))) not in closure
            ):
                closure[longer] = closure[graph] | {following}
                pending.append(longer)
        if len(closure) > _MOST_GRAPHS:
            return level
    guilty = {label for label, graph in graphs.items() if graph in found}
    # A level call on a round of its own spoils every round through it, so it takes the blame alone.
    spoilt = {graphs[label][0] for label in guilty & level if graphs[label][0] == graphs[label][1]}
    return (level if found else set()) | {label for label in guilty if not spoilt}


def _compose(first: frozenset[Arc], second: frozenset[Arc]) -> frozenset[Arc]:
    smaller: dict[tuple[int, int], bool] = {}
    for one in first:
        for other in second:
            if one.target == other.source:
                ends = (one.source, other.target)
                smaller[ends] = smaller.get(ends, False) or one.smaller or other.smaller
    return frozenset(Arc(*ends, strict) for ends, strict in smaller.items())
