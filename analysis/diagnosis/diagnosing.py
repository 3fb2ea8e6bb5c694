"""Diagnoses the failing tests of one file: groups them by probable cause, ranks suspects, and searches for repairs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from time import monotonic
from typing import Final

from plint.analysis.diagnosis.candidates import candidates
from plint.analysis.diagnosis.results import DEFAULT_SECONDS, Diagnosis, Repair, Replacement, location
from plint.analysis.diagnosis.rivals import Difference, ranked
from plint.analysis.diagnosis.search import Candidate, Search
from plint.analysis.diagnosis.spectrum import Spectrum, editable_predicates
from plint.analysis.diagnosis.suspects import Evidence
from plint.analysis.diagnosis.trials import Test, Trials, tests_in, was_cut_short
from plint.analysis.diagnosis.vocabulary import Vocabulary
from plint.analysis.program.workspace import Workspace
from plint.analysis.queries.hints import hint_label
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker
from plint.project.plurals import counted

_LONGEST_ANSWER: Final = 60


class Diagnoser:
    """For one version of the project. Raises `Cancelled` when the worker is cancelled."""

    def __init__(
        self,
        workspace: Workspace,
        path: str,
        failed: Collection[int],
        others: Iterable[str],
        worker: Worker,
        budgets: Budgets,
    ) -> None:
        """`failed` has the lines of the tests that fail.

        `others` are the project's other files with tests. A repair must not break those either.
        """
        self._workspace, self._path = workspace, path
        files = workspace.sources(path).texts.keys()
        self._predicates = editable_predicates(workspace, files)
        self._trials = Trials(worker, budgets, self._predicates)
        related = [other for other in others if other != path and not files.isdisjoint(workspace.sources(other).texts)]
        tests = [test for each in (path, *related) for test in tests_in(workspace, each, worker, budgets)]
        known_to_fail = {test for test in tests if test.path == path and test.line in failed}
        runs = {test: self._trials.unchanged(test, test in known_to_fail) for test in tests}
        self._spectrum = Spectrum(self._predicates, {test: result.coverage or {} for test, result in runs.items()})
        verdicts = {test: test.judge(result) for test, result in runs.items()}
        # Its shorter run cannot confirm what a unit test's full run has shown.
        verdicts |= {test: False for test in known_to_fail if was_cut_short(runs[test])}
        self._passing = [test for test in tests if verdicts[test]]
        self._failing = [test for test in tests if verdicts[test] is False]
        # The test that reaches the least narrows the search most, and its values are the easiest to follow.
        self._failing.sort(
            key=lambda test: (not test.expects_answers, len(self._spectrum.reached(test)), runs[test].steps)
        )

    def diagnoses(
        self,
        seconds: float = DEFAULT_SECONDS,
        early: Callable[[Diagnosis], None] | None = None,
        report: Callable[[str], None] = lambda line: None,
    ) -> Iterator[Diagnosis]:
        """One for each probable cause, with a search of its own. `early` gets the suspects before that search."""
        waiting = [test for test in self._failing if test.path == self._path]
        while waiting:
            diagnosis = self._diagnose(waiting, seconds, early, report)
            waiting = [test for test in waiting if (test.path, test.line) not in diagnosis.tests]
            yield diagnosis

    def _diagnose(
        self,
        waiting: Sequence[Test],
        seconds: float,
        early: Callable[[Diagnosis], None] | None,
        report: Callable[[str], None],
    ) -> Diagnosis:
        first, spectrum = waiting[0], self._spectrum
        reached = spectrum.reached(first)
        if not reached:
            return Diagnosis(_places([first]), (), None, "the test calls none of the program's own predicates")
        failing = [first, *(test for test in self._failing if test is not first and reached & spectrum.reached(test))]
        passing = [test for test in self._passing if reached & spectrum.reached(test)]
        alike = [test for test in waiting if reached <= spectrum.reached(test)]
        evidence = Evidence(self._trials, spectrum, spectrum.innocence(failing, passing), failing, passing)
        if early:
            early(Diagnosis(_places(alike), evidence.suspects()))

        def required(candidate: Candidate) -> list[Test]:
            changed = {change.site.clause.key for change in candidate.changes}
            return [test for test in failing if not changed.isdisjoint(spectrum.reached(test))]

        def count(tried: int) -> None:
            report(f"Tried {counted(tried, 'change')} to repair {first.name}")

        started = monotonic()
        search = Search(self._trials, failing, passing, required, started + seconds, count)
        search.run(candidates(self._predicates, evidence.innocence, Vocabulary(self._predicates)))
        repairs, difference = (
            ranked(search.repairs, [*failing, *passing], self._trials) if search.repairs else ([], None)
        )
        for position, repair in enumerate(repairs):
            mended = required(repair)
            tests = [*mended, *passing]
            if all(test.passes(self._trials.in_full(repair.changes, test)) for test in tests):
                remark = _told_apart(difference) if difference and not position else ""
                suspects = evidence.suspects(repairs[position:], search.progress)
                return Diagnosis(_places(mended), suspects, self._placed(repair, len(tests)), remark)
        extent = f"in {seconds:g} s" if monotonic() - started >= seconds else "which is all that plint can think of"
        remark = f"no repair was found among {counted(search.tried, 'change')}, {extent}"
        return Diagnosis(_places(alike), evidence.suspects((), search.progress), None, remark)

    def _placed(self, repair: Candidate, tests: int) -> Repair:
        support = (
            "the one test passes" if tests == 1 else "both tests pass" if tests == 2 else f"all {tests} tests pass"
        )
        if tests < len(self._failing) + len(self._passing):
            support = support.replace(" pass", " of this code pass")
        edits = tuple(
            Replacement(location(self._workspace.parsed(path), start, end), text)
            for path, start, end, text in sorted(repair.splices)
        )
        return Repair(f"{_title(repair)}: with this, {support}", edits)


def _places(tests: Iterable[Test]) -> tuple[tuple[str, int], ...]:
    return tuple((test.path, test.line) for test in tests)


def _title(repair: Candidate) -> str:
    return ", and ".join(change.title for change in repair.changes)


def _told_apart(difference: Difference) -> str:
    ours, theirs = (hint_label(result, _LONGEST_ANSWER) for result in (difference.result, difference.rival_result))
    return (
        f"another repair fits the tests too: {_title(difference.rival)}. A test of {difference.query} would decide: "
        f"the first repair gives {ours.rstrip('.')}, and the other {theirs.rstrip('.')}"
    )
