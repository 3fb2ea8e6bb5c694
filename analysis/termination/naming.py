"""Names for goals and rounds of calls, as messages give them."""

from __future__ import annotations

from collections.abc import Sequence

from plint.analysis.program.goals import Call, Goal, NormalClause, Sign
from plint.analysis.termination.descent import RecursiveCall
from plint.grammar.syntax import Compound, Notation
from plint.project.findings import Related
from plint.project.names import indicator
from plint.project.outline import Kind

_LONGEST_QUOTE = 40
_MOST_NAMED = 5
_MOST_RELATED = 20
_VERBS = {Sign.NEGATIVE: "negates", Sign.CONDITION: "tests", Sign.AGGREGATE: "collects"}


def clause_name(clause: NormalClause) -> str:
    assert clause.key is not None
    return indicator(clause.key.name, clause.key.arity, clause.kind is Kind.GRAMMAR)


def goal_name(clause: NormalClause, goal: Goal, *, quoted: bool = False) -> str:
    """A call by its predicate, and anything that is written with an operator by its text."""
    is_plain = type(goal.node) is not Compound or goal.node.notation is Notation.FUNCTIONAL
    if type(goal) is Call and not quoted and not goal.synthetic and (is_plain or goal.key == clause.key):
        return str(goal)
    text = " ".join(clause.source.source(goal.node).split())
    return f"`{text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + '...'}`"


def round_in_words(steps: Sequence[RecursiveCall]) -> str:
    """As in "p/1 calls q/1, which negates p/1"."""
    parts = [f"{_VERBS.get(step.call.sign, 'calls')} {goal_name(step.clause, step.call)}" for step in steps]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED - 1 : -1] = [f"leads through {len(parts) - _MOST_NAMED} more to one"]
    return f"{clause_name(steps[0].clause)} {', which '.join(parts)}"


def other_calls(calls: Sequence[RecursiveCall]) -> tuple[Related, ...]:
    """All but the first, which is the one that is reported."""
    others = list(dict.fromkeys(calls))[1:]
    return tuple(Related(each.call.place, round_in_words([each])) for each in others[:_MOST_RELATED])
