"""Answers a goal against a program of any dialect."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from plint.analysis.program.inline_queries import InlineQuery
from plint.analysis.program.program import normal_form
from plint.analysis.queries.pins import expectation
from plint.analysis.queries.privacy import DiscreetWorker
from plint.engine.protocol import Budgets, Outcome, QueryResult, Sources
from plint.grammar.dialects import DATALOG

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.datalog.program import DatalogProgram
    from plint.engine.swipl.engine import Swipl
    from plint.engine.worker import Worker
    from plint.project.front_end import SourceProgram

_SHORT_RUN = 200_000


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
        if self.sources is not None and self.swipl is not None:
            return self.swipl.query(self.sources, goal, budgets, input)
        if self.sources is not None:
            return self._run_on_engine(self.sources, goal, worker, budgets, input)
        from plint.datalog.running.answers import answer_query

        result = answer_query(self.datalog, goal, worker, budgets, facts=self.facts)
        return worker.screened(result) if isinstance(worker, DiscreetWorker) else result

    def _run_on_engine(
        self, sources: Sources, goal: str, worker: Worker, budgets: Budgets, input: str | None
    ) -> QueryResult:
        """A query that outlasts a short run goes to the prover, and runs on only if it may still give answers."""
        short = replace(budgets, steps=min(budgets.steps or _SHORT_RUN, _SHORT_RUN))
        result = worker.query(sources, goal, short, input)
        if result.outcome is not Outcome.LIMIT:
            return result
        from plint.analysis.termination.queries import proven_loop

        program = normal_form(self.program)
        loop = None if result.caveats else proven_loop(program, sources.context or program.root, goal)
        is_complete = loop is not None and loop.answers == len(result.answers)
        if not is_complete and result.budget == "steps" and short != budgets:
            result = worker.query(sources, goal, budgets, input)
        if loop is None or result.outcome is not Outcome.LIMIT:
            return result
        return replace(result, outcome=Outcome.LOOP, detail=loop.reason, endless=True, budget=None)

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
