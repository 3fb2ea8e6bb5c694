"""The rule cartesian-product."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis import witnesses
from plint.analysis.program.goals import Call, NormalClause, conjuncts
from plint.analysis.program.program import Program
from plint.analysis.rules.registry import Each, rule
from plint.grammar.dialects import PROLOG
from plint.grammar.matching import variable_keys
from plint.project.findings import Finding, Fix, Severity

_MOST_GOALS = 30


@rule(
    "cartesian-product",
    Severity.WARNING,
    dialects=PROLOG,
    each=Each.CLAUSE,
    opt_in=True,
)
def cartesian_product(program: Program, clause: NormalClause) -> Iterator[Finding]:
    """Goals that share no variable stand before the one that joins them.

    Prolog tries every pair of their answers. With the joining goal between them, it looks the second one up.

    Bad:   person(ann). city(oslo). lives(ann, oslo).
           resident(P, C) :- person(P), city(C), lives(P, C).
    Good:  person(ann). city(oslo). lives(ann, oslo).
           resident(P, C) :- person(P), lives(P, C), city(C).
    """
    goals = conjuncts(clause.body)[:_MOST_GOALS]
    lookups = [goal for goal in goals if type(goal) is Call and not goal.nonterminal and program.callee(goal)]
    for index, second in enumerate(lookups[1:-1], 1):
        earlier, own = variable_keys(*(each.node for each in goals[: goals.index(second)])), variable_keys(second.node)
        joins = (each for each in lookups[index + 1 :] if (keys := variable_keys(each.node)) & own and keys & earlier)
        if not own & earlier and (join := next(joins, None)):
            message = f"{second} is tried for every answer of the goals before it; only {join} joins them"
            edits = witnesses.layout.move_goal(program, clause.source, join.node, second.node)
            yield Finding(second.place, message, (Fix(f"move {join} before {second}", edits),))
            return
