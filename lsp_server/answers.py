"""Keeps the answers to each open file's queries current, and runs a query only when its inputs have changed."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial

from lsprotocol import types

from plint.engine.protocol import Budgets, Outcome, QueryResult
from plint.engine.worker import Worker
from plint.ide.facade import InlineQuery, QueryDependencies, Runner, inline_queries, prepare
from plint.lsp_server.client import Client
from plint.lsp_server.documents import Documents
from plint.lsp_server.lanes import WorkerPool, with_one_retry
from plint.lsp_server.watching import Stamps, changed_paths, stamps_of

_IDLE_SECONDS = 120.0
_CHARACTERS_PER_SECOND_OF_PAUSE = 500_000
_MORE_ANSWERS = 4
_MOST_ANSWERS = 10_000


@dataclass(eq=False)
class Run:
    """One run of a query. It serves until something that the query depends on changes."""

    # The program's version and a digest of its text. Both are updated by edits that cannot change the answers.
    runner: Runner
    text: bytes
    task: asyncio.Task[None] | None = None
    result: QueryResult | None = None
    # What the same query gave before the edit. It keeps a finding in place, and is never shown as an answer.
    earlier: QueryResult | None = None
    # Why it is false.
    reason: str | None = None
    explaining: asyncio.Task[None] | None = None
    # The line that it stands on now, from 0.
    line: int = 0
    # Of the files on the disk that the result came from.
    stamps: Stamps = field(default_factory=dict)
    # How many of its answers the user had seen before asking for more.
    seen: int = 0


class Answers:
    def __init__(self, documents: Documents, client: Client, on_result: Callable[[str], None]) -> None:
        self._documents = documents
        self._client = client
        self._on_result = on_result
        self._current: dict[str, list[tuple[InlineQuery, Run]]] = {}
        self._runs: dict[str, dict[Hashable, Run]] = {}
        # How many answers each goal had when the user last asked for more.
        self._seen: dict[str, dict[str, int]] = {}
        self._visible = "", range(0)
        # A query starts on the first lanes, and moves on when it spends their (steps, seconds). So one that loops holds
        # up a quick one for a few hundredths of a second at most.
        self._tiers = [
            (WorkerPool(), 50_000, 0.5),
            (WorkerPool(1, _IDLE_SECONDS), 600_000, 1.0),
            (WorkerPool(2, _IDLE_SECONDS), 0, 0.0),
        ]

    def of(self, path: str) -> list[tuple[InlineQuery, Run]]:
        return self._current.get(path, [])

    def look_at(self, path: str, lines: range) -> None:
        self._visible = path, lines

    def update(self, path: str, run_unpinned: bool) -> None:
        """Call when the file, or anything that it may depend on, has changed."""
        workspace = self._documents.workspace
        program, parsed = workspace.source_program(path), workspace.parsed(path)
        queries = [query for query in inline_queries(program, parsed) if run_unpinned or query.pin]
        before = self._runs.get(path, {})
        earlier = {query.goal: run.result or run.earlier for query, run in self.of(path)}
        runs: dict[Hashable, Run] = {}
        self._current[path] = []
        if queries:
            runner = prepare(workspace, path)
            files = [*(map(workspace.parsed, runner.sources.texts) if runner.sources else program.files.values())]
            relevance = QueryDependencies(files)
            # Loading a large program takes a worker seconds, so it waits until typing pauses.
            pause = min(sum(len(file.text) for file in files) / _CHARACTERS_PER_SECOND_OF_PAUSE, 0.5) if before else 0.0
            text, configured = relevance.of_text(), workspace.configuration(path).unattended_budgets
            for query in queries:
                seen = self._seen.get(path, {}).get(query.goal, 0)
                budgets = replace(configured, answers=min(_MORE_ANSWERS * seen, _MOST_ANSWERS) or configured.answers)
                given = query.pin and query.pin.text, query.input and query.input.text
                key = query.goal, given, budgets, relevance.of_query(query)
                run = runs.get(key) or before.get(key)
                if run is None or (run.text != text and run.result and _cites_lines(run.result)):
                    run = Run(runner, text, earlier=earlier.get(query.goal), seen=seen)
                    run.task = self._client.start(self._answer(path, run, query, budgets, pause))
                runs[key], run.runner, run.text, run.line = run, runner, text, query.line - 1
                self._current[path].append((query, run))
        self._runs[path] = runs
        _cancel(set(before.values()) - set(runs.values()))

    def ask_for_more(self, path: str, query: InlineQuery, result: QueryResult) -> None:
        self._seen.setdefault(path, {})[query.goal] = len(result.answers)

    def overrule(self, path: str, run: Run, result: QueryResult, remark: str) -> None:
        """Shows a result from elsewhere in place of the run's own."""
        _cancel({run})
        run.result, run.earlier, run.reason = result, None, remark
        self._on_result(path)

    def drop_outdated(self) -> set[str]:
        """Forgets the runs that read a file which has changed since, and gives those files."""
        changed: set[str] = set()
        for runs in self._runs.values():
            for key, run in [*runs.items()]:
                if paths := changed_paths(run.stamps):
                    changed.update(paths)
                    _cancel({runs.pop(key)})
        return changed

    def forget(self, path: str) -> None:
        self._current.pop(path, None)
        self._seen.pop(path, None)
        _cancel(set(self._runs.pop(path, {}).values()))

    async def settle(self, runs: list[Run], seconds: float | None) -> None:
        """Waits for the runs, but for no longer than that."""
        if tasks := [run.task for run in runs if run.task and not run.task.done()]:
            await asyncio.wait(tasks, timeout=seconds)

    def close(self) -> None:
        for lanes, _, _ in self._tiers:
            lanes.close()

    async def _answer(self, path: str, run: Run, query: InlineQuery, budgets: Budgets, pause: float) -> None:
        await asyncio.sleep(pause)
        while True:
            started = time.time_ns()
            text, result = run.text, await self._result(path, run, query, budgets)
            if text == run.text or not _cites_lines(result):
                break
        run.result, run.earlier = result, None
        run.stamps = stamps_of(result.read, started, time.time_ns())
        self._on_result(path)
        if result.outcome is Outcome.COMPLETE and not result.answers:
            run.explaining = self._client.start(self._explain(run, query.goal, budgets))

    async def _result(self, path: str, run: Run, query: InlineQuery, budgets: Budgets) -> QueryResult:
        def rank() -> tuple[int, ...]:
            return path != self._visible[0], run.line not in self._visible[1], run.line

        def attempt(trial: Budgets, worker: Worker) -> QueryResult:
            return with_one_retry(worker, lambda: run.runner.run_inline(query, worker, trial))

        for lanes, steps, seconds in self._tiers:
            trial = replace(
                budgets,
                steps=min(filter(None, (steps, budgets.steps)), default=0),
                seconds=min(filter(None, (seconds, budgets.seconds)), default=0.0),
            )
            result = await lanes.run(partial(attempt, trial), rank)
            if trial == budgets or not _was_cut_short(result, trial):
                break
        return result

    async def _explain(self, run: Run, goal: str, budgets: Budgets) -> None:
        from plint.ide.facade import brief_reason

        lanes, steps, seconds = self._tiers[1]
        job = partial(brief_reason, run.runner, goal, budgets=replace(budgets, steps=steps, seconds=seconds))
        # This ranks below every query that still waits for its answer.
        run.reason = await lanes.run(job, lambda: (2,))
        if run.reason:
            self._client.refresh(types.WORKSPACE_INLAY_HINT_REFRESH)


def _cites_lines(result: QueryResult) -> bool:
    return bool(result.caveats) or result.outcome is Outcome.ERROR


def _was_cut_short(result: QueryResult, budgets: Budgets) -> bool:
    """Whether a larger budget could change the result. It may have run out in the query or in a directive."""
    is_loop_cut = any(budgets.describe(budget) in result.detail for budget in ("steps", "time"))
    return result.budget in ("steps", "time") or is_loop_cut or any("stopped" in caveat for caveat in result.caveats)


def _cancel(runs: set[Run]) -> None:
    for run in runs:
        for task in filter(None, (run.task, run.explaining)):
            task.cancel()
        # A cancelled task keeps its frames, which hold the run: that cycle would keep the whole program alive.
        run.task = run.explaining = None
