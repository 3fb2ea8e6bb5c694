"""The arguments at which a predicate expects a number itself, so that an expression such as `N - 1` will not do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.inference.builtin_modes import INPUTS
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Notation, Number, Variable, subterms

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_OPERATORS = frozenset({"+", "-", "*", "/", "//", "mod", "rem", "div", "**"})
_MOST_CLAUSES = 30
# The system's own that take an integer, and do not evaluate it.
INTEGER_ARGUMENTS = {
    ("length", 2): (1,),
    ("between", 3): (0, 1, 2),
    ("numlist", 3): (0, 1),
    ("nth0", 3): (0,),
    ("nth1", 3): (0,),
    ("succ", 2): (0, 1),
    ("arg", 3): (0,),
    ("atom_length", 2): (1,),
}


def is_expression(node: Node) -> bool:
    """Whether it is made of arithmetic operators, numbers and variables alone."""
    if type(node) is not Compound or node.name not in _OPERATORS or node.notation is not Notation.INFIX:
        return False
    return all(
        type(part) in (Number, Variable) or (type(part) is Compound and part.name in _OPERATORS)
        for part in subterms(node)
    )


def numeric_arguments(program: Program, predicate: Predicate) -> frozenset[int]:
    """Those where a head has a number, and no clause takes a term apart."""
    return program.fact(_numeric_arguments, predicate)


def _numeric_arguments(_: Program, predicate: Predicate) -> frozenset[int]:
    clauses = predicate.clauses
    if len(clauses) > _MOST_CLAUSES or not predicate.closed:
        return frozenset()
    return frozenset(
        position
        for position in range(predicate.arity)
        if any(type(clause.args[position]) is Number for clause in clauses)
        and all(_may_be_number(clause, position) for clause in clauses)
    )


def _may_be_number(clause: NormalClause, position: int) -> bool:
    argument = clause.args[position]
    if type(argument) is Variable:
        inspected = (call for call in clause.calls if call.name in ("=..", "functor", "compound", "atom", "number"))
        return not any(variable_key(argument) in variable_keys(*call.args) for call in inspected)
    return type(argument) is Number or is_counting(clause, position, argument)


def is_counting(clause: NormalClause, position: int, expression: Node) -> bool:
    """Whether the expression adds to what one recursive call gives at the same position, as `N + 1` does."""
    if not is_expression(expression):
        return False
    assert type(expression) is Compound
    given = [call.args[position] for call in clause.calls if call.key == clause.key]
    recursive = variable_keys(*[each for each in given if type(each) is Variable]) & variable_keys(expression)
    literals = [each.value for each in expression.args if type(each) is Number]
    if literals:
        is_neutral = literals[0] == (0 if expression.name in ("+", "-") else 1)
        return bool(recursive) and not is_neutral and literals[0] != 0
    # With both operands recursive it is a tree of symbols, and `Key-Value` is a pair.
    return len(recursive) == 1 and expression.name in ("+", "*")


def is_evaluated_in(clause: NormalClause, node: Node) -> bool:
    keys = variable_keys(node)
    return any(
        keys & variable_keys(call.args[position])
        for call in clause.calls
        if call.builtin is not None and (wanted := INPUTS.get((call.name, len(call.args))))
        for position in wanted.evaluated
    )
