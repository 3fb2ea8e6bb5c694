"""Tries one query for a loop. The cheapest judge comes first, since nearly all queries end.

The prover runs a few calls, for which no program has to be loaded. If the query is still going, the engine runs it, a
hundred times as fast. Only if it does not end there either is a proof looked for, in ever longer runs.
"""

from __future__ import annotations

import weakref

from plint.analysis.inference.intent import Basis
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.looping.recurrence import Loop, Run
from plint.analysis.termination.queries import loop_in, started
from plint.analysis.termination.symbolic.translation import Procedures
from plint.analysis.witnesses.natural_queries import Query
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Outcome, QueryResult

# Steps of the prover for one file.
_STEPS_OF_A_FILE = 600_000
_FIRST_CALLS, _CALLS_OF_A_SAMPLE, _CALLS_OF_A_WRITTEN_QUERY = 24, 100, 900
# The calls of each run that a proof is looked for in.
_STAGES = (_FIRST_CALLS, _CALLS_OF_A_SAMPLE, _CALLS_OF_A_WRITTEN_QUERY)
# A search that has found no proof within these steps hardly ever finds one.
_STEPS_OF_A_PROOF = 2400
_STEPS_OF_AN_INLINE_QUERY = 30_000
_SLACK = 2


class Trial:
    __slots__ = ("_is_inline", "_is_written", "_loop", "_running", "_stage", "result", "start")

    def __init__(self, runner: Runner, text: str, is_written: bool, is_inline: bool) -> None:
        procedures, budget = resources(runner)
        program, calls = runner.program, _CALLS_OF_A_WRITTEN_QUERY if is_written else _CALLS_OF_A_SAMPLE
        self._is_written, self._is_inline = is_written, is_inline
        self._running = running = started(program, program.root, text, procedures, calls, budget)
        self._loop: Loop | None = None
        self._stage = 0
        self.start = start = running.up_to(_FIRST_CALLS) if running else None
        is_open = running and start and not start.has_ended and (not running.is_over or start.recurs)
        runner.is_spent |= budget.left <= 0
        # The engine's, if it was asked and could tell.
        self.result = runner.run(text) if is_open else None

    @property
    def has_ended(self) -> bool:
        """Perhaps by an error."""
        if self.result is not None:
            return self.result.outcome in (Outcome.COMPLETE, Outcome.ERROR)
        return self.start is not None and self.start.has_ended

    def longer_run(self) -> Run | None:
        return self._running.up_to(_CALLS_OF_A_SAMPLE) if self._running else None

    def loop(self, runner: Runner, is_brief: bool = False) -> Loop | None:
        """With `is_brief`, only a loop that shows in the first few calls is looked for."""
        running, result = self._running, self.result
        if running is None or result is None or self.has_ended:
            return None
        # Answers that keep coming are seldom followed by a loop, so only the author's own question is taken that far.
        is_long = self._is_inline or (self._is_written and not enumerates(result))
        procedures, budget = resources(runner)
        while self._loop is None and self._stage < (1 if is_brief else 3 if is_long else 2):
            calls = _STAGES[self._stage]
            run = running.up_to(calls)
            self._stage = len(_STAGES) if running.is_over else self._stage + 1
            is_thorough = self._is_inline and calls > _FIRST_CALLS
            part = budget.part(_STEPS_OF_AN_INLINE_QUERY if is_thorough else _STEPS_OF_A_PROOF)
            self._loop = loop_in(run, procedures, part, _SLACK)
        runner.is_spent |= self._loop is None and budget.left <= 0
        return self._loop


def trial(runner: Runner, query: Query) -> Trial:
    return runner.shared(Trial, query.text, query.written, query.written and query.basis is Basis.QUERY)


def is_proven_to_loop(runner: Runner, query: Query) -> bool:
    return trial(runner, query).loop(runner) is not None


def enumerates(result: QueryResult) -> bool:
    """Whether it was stopped while it was still giving new answers."""
    return result.outcome is Outcome.MORE and len(set(result.answers)) == len(result.answers)


def resources(runner: Runner) -> tuple[Procedures, Budget]:
    return runner.shared(_resources)


def _resources(runner: Runner) -> tuple[Procedures, Budget]:
    procedures = Procedures(runner.program)
    weakref.finalize(runner, procedures.release)
    return procedures, Budget(_STEPS_OF_A_FILE)
