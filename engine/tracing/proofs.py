"""The proof tree of a query's first answer: each goal with the clause that proves it, down to facts."""

from __future__ import annotations

from plint.engine.modules import Module
from plint.engine.tracing.derivation import Call, Derivation, Goal, Move, Purpose, conjuncts
from plint.engine.tracing.naming import Names
from plint.engine.tracing.search import Search
from plint.engine.tracing.steps import Mark, Step, Trace
from plint.grammar.terms import Term


def prove(goal: Term, module: Module, names: Names, most_steps: int) -> Trace | None:
    """Answers of tables are derived from their clauses where they can be. None if the query has no answer."""
    for purpose in (Purpose.PROOF_THROUGH_TABLES, Purpose.PROOF):
        search = Search(Derivation(names, purpose))
        try:
            for _ in search.calls(goal, module):
                pass
            if search.succeeded:
                return _tree(goal, search.lines, names, most_steps)
        finally:
            search.cut(0)
    return None


def _tree(query: Term, lines: list[tuple[Goal, Move]], names: Names, most_steps: int) -> Trace:
    """Where there are too many lines, the deepest are left out."""
    trace = Trace()
    depths = [goal.caller.depth if goal.caller else 0 for goal, _ in lines]
    deepest = max(sorted(depths)[most_steps] - 1, 0) if len(lines) > most_steps else len(lines)
    if len(lines) > most_steps:
        trace.omissions.append(f"The proof has {len(lines):,} steps; those below depth {deepest + 1:,} are left out.")
    steps: dict[Call | None, int | None] = {None: None}
    if depths.count(0) != 1:
        steps[None] = trace.add(Step(None, tuple(map(names.goal, conjuncts(query))) or ("true",)))
    for (goal, move), depth in zip(lines, depths, strict=True):
        if depth == deepest + 1:
            trace.steps[steps.get(goal.caller) or 0].mark = Mark.CUT_OFF
        elif depth <= deepest and len(trace.steps) <= most_steps:
            shown = names.goal(goal.term if move.established is None else move.established)
            how = "the condition fails" if move.how == "else" else move.how
            number = trace.add(Step(steps[goal.caller], (shown,), Mark.SUCCESS, clause=move.clause, how=how))
            if move.call is not None:
                steps[move.call] = number
    return trace
