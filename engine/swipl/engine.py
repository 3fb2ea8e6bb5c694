"""Queries and plunit tests on SWI-Prolog, with results of the same form as those of plint's own engine."""

from __future__ import annotations

import math
import os
import threading
from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING, Final

from plint.engine.errors import NeedsInput
from plint.engine.plunit import Result, Verdict
from plint.engine.protocol import Answer, Budgets, JobFailed, Outcome, QueryResult, Sources
from plint.engine.swipl.process import Event, SwiplProcess, find_swipl, prolog_path
from plint.grammar.lines import LineIndex
from plint.grammar.terms import String, Term, make_list

if TYPE_CHECKING:
    from plint.engine.worker import Worker

# Loading is not the query's time, and a large project takes a while.
_SECONDS_TO_LOAD: Final = 60.0
_MOST_CAVEATS: Final = 20
_LAST_WORDS: Final = 300

# By the unit, the line and the name of a test, its verdict and the reason.
_Verdicts = dict[tuple[str, int, str], tuple[Verdict, str]]


class Swipl:
    """Each query gets a new process. `worker` only puts error terms into plint's words. Raises `SwiplMissing`."""

    def __init__(self, worker: Worker) -> None:
        find_swipl()
        self._worker = worker
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        """From another thread: the running job, and every later one, raises `Cancelled`."""
        self._cancelled.set()

    def query(self, sources: Sources, goal: str, budgets: Budgets, input: str | None = None) -> QueryResult:
        job: Term = ["query", String(goal), budgets.answers, "none" if input is None else String(input)]
        with SwiplProcess(sources, job, budgets, self._cancelled) as process:
            try:
                problems = _load(process, budgets)
            except JobFailed as failure:
                outcome = Outcome.LIMIT if failure.budget else Outcome.UNSUPPORTED
                return QueryResult(goal, (), outcome, detail=failure.detail, budget=failure.budget)
            answers: list[Answer] = []
            deadline, output = _deadline(budgets.seconds), b""
            while (event := process.next_event(deadline, counts_output=True))["event"] == "answer":
                answers.append(Answer(tuple(map(tuple, event["bindings"])), tuple(event["conditions"])))
                output = bytes(process.output)
            if budgets.answers and len(answers) == budgets.answers and event["event"] != "complete":
                result = QueryResult(goal, (), Outcome.MORE)
            else:
                result, output = self._ending(goal, event, budgets), bytes(process.output)
        caveats = tuple(dict.fromkeys(map(_caveat, problems)))[:_MOST_CAVEATS]
        text, ordered = output.decode(errors="replace"), event.get("tabled") != "true"
        return replace(result, answers=tuple(answers), output=text, caveats=caveats, ordered=ordered)

    def _ending(self, goal: str, event: Event, budgets: Budgets) -> QueryResult:
        match event["event"]:
            case "complete":
                return QueryResult(goal, (), Outcome.COMPLETE)
            case "error":
                return QueryResult(goal, (), Outcome.ERROR, event["term"], self._in_words(event))
            case "limit":
                budget = event["budget"]
                return QueryResult(goal, (), Outcome.LIMIT, detail=budgets.describe(budget), budget=budget)
            case "input":
                return QueryResult(goal, (), Outcome.UNSUPPORTED, NeedsInput().feature, NeedsInput().detail)
            case "halt":
                return QueryResult(goal, (), Outcome.UNSUPPORTED, "halt", "the query ends at halt")
        return QueryResult(goal, (), Outcome.UNSUPPORTED, "swipl", "swipl ended unexpectedly")

    def _in_words(self, error: Event) -> str:
        thrown = self._worker.query(Sources.of(""), f"throw(({error['term']}))")
        is_worded = thrown.outcome is Outcome.ERROR and not thrown.detail.startswith("syntax error")
        is_unknown_error = error["term"].startswith("error(") and thrown.detail.startswith("uncaught")
        return thrown.detail if is_worded and not is_unknown_error else _one_line(error["message"])

    def run_tests(self, sources: Sources, budgets: Budgets) -> list[Result]:
        """As `plunit.run_tests`, with the installed `library(plunit)` as the judge."""
        path = sources.context or sources.main
        lines = LineIndex(sources.texts[path])
        verdicts: _Verdicts = {}
        while not self._run_remaining(sources, budgets, verdicts):
            pass
        return [
            Result(unit, name, path, lines.starts[min(line, len(lines)) - 1], line, verdict, _one_line(reason))
            for (unit, line, name), (verdict, reason) in verdicts.items()
        ]

    def _run_remaining(self, sources: Sources, budgets: Budgets, verdicts: _Verdicts) -> bool:
        """Adds the verdicts of one process. False if a test ended it, so that the others need another."""
        job: Term = ["tests", make_list([["test", unit, line, String(name)] for unit, line, name in verdicts])]
        with SwiplProcess(sources, job, budgets, self._cancelled) as process:
            for problem in _load(process, budgets):
                if problem["file"] == prolog_path(sources.context or sources.main) and problem["unit"]:
                    verdicts[problem["unit"], problem["line"], "(not loaded)"] = Verdict.FAILED, problem["message"]
            # The tests to blame if the process must be stopped: one, or all of a unit during its setup.
            running: list[Event] = []
            deadline = _deadline(budgets.seconds)
            while (event := process.next_event(deadline))["event"] in ("running", "verdict"):
                if event["event"] == "running":
                    running, deadline = event["tests"], _deadline(budgets.seconds)
                else:
                    budget = event["budget"]
                    reason = budgets.describe(budget) if budget else event["reason"]
                    verdicts[_key(event)] = Verdict(event["verdict"]), reason
            if event["event"] == "complete":
                return True
            ending = self._ending("", event, budgets)
            verdict = Verdict.FAILED if ending.outcome is Outcome.ERROR else Verdict.SKIPPED
            for test in running:
                verdicts.setdefault(_key(test), (verdict, ending.detail))
            if not running:
                raise JobFailed(ending.detail, ending.budget)
            # If these had their verdicts, a unit's cleanup was running. That unit has no test left to run.
            return False


def _load(process: SwiplProcess, budgets: Budgets) -> list[Event]:
    """Waits until the program is loaded, and gives the errors that SWI-Prolog has printed. Raises `JobFailed`."""
    seconds = budgets.seconds and budgets.seconds + _SECONDS_TO_LOAD
    deadline, problems = _deadline(seconds), []
    while (event := process.next_event(deadline))["event"] == "problem":
        problems.append(event)
    if event["event"] == "limit":
        raise JobFailed(f"stopped after {seconds:g} s of loading the program", "time")
    if event["event"] != "loaded":
        words = event.get("message") or process.output[-_LAST_WORDS:].decode(errors="replace")
        raise JobFailed(f"swipl ended while it loaded the program: {_one_line(words)}".removesuffix(": "))
    process.output.clear()
    return problems


def _key(test: Event) -> tuple[str, int, str]:
    return test["unit"], test["line"], test["name"]


def _deadline(seconds: float) -> float:
    return monotonic() + seconds if seconds else math.inf


def _caveat(problem: Event) -> str:
    place = f"{os.path.basename(problem['file'])}:{problem['line']}: " if problem["file"] else ""
    return place + _one_line(problem["message"])


def _one_line(text: str) -> str:
    return " ".join(text.split())
