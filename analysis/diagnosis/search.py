"""Searches for an edit after which the failing tests pass: single changes, the likeliest first, and then pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import nsmallest
from itertools import chain, islice
from time import monotonic
from typing import Final, NamedTuple

from plint.analysis.diagnosis.changes import Change, Splice
from plint.analysis.diagnosis.trials import Test, Trials, was_cut_short

_FIRST_BATCH: Final = 24
_LARGEST_BATCH: Final = 200
# After the first repair the search goes on, for a likelier one and for a rival, until changes cost this much more.
_MARGIN: Final = 3.0
_MOST_CHANGES_AFTER_A_REPAIR: Final = 400
_MOST_REPAIRS: Final = 8
# Of the time, so that pairs get the rest.
_SHARE_OF_SINGLE_CHANGES: Final = 0.6
_SINGLE_CHANGES_BEFORE_PAIRS: Final = 1500
_MOST_FIRST_HALVES: Final = 6
_MOST_HALVES: Final = 150
_MOST_SLOW_CANDIDATES: Final = 60


class Candidate(NamedTuple):
    cost: float
    changes: tuple[Change, ...]

    @property
    def splices(self) -> tuple[Splice, ...]:
        return tuple(splice for change in self.changes for splice in change.splices)


class Progress(NamedTuple):
    """A change that makes some of the failing tests pass."""

    change: Change
    mended: int
    broken: int


@dataclass
class Search:
    trials: Trials
    # The failing tests to mend, the most telling first.
    failing: Sequence[Test]
    passing: Sequence[Test]
    # Those of the failing tests that a candidate must mend, because they reach what it changes.
    required: Callable[[Candidate], Sequence[Test]]
    deadline: float
    report: Callable[[int], None]
    repairs: list[Candidate] = field(default_factory=list)
    progress: list[Progress] = field(default_factory=list)
    tried: int = 0
    _singles: list[Change] = field(default_factory=list)
    _slow: list[Candidate] = field(default_factory=list)
    # How many candidates each test has rejected. The strictest runs first.
    _rejections: Counter[Test] = field(default_factory=Counter)

    def run(self, changes: Iterator[Change]) -> None:
        singles = self._remembered(changes)
        halfway = self.deadline - (self.deadline - monotonic()) * (1 - _SHARE_OF_SINGLE_CHANGES)
        self._try_all(islice(singles, _SINGLE_CHANGES_BEFORE_PAIRS), halfway)
        stages = (
            (self._retry_slow_candidates, halfway),
            (lambda until: self._try_all(islice(singles, _SINGLE_CHANGES_BEFORE_PAIRS), until), halfway),
            (lambda until: self._try_all(self._completions(), until), self.deadline),
            (self._retry_slow_candidates, self.deadline),
            (lambda until: self._try_all(chain(self._cheap_pairs(), singles), until), self.deadline),
        )
        for stage, until in stages:
            if not self.repairs:
                stage(until)

    def _remembered(self, changes: Iterator[Change]) -> Iterator[Candidate]:
        for change in changes:
            self._singles.append(change)
            yield Candidate(change.cost, (change,))

    def _completions(self) -> Iterator[Candidate]:
        """A change that mends some tests, with another that might mend the rest."""
        firsts = nsmallest(
            _MOST_FIRST_HALVES, self.progress, key=lambda each: (each.broken - each.mended, each.change.cost)
        )
        helpful = [each.change for each in sorted(self.progress, key=lambda each: each.broken - each.mended)]
        for second in chain(helpful[:_MOST_HALVES], self._singles[:_SINGLE_CHANGES_BEFORE_PAIRS]):
            yield from filter(None, (_pair(first.change, second) for first in firsts))

    def _cheap_pairs(self) -> Iterator[Candidate]:
        halves = self._singles[:_MOST_HALVES]
        pairs = (_pair(first, second) for index, first in enumerate(halves) for second in halves[index + 1 :])
        yield from sorted(filter(None, pairs), key=lambda pair: pair.cost)

    def _try_all(self, candidates: Iterator[Candidate], until: float) -> None:
        size, since_repair = _FIRST_BATCH, 0
        while monotonic() < until and (batch := list(islice(candidates, size))):
            if self.repairs:
                since_repair += len(batch)
                batch = [each for each in batch if each.cost <= self.repairs[0].cost + _MARGIN]
                if not batch or since_repair > _MOST_CHANGES_AFTER_A_REPAIR or len(self.repairs) >= _MOST_REPAIRS:
                    return
            started = monotonic()
            self._try(batch, is_patient=False)
            self.tried += len(batch)
            self.report(self.tried)
            # A batch cannot be interrupted by the deadline, so it must stay short.
            is_quick = monotonic() - started < 0.15
            size = min(size * 2, _LARGEST_BATCH) if is_quick else max(size // 2, 1)

    def _retry_slow_candidates(self, until: float) -> None:
        """The right program may take far more steps than the wrong one did."""
        slow, self._slow = self._slow[:_MOST_SLOW_CANDIDATES], []
        for start in range(0, len(slow), 4):
            if monotonic() < until and not self.repairs:
                self._try(slow[start : start + 4], is_patient=True)

    def _try(self, batch: list[Candidate], *, is_patient: bool) -> None:
        # The simplest and the hardest, since two mistakes are likeliest to show apart in those.
        first = list(dict.fromkeys([self.failing[0], self.failing[-1]]))
        hopeful = []
        for candidate, results in zip(
            batch, self.trials.run([each.changes for each in batch], first, is_patient), strict=True
        ):
            passed = [test.passes(result) for test, result in zip(first, results, strict=True)]
            if any(passed):
                hopeful.append(candidate)
            elif not is_patient and was_cut_short(results[0]):
                self._slow.append(candidate)
        alive = {candidate: {*self.required(candidate), *self.passing} for candidate in hopeful}
        waiting = sorted([*self.failing, *self.passing], key=lambda test: -self._rejections[test])
        count = 2
        while alive and waiting:
            tests, waiting, count = waiting[:count], waiting[count:], count * 3
            rows = self.trials.run([each.changes for each in alive], tests, is_patient)
            for (candidate, needed), results in zip(list(alive.items()), rows, strict=True):
                pairs = zip(tests, results, strict=True)
                if failed := {test: result for test, result in pairs if test in needed and not test.passes(result)}:
                    del alive[candidate]
                    self._rejections.update(failed.keys())
                    if not is_patient and all(map(was_cut_short, failed.values())):
                        self._slow.append(candidate)
        self.repairs += alive
        if not self.repairs:
            self._note_progress([each for each in hopeful if len(each.changes) == 1])

    def _note_progress(self, candidates: list[Candidate]) -> None:
        """Running every test is dear, so the dearer changes are passed over once enough are known."""
        candidates = candidates[: max(_MOST_HALVES // 3 - len(self.progress), 2)]
        tests = [*self.failing, *self.passing]
        for candidate, results in zip(
            candidates, self.trials.run([each.changes for each in candidates], tests), strict=True
        ):
            passed = [test.passes(result) for test, result in zip(tests, results, strict=True)]
            mended, kept = sum(passed[: len(self.failing)]), sum(passed[len(self.failing) :])
            self.progress.append(Progress(candidate.changes[0], mended, len(self.passing) - kept))


def _pair(first: Change, second: Change) -> Candidate | None:
    if any(one.overlaps(other) for one in first.splices for other in second.splices):
        return None
    return Candidate(first.cost + second.cost - (first.site is second.site), (first, second))
