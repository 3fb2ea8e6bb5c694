"""Names for clauses, goals and terms, as messages give them."""

from __future__ import annotations

from plint.analysis.program.goals import Call, Goal, NormalClause
from plint.grammar.syntax import Compound, Node, Notation, Variable
from plint.project.names import indicator
from plint.project.outline import Kind

_LONGEST_QUOTE = 40


def clause_name(clause: NormalClause) -> str:
    assert clause.key is not None
    return indicator(clause.key.name, clause.key.arity, clause.kind is Kind.GRAMMAR)


def goal_name(clause: NormalClause, goal: Goal, *, quoted: bool = False) -> str:
    """A call by its predicate, and anything that is written with an operator by its text."""
    is_plain = type(goal.node) is not Compound or goal.node.notation is Notation.FUNCTIONAL
    if type(goal) is Call and not quoted and not goal.synthetic and (is_plain or goal.key == clause.key):
        return str(goal)
    return _quoted(clause, goal.node)


def term_name(clause: NormalClause, node: Node) -> str:
    """A variable by its name, and any other term by its text."""
    if type(node) is not Variable:
        return _quoted(clause, node)
    if "#" in node.name:
        return "the list that is parsed" if node.name.startswith("S#") else "an element"
    return node.name


def _quoted(clause: NormalClause, node: Node) -> str:
    text = " ".join(clause.source.source(node).split())
    return f"`{text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + '...'}`"
