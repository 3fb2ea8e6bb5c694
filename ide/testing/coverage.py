"""How often a file's tests enter each clause of the program, and how often the clause succeeds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from plint.analysis.diagnosis.results import location
from plint.analysis.diagnosis.spectrum import editable_predicates
from plint.analysis.diagnosis.trials import Trials, tests_in
from plint.analysis.diagnostics import Location
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker


class CoveredClause(NamedTuple):
    # Of its head.
    location: Location
    predicate: str
    # From 1, among the predicate's clauses.
    number: int
    # A clause is entered when its head matches a call.
    entered: int
    succeeded: int


def covered_clauses(
    workspace: Workspace, path: str, worker: Worker, budgets: Budgets, lines: Collection[int] | None = None
) -> list[CoveredClause]:
    """For the tests on those lines, or for all. Datalog is evaluated bottom-up, and so has no such counts."""
    if not workspace.dialect(path).profile.is_prolog:
        return []
    tests = [test for test in tests_in(workspace, path, worker, budgets) if lines is None or test.line in lines]
    predicates = editable_predicates(workspace, workspace.sources(path).texts) if tests else {}
    trials = Trials(worker, budgets, predicates)
    entries: Counter[tuple[str, int]] = Counter()
    successes: Counter[tuple[str, int]] = Counter()
    for test in tests:
        for origin, (entered, succeeded) in (trials.unchanged(test).coverage or {}).items():
            entries[origin] += entered
            successes[origin] += succeeded
    return [
        CoveredClause(
            location(site.program.files[site.path], site.offset + site.head.start, site.offset + site.head.end),
            str(key),
            number,
            entries[site.origin],
            successes[site.origin],
        )
        for key, sites in predicates.items()
        for number, site in enumerate(sites, 1)
    ]


def merged(clauses: Iterable[CoveredClause]) -> list[CoveredClause]:
    """In the order of their files and lines, with the counts from several files' tests added up."""
    totals: dict[Location, CoveredClause] = {}
    for clause in clauses:
        if known := totals.get(clause.location):
            clause = clause._replace(
                entered=clause.entered + known.entered, succeeded=clause.succeeded + known.succeeded
            )
        totals[clause.location] = clause
    return sorted(totals.values())
