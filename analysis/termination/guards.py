"""Counters in a recursion: which way they move, whether a test bounds them, and the clauses that stop at them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from plint.analysis.inference.builtin_modes import COMPARISONS, CONSTRAINT_COMPARISONS, TERM_TESTS, builtin_indicator
from plint.analysis.program.goals import Call, NormalClause
from plint.grammar.matching import VariableKey, variable_key, variable_keys
from plint.grammar.syntax import Atom, Compound, Node, Number, Variable, subterms, variables

# The way that a counter on the left of the comparison cannot go for ever.
_STOPS = {">": -1, ">=": -1, "<": 1, "=<": 1}
_TOWARDS_ZERO = ("//", "/", "div", "mod", "rem", ">>")


class Counter(NamedTuple):
    """A variable of the head from which a goal computes the value that the recursive call gets in its place."""

    variable: Variable
    position: int
    next: VariableKey
    goal: Call
    # -1 down, 1 up, 0 unknown.
    direction: int
    # It is divided, so it comes to rest at zero.
    settles: bool


def assignment(call: Call) -> tuple[VariableKey, Node] | None:
    """The variable that the call computes, and the expression that it gets."""
    match builtin_indicator(call), call.args:
        case (("is", 2) | ("#=", 2), (Variable() as result, value)) | (("#=", 2), (value, Variable() as result)):
            return variable_key(result), value
    return None


def counter(clause: NormalClause, position: int, goal: Call, result: VariableKey, value: Node) -> Counter | None:
    """`position` is that of the call's argument. The same one in the head is the likeliest source."""
    used = variable_keys(value)
    for at in sorted(range(len(clause.args)), key=lambda at: at != position):
        for variable in variables(clause.args[at]):
            if variable_key(variable) in used:
                settles = type(value) is Compound and value.name in _TOWARDS_ZERO
                direction = -1 if settles else _direction(value, variable_key(variable))
                return Counter(variable, at, result, goal, direction, settles)
    return None


def _direction(value: Node, key: VariableKey) -> int:
    match value:
        case Compound("+" | "-" as sign, (Variable() as left, right)) if variable_key(left) == key:
            backwards = type(right) is Number and right.value < 0
            return 1 if (sign == "+") != backwards else -1
        case Compound("+", (_, Variable() as right)) if variable_key(right) == key:
            return 1
    return 0


def bounding(counter: Counter, tests: Iterable[Call], holds: bool) -> set[bool]:
    """For each test of the counter, True if it can stop it and False if it faces the other way."""
    found = set()
    keys = {variable_key(counter.variable), counter.next}
    for test in tests:
        indicator = builtin_indicator(test)
        if indicator not in COMPARISONS | CONSTRAINT_COMPARISONS | TERM_TESTS | {("=", 2)}:
            continue
        if test.synthetic or not keys & variable_keys(*test.args):
            continue
        sides = [side for side, node in enumerate(test.args) if type(node) is Variable and variable_key(node) in keys]
        stops = _STOPS.get(test.name.lstrip("#"))
        if stops is None:
            # A test of parity, say, lets some values through however far the counter goes.
            found |= {True} if sides or not holds else set()
        elif len(sides) != 1 or not counter.direction:
            found.add(True)
        elif not (counter.settles and test.name in (">=", "=<") and holds and _is_zero(test.args[1 - sides[0]])):
            found.add(stops * (-1 if sides[0] else 1) * (1 if holds else -1) == counter.direction)
    return found


def _is_zero(node: Node) -> bool:
    return type(node) is Number and node.value == 0


def stops_at(clause: NormalClause, position: int) -> bool:
    """Whether the clause is for certain numbers at this position: by a constant, an equal argument, or a test."""
    argument = clause.args[position]
    if any(type(part) is Number for part in subterms(argument)):
        return True
    keys = variable_keys(argument)
    if type(argument) is Variable and keys & variable_keys(*clause.args[:position], *clause.args[position + 1 :]):
        return True
    return any(_is_numeric_test(call) and keys & variable_keys(*call.args) for call in clause.calls)


def is_numeric_exit(clause: NormalClause) -> bool:
    """Whether a number among its leading arguments, or a comparison, picks the clause."""
    inputs = clause.args[:-1] or clause.args
    return any(type(argument) is Number for argument in inputs) or any(map(_is_numeric_test, clause.calls))


def _is_numeric_test(call: Call) -> bool:
    if call.name in ("=", "==") and len(call.args) == 2:
        return any(type(side) is Number for side in call.args) and not any(type(side) is Atom for side in call.args)
    return builtin_indicator(call) in COMPARISONS
