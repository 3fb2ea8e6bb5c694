"""Chooses among repairs that all pass the tests, by running them on queries that are like the tests' own."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Final, NamedTuple

from plint.analysis.diagnosis.search import Candidate
from plint.analysis.diagnosis.trials import Question, Test, Trials
from plint.analysis.program.goals import Call
from plint.engine.protocol import Outcome, QueryResult
from plint.grammar.syntax import Compound, EmptyList, Node, Number, list_parts, variables
from plint.grammar.terms import CONS

_MOST_QUERIES: Final = 24
_ANSWERS: Final = 12
_UNBOUND: Final = re.compile(r"(?<![\w'])_")
# Added to a repair's cost if it does this on all the queries, and in proportion if on some.
_COST_OF_NOT_ENDING: Final = 12.0
_COST_OF_UNBOUND_ANSWERS: Final = 6.0
_COST_OF_FAILING: Final = 4.0
_COST_OF_A_USELESS_CLAUSE: Final = 1.5


class Difference(NamedTuple):
    """A query that the tests do not settle, with what it gives after the chosen repair and after a rival."""

    rival: Candidate
    query: str
    result: QueryResult
    rival_result: QueryResult


def ranked(
    repairs: Sequence[Candidate], tests: Sequence[Test], trials: Trials
) -> tuple[list[Candidate], Difference | None]:
    """The best first. A repair that merely fits the tests tends to loop, fail or leave a clause unused elsewhere."""
    if len(repairs) == 1:
        return list(repairs), None
    questions = list(islice(_similar_questions(tests), _MOST_QUERIES))
    rows = dict(zip(repairs, trials.run([each.changes for each in repairs], questions), strict=True))
    costs = {
        repair: repair.cost
        + sum(map(_cost_of, results)) / max(len(results), 1)
        + _COST_OF_A_USELESS_CLAUSE * trials.useless_clauses(repair.changes, tests[:_MOST_QUERIES])
        for repair, results in rows.items()
    }
    best, *rivals = sorted(repairs, key=costs.__getitem__)
    differences = (
        Difference(rival, question.goal, ours, theirs)
        for rival in rivals
        for question, ours, theirs in zip(questions, rows[best], rows[rival], strict=True)
        if (ours.answers, ours.outcome) != (theirs.answers, theirs.outcome)
        and Outcome.LIMIT not in (ours.outcome, theirs.outcome)
    )
    return [best, *rivals], next(differences, None)


def _cost_of(result: QueryResult) -> float:
    if result.outcome not in (Outcome.COMPLETE, Outcome.MORE):
        return _COST_OF_NOT_ENDING
    if any(_UNBOUND.search(value) for answer in result.answers for _, value in answer.bindings):
        return _COST_OF_UNBOUND_ANSWERS
    has_outputs = bool(re.search(r"[(, ][A-Z]", result.query))
    return _COST_OF_FAILING if has_outputs and not result.answers else 0.0


def _similar_questions(tests: Sequence[Test]) -> Iterator[Question]:
    """Each test in turn gives one, so that none crowds out the others."""
    seen = {test.goal for test in tests}
    variations = [[(test, goal) for call in test.calls for goal in _variations(call)] for test in tests]
    for turn in range(max(map(len, variations), default=0)):
        for position, own in enumerate(variations):
            if own:
                test, goal = own[(turn + position) % len(own)]
                if goal not in seen:
                    seen.add(goal)
                    yield Question(test.sources, goal, _ANSWERS, test.input)


def _variations(call: Call) -> Iterator[str]:
    goal, source = call.node, call.source
    for argument in goal.args if type(goal) is Compound and len(goal.args) == len(call.args) else ():
        for other in () if variables(argument) else _similar_terms(argument, source.text):
            yield source.text[goal.start : argument.start] + other + source.text[argument.end : goal.end]


def _similar_terms(node: Node, text: str) -> list[str]:
    if type(node) is Number and type(node.value) is int:
        return [
            str(other) for other in (node.value + 1, node.value - 1, node.value + 3) if other >= 0 or node.value < 0
        ]
    parts, tail = list_parts(node)
    if not (type(node) is Compound and node.name == CONS and type(tail) is EmptyList):
        return []
    items = [text[part.start : part.end] for part in parts]
    lists = [items[1:], items[::-1], items[:1] + items, items + items[:1], items[:1], items[:-1], []]
    return [f"[{','.join(each)}]" for each in lists]
