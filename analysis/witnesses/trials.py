"""Tries one query for a loop. The cheapest judge comes first, since nearly all queries end.

The prover runs a few calls, for which no program has to be loaded. If the query is still going, the engine runs it,
many times as fast. Only if it does not end there either is a proof looked for, in ever longer runs.
"""

from __future__ import annotations

import weakref
from collections.abc import Container

from plint.analysis.inference.intent import Basis
from plint.analysis.program.predicates import Predicate
from plint.analysis.termination.budget import Budget
from plint.analysis.termination.looping.recurrence import Loop, Run
from plint.analysis.termination.queries import loop_in, started
from plint.analysis.termination.symbolic.translation import Procedures
from plint.analysis.witnesses.natural_queries import Query
from plint.analysis.witnesses.runner import Runner
from plint.engine.protocol import Outcome, QueryResult

# Steps of the prover for one file.
_STEPS_OF_A_FILE = 600_000
# For each run that a proof is looked for in, its calls and the steps of that search.
_STAGES_OF_A_SAMPLE = ((24, 2400), (80, 1400), (240, 6000))
_STAGES_OF_A_WRITTEN_QUERY = ((24, 2400), (100, 2400), (300, 2400))
_STAGES_OF_AN_INLINE_QUERY = ((24, 2400), (100, 30_000), (900, 30_000))
_CALLS_BEFORE_A_LOAD = 48
_SLACK = 2
_ANSWERS_OF_A_GENERATOR = 8


class Trial:
    __slots__ = (
        "_is_inline",
        "_is_written",
        "_loop",
        "_running",
        "_runs",
        "_searched",
        "_stages",
        "_text",
        "is_open",
        "path",
        "start",
    )

    def __init__(self, runner: Runner, text: str, is_written: bool, is_inline: bool) -> None:
        procedures, budget = resources(runner)
        written = _STAGES_OF_AN_INLINE_QUERY if is_inline else _STAGES_OF_A_WRITTEN_QUERY
        self._stages = written if is_written else _STAGES_OF_A_SAMPLE
        program, calls = runner.program, self._stages[-1][0]
        self._text, self._is_written, self._is_inline = text, is_written, is_inline
        self._running = running = started(program, program.root, text, procedures, calls, budget)
        self._loop: Loop | None = None
        # By stage, and the stages in which a proof has been looked for.
        self._runs = [running.up_to(self._stages[0][0])] if running else []
        self._searched = 0
        start = self._run(0)
        # It is still going, so the engine is to be asked.
        self.is_open = bool(running and start and (not running.is_over or (start.recurs and not start.has_ended)))
        # To load the program would take longer than a few more calls.
        if running and self.depth and not runner.has_loaded and not self.looks_like_a_generator:
            longer = running.up_to(_CALLS_BEFORE_A_LOAD)
            self._runs += [longer] if running.is_over else []
            if longer.has_ended:
                start, self.is_open = longer, False
        # The predicates on the way to the deepest of the first calls.
        self.path = _path(start)
        if start is not None and start.has_ended:
            # Most trials end here, and what they have made is cheapest to free at once.
            self._running, self._runs, start = None, [], start._replace(chains=())
        self.start = start
        runner.is_spent |= budget.left <= 0

    def result(self, runner: Runner) -> QueryResult | None:
        """The engine's, if it has to be asked and can tell."""
        return runner.run(self._text) if self.is_open else None

    def has_ended(self, runner: Runner) -> bool:
        """Perhaps by an error."""
        if (result := self.result(runner)) is not None:
            return result.outcome in (Outcome.COMPLETE, Outcome.ERROR)
        return self.start is not None and self.start.has_ended

    def has_answers(self, runner: Runner) -> bool:
        result = self.result(runner)
        return bool(result.answers if result else self.start and self.start.answers)

    @property
    def looks_like_a_generator(self) -> bool:
        """Whether its first calls give one new answer after another."""
        return self.is_open and self._running is not None and self._running.starts_to_enumerate(_ANSWERS_OF_A_GENERATOR)

    def longer_path(self) -> list[Predicate | None]:
        """As `path`, after more calls."""
        return _path(self._run(1)) or self.path

    def _run(self, stage: int) -> Run | None:
        """None if the run was over at an earlier stage."""
        while stage >= len(self._runs) and self._running and not self._running.is_over:
            self._runs.append(self._running.up_to(self._stages[len(self._runs)][0]))
        return self._runs[stage] if stage < len(self._runs) else None

    def recurs_in(self, predicates: Container[Predicate | None], stages: int = 2) -> bool:
        """Whether a loop through these predicates could be found. None stands for those of the library."""
        for stage in range(stages):
            run = self._run(stage)
            for chain in run.chains if run else ():
                if len([each for each in chain.visits if each.procedure.predicate in predicates]) > 2:
                    return True
        return False

    @property
    def depth(self) -> int:
        """Of the deepest call so far, if the run is still going."""
        is_going = self._running is not None and not self._running.is_over
        return len(self._runs[-1].chains[0].visits) if is_going else 0

    def loop(self, runner: Runner, stages: int | None = None) -> Loop | None:
        """It is looked for in so many runs, each longer than the last."""
        procedures, budget = resources(runner)
        stages = self.stages(runner) if stages is None else stages
        while self._loop is None and self._searched < stages and (run := self._run(self._searched)):
            steps = self._stages[self._searched][1]
            self._searched += 1
            self._loop = loop_in(run, procedures, budget.part(steps), _SLACK)
        runner.is_spent |= stages > 0 and self._loop is None and budget.left <= 0
        return self._loop

    def stages(self, runner: Runner, follows_facts: bool = False) -> int:
        """In how many runs a proof is worth looking for."""
        result = self.result(runner)
        if result is None or self.has_ended(runner):
            return 0
        # Answers that keep coming are seldom followed by a loop, so only the author's own question is taken that far.
        is_long = self._is_inline or (self._is_written and not enumerates(result))
        # A cycle in the facts may be long, and give more answers on one round than a sample is asked for.
        return 3 if is_long or (follows_facts and (result.endless or enumerates(result))) else 2


def _path(run: Run | None) -> list[Predicate | None]:
    return [each.procedure.predicate for each in run.chains[0].visits] if run and run.chains else []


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
