"""Runs a program's plunit tests in the worker. A test that leaves the sandbox or spends a budget is skipped.

As under plunit, tests run one after another in one query, so each sees what earlier ones have changed. When a test ends
that query, the rest go on in a new one, from the freshly loaded program.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from plint.engine.protocol import Answer, Budgets, Outcome, QueryResult, Sources
from plint.grammar.lines import LineIndex
from plint.grammar.literals import unquote
from plint.grammar.writer import quote_atom, write_term

if TYPE_CHECKING:
    from plint.engine.worker import Worker

# In characters. It takes about a second to load.
_LARGE_PROGRAM: Final = 500_000
_MODULE_HEADER: Final = re.compile(r"^:-\s*module\(", re.MULTILINE)


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True, slots=True)
class Result:
    unit: str
    name: str
    path: str
    offset: int
    # From 1.
    line: int
    verdict: Verdict
    reason: str = ""


class _Test(NamedTuple):
    position: int
    result: Result
    # The quoted names in it. A query that mentions them gets the caveats of all that the test can reach.
    names: tuple[str, ...]


def run_tests(sources: Sources, worker: Worker, budgets: Budgets) -> list[Result]:
    """The tests of `sources.main` and of the files that it includes. Each test gets the whole of the budgets.

    Raises `JobFailed` if the program cannot even be loaded within them.
    """
    own, start = sources, ""
    if own.files and (shared := _shared_sources(own)):
        sources, start = shared, f"'$start_in'({quote_atom(own.files.folder)}), "
    tests, unloaded = worker.call(f"{__name__}:find_tests", (sources, own.main, own.context), budgets)
    if unloaded and not tests:
        # What is said of them may rest on data files, and a query tells the worker which those are.
        worker.query(sources, "true", budgets)
    results: list[Result] = []
    together = True
    while len(results) < len(tests):
        batch = tests[len(results) :] if together else [tests[len(results)]]
        run = worker.query(sources, start + _query(batch), replace(budgets, answers=0))
        if len(batch) > 1 and (
            run.caveats or (run.outcome is Outcome.LIMIT and not run.answers and run.budget != "steps")
        ):
            # Only a run of its own tells which test a caveat is about, or which got the worker killed.
            together = False
            continue
        results += [_judged(test.result, answer, run) for test, answer in zip(batch, run.answers, strict=False)]
        if len(run.answers) < len(batch) and not (run.answers and run.outcome is Outcome.LIMIT):
            results.append(_stopped(batch[len(run.answers)].result, run))
        together = together or (run.outcome is Outcome.LIMIT and not run.caveats)
    return results + list(unloaded)


def _shared_sources(sources: Sources) -> Sources | None:
    """For a module of a large program, the same files as the first module that it loads and is loaded by has them.

    All modules that load each other get equal sources, so the worker loads them once for the tests of all.
    """
    if sources.context or not sources.files or sum(map(len, sources.texts.values())) < _LARGE_PROGRAM:
        return None
    loaders: dict[str, list[str]] = {}
    for (loader, _), path in sources.loads.items():
        loaders.setdefault(path, []).append(loader)
    cycle = [sources.main]
    for path in cycle:
        cycle += [loader for loader in dict.fromkeys(loaders.get(path, ())) if loader not in cycle]
    modules = [path for path in cycle if _MODULE_HEADER.search(sources.texts[path])]
    if sources.main not in modules:
        return None
    files: Any = sources.files
    return replace(sources, main=min(modules), files=replace(files, folder=files.root))


def separate_tests(sources: Sources, worker: Worker, budgets: Budgets) -> list[tuple[Result, str]]:
    """Each test with the query that runs it alone, for `verdict_of`. Raises `JobFailed` as `run_tests` does."""
    tests, _ = worker.call(f"{__name__}:find_tests", (sources, sources.main, sources.context), budgets)
    return [(test.result, _query([test])) for test in tests]


def verdict_of(test: Result, run: QueryResult) -> Result:
    return _judged(test, run.answers[0], run) if run.answers else _stopped(test, run)


def _query(batch: list[_Test]) -> str:
    positions = ", ".join(str(test.position) for test in batch)
    names = ", ".join(dict.fromkeys(name for test in batch for name in test.names))
    return f"'$test_verdict'([{positions}], [{names}], Verdict, Reason)"


def _judged(result: Result, answer: Answer, run: QueryResult) -> Result:
    if run.caveats:
        return replace(result, reason=run.caveats[0])
    values = dict(answer.bindings)
    return replace(result, verdict=Verdict(values["Verdict"]), reason=unquote(values["Reason"]))


def _stopped(result: Result, run: QueryResult) -> Result:
    if run.caveats and run.outcome is not Outcome.UNSUPPORTED:
        ending = (
            f"{run.detail.partition(' (there is ')[0]}, perhaps because of " if run.outcome is Outcome.ERROR else ""
        )
        return replace(result, reason=ending + run.caveats[0])
    if (run.error or "").startswith("error(existence_error(procedure, '$"):
        return replace(result, reason=f"{run.detail}, which SWI-Prolog or foreign code may define")
    is_wrong = run.outcome in (Outcome.ERROR, Outcome.LOOP)
    return replace(result, verdict=Verdict.FAILED if is_wrong else Verdict.SKIPPED, reason=run.detail)


def find_tests(payload: tuple[Sources, str, str | None], budgets: Budgets) -> tuple[list[_Test], list[Result]]:
    """Runs in the worker. Gives the tests, as skipped so far, and a result for each that could not be loaded."""
    from plint.engine.builtins.units import test_clauses
    from plint.engine.loading.caveats import reachable_names
    from plint.engine.modules import Database
    from plint.engine.serving import loaded

    sources, main, context = payload
    machine = loaded(sources, budgets)
    foreign = machine.loader.scopes.keys() - {main, context}
    lines = {path: LineIndex(text) for path, text in sources.texts.items() if path not in foreign}
    tests = []
    with machine.running(budgets):
        for position, found in enumerate(test_clauses()):
            path, offset = found.origin
            if path in lines:
                test = found.as_test()
                result = Result(
                    test.unit, write_term(test.name), path, offset, lines[path].position(offset)[0] + 1, Verdict.SKIPPED
                )
                names = reachable_names([test.unit_options, test.options, test.body], Database()) - {"test"}
                tests.append(_Test(position, result, tuple(map(quote_atom, sorted(names)))))
    own = tuple(f"{os.path.basename(path)}:" for path in lines)
    broken = [
        caveat.text for caveat in machine.loader.caveats if caveat.about == "test" and caveat.text.startswith(own)
    ]
    unloaded = [Result("", "test", main, 0, 1, Verdict.SKIPPED, text) for text in broken]
    for unit, path, offset in machine.loader.unmatched_ends:
        if path not in lines:
            continue
        reason = f"end_tests({unit}) does not match the unit that is open"
        line = lines[path].position(offset)[0] + 1
        unloaded.append(Result(unit, "end_tests", path, offset, line, Verdict.FAILED, reason))
    return tests, unloaded
