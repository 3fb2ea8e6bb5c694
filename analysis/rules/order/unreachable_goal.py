"""The rule unreachable-goal."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import And, Call, Cut, NormalClause, walk
from plint.analysis.program.naming import goal_name
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.rules.registry import rule
from plint.grammar.dialects import PROLOG
from plint.project.findings import Finding, Severity

_ENDINGS = {("fail", 0), ("false", 0), ("halt", 0), ("halt", 1), ("throw", 1)}


@rule(
    "unreachable-goal",
    Severity.WARNING,
    dialects=PROLOG,
    calls={name for name, _ in _ENDINGS},
)
def unreachable_goal(program: Program, clause: NormalClause, call: Call) -> Iterator[Finding]:
    """A goal stands after `fail`, `halt` or `throw`, so it never runs.

    A `fail` that opens a body is the usual way to switch a clause off, and is only info.

    Bad:   show :- member(X, [a, b]), print(X), fail, nl.
           show.
    Good:  show :- member(X, [a, b]), print(X), nl, fail.
           show.
    """
    if call is clause.calls[-1] and "!" not in clause.source.text[call.node.end :]:
        return
    conjunction = next((each for each in walk(clause.body) if type(each) is And and call in each.goals), None)
    if conjunction is None or (call.name, len(call.args)) not in _ENDINGS or is_test(clause):
        return
    position = conjunction.goals.index(call)
    for goal in conjunction.goals[position + 1 :]:
        is_filler = type(goal) is Call and (goal.synthetic or goal.name in ("true", "fail", "false"))
        if not is_filler and not (type(goal) is Cut and (goal.synthetic or call.name in ("throw", "halt"))):
            is_switch = position == 0 and call.name in ("fail", "false")
            message = f"{goal_name(clause, goal)} never runs, since it stands after {call}"
            yield Finding(clause.place(goal.node), message, severity=Severity.INFO if is_switch else None)
            return
