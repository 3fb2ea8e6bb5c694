"""Answers a goal against a program of any dialect."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from plint.analysis.program.inline_queries import InlineQuery
from plint.analysis.queries.pins import expectation
from plint.engine.protocol import Budgets, Outcome, QueryResult, Sources
from plint.grammar.dialects import DATALOG

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.datalog.program import DatalogProgram
    from plint.engine.swipl.engine import Swipl
    from plint.engine.worker import Worker
    from plint.project.front_end import SourceProgram


@dataclass(frozen=True, slots=True)
class Runner:
    """One version of a program, ready to be asked from any thread. Prolog has `sources`, and Datalog has not."""

    program: SourceProgram
    sources: Sources | None
    # The folder of a Datalog program's input relations.
    facts: str | None = None
    # It runs Prolog in place of plint's engine, with no sandbox. Only the user's explicit request may set it.
    swipl: Swipl | None = None

    @property
    def datalog(self) -> DatalogProgram:
        """The program, where it is known to be Datalog."""
        return cast("DatalogProgram", self.program)

    def run(self, goal: str, worker: Worker, budgets: Budgets, input: str | None = None) -> QueryResult:
        if self.sources is not None:
            return (self.swipl or worker).query(self.sources, goal, budgets, input)
        from plint.datalog.running.answers import answer_query

        return answer_query(self.datalog, goal, worker, budgets, facts=self.facts)

    def run_inline(self, query: InlineQuery, worker: Worker, budgets: Budgets) -> QueryResult:
        """Asks for as many answers as it takes to confirm or refute the query's pin."""
        input = query.input.text if query.input else None
        if query.pin is None:
            return self.run(query.goal, worker, budgets, input)
        expected = expectation(query.pin)
        allows_more = expected.outcome is Outcome.MORE
        needed = len(expected.answers) + (not allows_more)
        result = self.run(
            query.goal, worker, replace(budgets, answers=budgets.answers and max(budgets.answers, needed)), input
        )
        if allows_more and not result.ordered and result.outcome is Outcome.MORE:
            # The pinned answers may stand anywhere in a set.
            return self.run(query.goal, worker, replace(budgets, answers=0), input)
        return result


def prepare(workspace: Workspace, path: str, facts: str | None = None, swipl: Swipl | None = None) -> Runner:
    is_datalog = workspace.dialect(path) in DATALOG
    return Runner(workspace.source_program(path), None if is_datalog else workspace.sources(path), facts, swipl)
