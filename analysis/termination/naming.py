"""Names for rounds of calls, as messages give them."""

from __future__ import annotations

from collections.abc import Sequence

from plint.analysis.program.goals import Sign
from plint.analysis.program.naming import clause_name, goal_name
from plint.analysis.termination.descent import RecursiveCall
from plint.project.findings import Related

_MOST_NAMED = 5
_MOST_RELATED = 20
_VERBS = {Sign.NEGATIVE: "negates", Sign.CONDITION: "tests", Sign.AGGREGATE: "collects"}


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
