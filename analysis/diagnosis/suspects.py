"""Orders the places that may be wrong, and says why each is suspected, in the program's own values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from plint.analysis.diagnosis.changes import Change, Site, one_line
from plint.analysis.diagnosis.results import location
from plint.analysis.diagnosis.search import Candidate, Progress
from plint.analysis.diagnosis.spectrum import Spectrum
from plint.analysis.diagnosis.trials import Test, Trials
from plint.analysis.diagnostics import Note
from plint.analysis.queries.hints import shortened
from plint.grammar.syntax import Node
from plint.project.plurals import counted

_MOST_SUSPECTS: Final = 5
_LONGEST_GOAL: Final = 70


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
        seen = self._lack(site) if change and change.adds_clause else self._values(site, node)
        place = location(site.program.files[site.path], site.offset + node.start, site.offset + node.end)
        return Note(place, "; ".join(filter(None, (seen, reason))))

    def _lack(self, site: Site) -> str:
        return f"{site.clause.key} seems to lack a clause"

    def _values(self, site: Site, node: Node) -> str:
        return shortened(one_line(site.text(node)), _LONGEST_GOAL)

    def _coverage_of(self, site: Site) -> str:
        failing, passing = (self.spectrum.entered(site, tests) for tests in (self.failing, self.passing))
        if not failing + passing:
            return "no test gets into this clause"
        return f"{counted(failing, 'failing test')} and {counted(passing, 'passing test')} get into this clause"
