"""Runs queries on a program, as written or with a fix applied."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from plint.analysis.findings import Fix, Place
from plint.engine.protocol import Budgets, Outcome, QueryResult, Sources

# Steps decide, so that every machine gives the same findings. The seconds only stop a built-in that runs away.
WITNESS_BUDGETS = Budgets(answers=40, steps=20_000, seconds=20.0)

Ask = Callable[[Sources, str, Budgets], QueryResult]


class Runner:
    """Serves one version of one file. It calls `sources` and `ask` only when something must run."""

    def __init__(
        self,
        sources: Callable[[], Sources],
        offset: Callable[[Place], int],
        ask: Ask,
        budgets: Budgets = WITNESS_BUDGETS,
    ) -> None:
        """`offset` gives the position in its file at which a place starts."""
        self._read_sources = sources
        self._offset = offset
        self._ask = ask
        self._budgets = budgets
        self._versions: dict[Fix | None, Sources] = {}
        self._results: dict[tuple[str, Fix | None], QueryResult] = {}

    def run(self, query: str, fix: Fix | None = None) -> QueryResult | None:
        """None if the run shows nothing about the real program: it has a caveat, or needs what the engine lacks."""
        result = self._results.get((query, fix))
        if result is None:
            result = self._results[query, fix] = self._ask(self._sources(fix), query, self._budgets)
        return None if result.caveats or result.outcome is Outcome.UNSUPPORTED else result

    def _sources(self, fix: Fix | None) -> Sources:
        if fix not in self._versions:
            self._versions[fix] = self._read_sources() if fix is None else self._fixed(self._sources(None), fix)
        return self._versions[fix]

    def _fixed(self, sources: Sources, fix: Fix) -> Sources:
        texts = dict(sources.texts)
        for edit in sorted(fix.edits, key=lambda edit: (self._offset(edit.place), edit.place.end), reverse=True):
            place = edit.place
            start, text = self._offset(place), texts[place.path]
            texts[place.path] = text[:start] + edit.text + text[start + place.end - place.start :]
        return replace(sources, texts=texts)
