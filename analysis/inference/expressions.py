"""The arguments at which a predicate expects a number itself, so that an expression such as `N - 1` will not do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.analysis.inference.transfer import model_of
from plint.analysis.inference.types import COMPOUND, NUMBER, STRING
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.predicates import Predicate
from plint.grammar.matching import variable_key, variable_keys
from plint.grammar.syntax import Compound, Node, Notation, Number, Variable, subterms

if TYPE_CHECKING:
    from plint.analysis.program.program import Program

_OPERATORS = frozenset({"+", "-", "*", "/", "//", "mod", "rem", "div", "**"})
_MOST_CLAUSES = 30


def is_expression(node: Node) -> bool:
    """Whether it is made of arithmetic operators, numbers and variables alone."""
    if type(node) is not Compound or node.name not in _OPERATORS or node.notation is not Notation.INFIX:
        return False
    return all(
        type(part) in (Number, Variable) or (type(part) is Compound and part.name in _OPERATORS)
        for part in subterms(node)
    )


def takes_a_number(program: Program, call: Call, position: int) -> bool:
    """Whether the argument must be a number itself, because nothing evaluates it before it is matched or tested."""
    if callee := program.callee(call):
        return has_numeric_argument(callee, position)
    signature = call.builtin and call.builtin.signature
    if not signature or signature.effects or not signature.may_raise or position in signature.evaluated:
        return False
    wanted = model_of(signature).wanted(position)
    return not (wanted & NUMBER).is_empty and (wanted & COMPOUND).is_empty and (wanted & STRING).is_empty


def has_numeric_argument(predicate: Predicate, position: int) -> bool:
    """Whether a head has a number there, and no clause takes a term apart."""
    clauses = predicate.clauses
    if len(clauses) > _MOST_CLAUSES or not predicate.closed:
        return False
    if not any(type(clause.args[position]) is Number for clause in clauses):
        return False
    return all(_may_be_number(clause, position) for clause in clauses)


def _may_be_number(clause: NormalClause, position: int) -> bool:
    argument = clause.args[position]
    if type(argument) is not Variable:
        return type(argument) is Number or is_counting(clause, position, argument)
    inspected = (call for call in clause.calls if call.name in ("=..", "functor", "compound", "atom", "number"))
    return not any(variable_key(argument) in variable_keys(*call.args) for call in inspected)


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
        if call.builtin is not None and call.builtin.signature is not None
        for position in call.builtin.signature.evaluated
    )
