"""A program's tests in one form, whether they are pins or plunit tests, and their runs on changed programs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Final

from plint.analysis.diagnosis.changes import Splice
from plint.analysis.program.goals import Call
from plint.analysis.program.inline_queries import InlineQuery, inline_queries
from plint.analysis.program.workspace import Workspace
from plint.analysis.queries.pins import compare, expectation
from plint.engine import plunit
from plint.engine.protocol import Budgets, JobFailed, Outcome, QueryResult, Sources
from plint.engine.variants import Ask
from plint.engine.worker import Worker
from plint.grammar.clauses import ParsedFile

# Many candidates loop, so each gets few steps at first: this many, or a multiple of what the test took unchanged.
_LEAST_STEPS: Final = 3000
_MORE_STEPS: Final = 8
_PATIENCE: Final = 100
_SECONDS_OF_A_RUN: Final = 1.0
_MEMORY_OF_A_RUN: Final = 256 << 20

Origin = tuple[str, int]
# For each clause, how often it was entered and how often it succeeded.
Coverage = Mapping[Origin, tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Question:
    sources: Sources
    goal: str
    answers: int
    input: str | None


@dataclass(frozen=True, eq=False)
class Test(Question):
    name: str
    path: str
    line: int
    # Those that the test itself makes.
    calls: tuple[Call, ...]
    # None if the result shows nothing, as when the engine lacks what the test needs.
    judge: Callable[[QueryResult], bool | None]
    # A test that expects no answer passes after almost any damage to the program.
    expects_answers: bool = True
    _verdicts: dict[object, bool] = field(default_factory=dict)

    def passes(self, result: QueryResult) -> bool:
        """Most candidates give one of a few results, and comparing answers as terms is slow."""
        seen = result.answers, result.outcome, result.error, result.caveats, result.ordered
        if seen not in self._verdicts:
            self._verdicts[seen] = self.judge(result) is True
        return self._verdicts[seen]


def tests_in(workspace: Workspace, path: str, worker: Worker, budgets: Budgets) -> Iterator[Test]:
    program, parsed, sources = workspace.program(path), workspace.parsed(path), workspace.sources(path)
    for query in inline_queries(program, parsed):
        if query.pin and query.clause and query.clause.term:
            expected = expectation(query.pin)
            answers = len(expected.answers) + (expected.outcome is not Outcome.MORE)
            calls, judge = program.query(query.clause, path).calls, partial(_judge_pin, parsed, query)
            stdin = query.input.text if query.input else None
            yield Test(
                sources,
                query.goal,
                max(answers, 1),
                stdin,
                query.goal,
                path,
                query.line,
                calls,
                judge,
                bool(expected.answers),
            )
    if "begin_tests" in parsed.text:
        try:
            units = plunit.separate_tests(sources, worker, budgets)
        except JobFailed:
            return
        for test, goal in units:
            source = parsed.clause_at(test.offset + 1) if test.path == path else None
            if clause := source and program.normal(source):
                name = f"{test.unit}:{test.name}"
                yield Test(sources, goal, 1, None, name, path, test.line, clause.calls, partial(_judge_unit_test, test))


def _judge_pin(parsed: ParsedFile, query: InlineQuery, result: QueryResult) -> bool | None:
    return None if result.outcome is Outcome.UNSUPPORTED else compare(parsed, query, result) is None


def _judge_unit_test(test: plunit.Result, result: QueryResult) -> bool | None:
    verdict = plunit.verdict_of(test, result).verdict
    return None if verdict is plunit.Verdict.SKIPPED else verdict is plunit.Verdict.PASSED


def was_cut_short(result: QueryResult) -> bool:
    return result.budget == "steps" and not result.endless


class Trials:
    def __init__(self, worker: Worker, budgets: Budgets) -> None:
        self._worker, self._budgets = worker, budgets
        memory = min(budgets.memory_bytes or _MEMORY_OF_A_RUN, _MEMORY_OF_A_RUN)
        self._hasty = replace(budgets, seconds=_SECONDS_OF_A_RUN, memory_bytes=memory)
        self._steps: dict[Question, int] = {}

    def unchanged(self, test: Test) -> tuple[QueryResult, Coverage]:
        result = self._worker.query(test.sources, test.goal, replace(self._budgets, answers=test.answers), test.input)
        return result, {}

    def in_full(self, splices: Sequence[Splice], test: Test) -> QueryResult:
        """On the edited text, loaded afresh and with the whole budgets, as `plint test` would run it."""
        sources = edited(test.sources, splices)
        return self._worker.query(sources, test.goal, replace(self._budgets, answers=test.answers), test.input)

    def useless_clauses(self, splices: Sequence[Splice], tests: Sequence[Test]) -> int:
        return 0

    def run(
        self, variants: Sequence[Sequence[Splice]], questions: Sequence[Question], is_patient: bool = False
    ) -> list[list[QueryResult]]:
        """A row for each variant, with a result for each question."""
        rows: list[list[QueryResult]] = [[] for _ in variants]
        for _, same_program in groupby(questions if variants else (), lambda question: id(question.sources)):
            group = list(same_program)
            asks = [Ask(each.goal, each.answers, self._steps_for(each, is_patient), each.input) for each in group]
            for row, results in zip(rows, self._run(group[0].sources, variants, asks), strict=True):
                row += results
        return rows

    def _steps_for(self, question: Question, is_patient: bool) -> int:
        steps = max(_LEAST_STEPS, _MORE_STEPS * self._steps.get(question, 0)) * (_PATIENCE if is_patient else 1)
        return min(steps, self._budgets.steps or steps)

    def _run(self, sources: Sources, variants: Sequence[Sequence[Splice]], asks: list[Ask]) -> list[list[QueryResult]]:
        try:
            payload = sources, [[tuple(splice) for splice in variant] for variant in variants], asks
            rows: list[list[QueryResult]] = self._worker.call(
                "plint.engine.variants:run_variants", payload, self._hasty
            )
        except JobFailed as failure:
            # One of them got the worker killed, as a huge power does.
            if len(variants) == 1:
                return [[QueryResult(ask.goal, (), Outcome.LIMIT, detail=failure.detail) for ask in asks]]
            half = len(variants) // 2
            return self._run(sources, variants[:half], asks) + self._run(sources, variants[half:], asks)
        return rows


def edited(sources: Sources, splices: Sequence[Splice]) -> Sources:
    texts = dict(sources.texts)
    for path, start, end, new in sorted(splices, reverse=True):
        if path in texts:
            texts[path] = texts[path][:start] + new + texts[path][end:]
    return replace(sources, texts=texts)
