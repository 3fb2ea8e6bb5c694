"""Orders the places that may be wrong, and says why each is suspected, in the program's own values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from plint.analysis.diagnosis import values
from plint.analysis.diagnosis.changes import Change, Site
from plint.analysis.diagnosis.results import location
from plint.analysis.diagnosis.search import Candidate, Progress
from plint.analysis.diagnosis.spectrum import Spectrum
from plint.analysis.diagnosis.trials import Test, Trials
from plint.analysis.diagnostics import Note
from plint.project.plurals import counted

_MOST_SUSPECTS: Final = 5


@dataclass(frozen=True)
class Evidence:
    trials: Trials
    spectrum: Spectrum
    innocence: Mapping[Site, float]
    failing: Sequence[Test]
    passing: Sequence[Test]

    def suspects(self, repairs: Sequence[Candidate] = (), progress: Sequence[Progress] = ()) -> tuple[Note, ...]:
        """First where a change mends the tests, then where one mends some, then by what the tests cover."""
        blamed: dict[Site, tuple[Change | None, str]] = {}
        for change in (change for repair in repairs for change in repair.changes):
            blamed.setdefault(change.site, (change, ""))
        for change, mended, broken in sorted(progress, key=self._promise):
            if mended > broken:
                reason = f"a change here mends {mended} of the {counted(len(self.failing), 'failing test')}"
                blamed.setdefault(change.site, (change, reason))
        for site in sorted(self.innocence, key=lambda site: self.innocence[site] - len(site.singletons)):
            blamed.setdefault(site, (None, self._coverage_of(site)))
        return tuple(self._note(site, *why) for site, why in list(blamed.items())[:_MOST_SUSPECTS])

    def _promise(self, progress: Progress) -> float:
        return progress.change.cost / 20 - (progress.mended - progress.broken) / len(self.failing)

    def _note(self, site: Site, change: Change | None, reason: str) -> Note:
        node = change.node if change and change.node else site.head
        test = self.failing[0]
        if node is not site.head:
            seen = values.of_goal(site, node, self.trials.watching_goal(test, site, node))
        else:
            assert site.clause.key is not None
            result = self.trials.watching_predicate(test, site.clause.key)
            seen = values.of_head(site, result, lacks_clause=change is not None and change.adds_clause)
        message = "; ".join(filter(None, (seen and f"in {test.name}, {seen}", reason))) or self._coverage_of(site)
        place = location(site.program.files[site.path], site.offset + node.start, site.offset + node.end)
        return Note(place, message)

    def _coverage_of(self, site: Site) -> str:
        failing, passing = (self.spectrum.entered(site, tests) for tests in (self.failing, self.passing))
        if not failing + passing:
            return "no test gets into this clause"
        return f"{counted(failing, 'failing test')} and {counted(passing, 'passing test')} get into this clause"
