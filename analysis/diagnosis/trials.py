"""A program's tests in one form, whether they are pins or plunit tests, and their runs on changed programs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Final

from plint.analysis.diagnosis.changes import Change, Site, changed_clauses
from plint.analysis.program.goals import Call
from plint.analysis.program.inline_queries import InlineQuery, inline_queries
from plint.analysis.program.workspace import Workspace
from plint.analysis.queries.pins import compare, expectation
from plint.analysis.queries.privacy import DiscreetWorker
from plint.engine import plunit
from plint.engine.protocol import Budgets, GoalSite, JobFailed, Observation, Outcome, QueryResult, Sources
from plint.engine.worker import Worker
from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Node
from plint.project.names import Key

if TYPE_CHECKING:
    from plint.engine.variants import Ask, Redefinition

# Many candidates loop, so each gets few steps at first: this many, or a multiple of what the test took unchanged.
_LEAST_STEPS: Final = 3000
_MORE_STEPS: Final = 8
_PATIENCE: Final = 100
_SECONDS_OF_A_RUN: Final = 1.0
_MEMORY_OF_A_RUN: Final = 256 << 20
_JOBS: Final = "plint.engine.variants"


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
    def __init__(self, worker: Worker, budgets: Budgets, predicates: Mapping[Key, Sequence[Site]]) -> None:
        self._worker, self._budgets, self._predicates = worker, budgets, predicates
        memory = min(budgets.memory_bytes or _MEMORY_OF_A_RUN, _MEMORY_OF_A_RUN)
        self._hasty = replace(budgets, seconds=_SECONDS_OF_A_RUN, memory_bytes=memory)
        # What each test took on the unchanged program, if it ended.
        self._steps: dict[Question, int] = {}

    def unchanged(self, test: Test, has_failed: bool = False) -> QueryResult:
        """With coverage. A test that is known to fail may be one that loops, and need not show that again."""
        steps = self._steps_for(test, is_patient=True) if has_failed else self._budgets.steps
        result = self._query(test.sources, test, steps, Observation(coverage=True))
        if result.outcome not in (Outcome.LIMIT, Outcome.LOOP):
            self._steps[test] = result.steps
        return result

    def in_full(self, changes: Sequence[Change], test: Test) -> QueryResult:
        """On the edited text, loaded afresh and with the whole budgets, as `plint test` would run it."""
        return self._query(_edited(test.sources, changes), test, self._budgets.steps)

    def useless_clauses(self, changes: Sequence[Change], tests: Sequence[Test]) -> int:
        """How many clauses succeed in none of the tests, after the changes."""
        successes: Counter[tuple[str, int]] = Counter()
        for test in tests:
            edited = _edited(test.sources, changes)
            coverage = self._query(edited, test, self._steps_for(test, True), Observation(coverage=True)).coverage
            successes.update({origin: exits for origin, (_, exits) in (coverage or {}).items()})
        return sum(not exits for exits in successes.values())

    def watching_goal(self, test: Test, site: Site, goal: Node) -> QueryResult:
        probe = Observation(probe=GoalSite(site.path, site.offset, goal.start, goal.end))
        return self._query(test.sources, test, self._steps_for(test, False), probe)

    def watching_predicate(self, test: Test, key: Key) -> QueryResult:
        payload = test.sources, self._ask(test, False), (key.name, key.arity)
        try:
            return self._shown(test.sources, self._worker.call(f"{_JOBS}:watch_predicate", payload, self._hasty))
        except JobFailed as failure:
            return QueryResult(test.goal, (), Outcome.LIMIT, detail=failure.detail)

    def run(
        self, variants: Sequence[Sequence[Change]], questions: Sequence[Question], is_patient: bool = False
    ) -> list[list[QueryResult]]:
        """A row for each variant, with a result for each question."""
        rows: list[list[QueryResult]] = [[] for _ in variants]
        redefinitions = list(map(self._redefinitions, variants))
        for _, same_program in groupby(questions if variants else (), lambda question: id(question.sources)):
            group = list(same_program)
            asks = [self._ask(each, is_patient) for each in group]
            for row, results in zip(rows, self._run(group[0].sources, redefinitions, asks), strict=True):
                row += [self._shown(group[0].sources, result) for result in results]
        return rows

    def _redefinitions(self, changes: Sequence[Change]) -> list[Redefinition]:
        by_predicate: dict[Key | None, list[Change]] = {}
        for change in changes:
            by_predicate.setdefault(change.site.clause.key, []).append(change)
        return [
            (*own[0].site.origin, changed_clauses(self._predicates[key], own))
            for key, own in by_predicate.items()
            if key
        ]

    def _query(self, sources: Sources, test: Test, steps: int, observation: Observation | None = None) -> QueryResult:
        budgets = replace(self._budgets, answers=test.answers, steps=steps)
        return self._worker.query(sources, test.goal, budgets, test.input, observation)

    def _ask(self, question: Question, is_patient: bool) -> Ask:
        return question.goal, question.answers, self._steps_for(question, is_patient), question.input

    def _steps_for(self, question: Question, is_patient: bool) -> int:
        steps = max(_LEAST_STEPS, _MORE_STEPS * self._steps.get(question, 0)) * (_PATIENCE if is_patient else 1)
        return min(steps, self._budgets.steps or steps)

    def _shown(self, sources: Sources, result: QueryResult) -> QueryResult:
        """A changed program may read a file that must not be quoted."""
        worker = self._worker
        if result.read and isinstance(worker, DiscreetWorker) and worker.private_among(sources, result.read):
            return QueryResult(result.query, (), Outcome.UNSUPPORTED)
        return result

    def _run(self, sources: Sources, variants: list[list[Redefinition]], asks: list[Ask]) -> list[list[QueryResult]]:
        try:
            rows: list[list[QueryResult]] = self._worker.call(
                f"{_JOBS}:run_variants", (sources, variants, asks), self._hasty
            )
        except JobFailed as failure:
            if failure.budget is None and self._worker.pid is not None:
                raise
            # One of them got the worker killed, as a huge power does.
            if len(variants) == 1:
                return [[QueryResult(ask[0], (), Outcome.LIMIT, detail=failure.detail) for ask in asks]]
            half = len(variants) // 2
            return self._run(sources, variants[:half], asks) + self._run(sources, variants[half:], asks)
        return rows


def _edited(sources: Sources, changes: Sequence[Change]) -> Sources:
    texts = dict(sources.texts)
    for path, start, end, new in sorted((splice for change in changes for splice in change.splices), reverse=True):
        if path in texts:
            texts[path] = texts[path][:start] + new + texts[path][end:]
    return replace(sources, texts=texts)
