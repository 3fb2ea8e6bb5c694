"""Which clauses each test reaches, and how suspicious that makes them, by Ochiai's coefficient."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import sqrt
from typing import Final

from plint.analysis.diagnosis.changes import Site
from plint.analysis.diagnosis.trials import Test
from plint.analysis.program.inventory import TEST_MODULE_PREFIX
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Coverage
from plint.project.names import Key

# In the units of a change's cost.
_COST_OF_INNOCENCE: Final = 4.0
_BONUS_OF_A_CLAUSE_THAT_NEVER_SUCCEEDS: Final = 0.7
_COST_OF_A_GROUND_FACT_IN_A_TABLE: Final = 1.5


def editable_predicates(workspace: Workspace, paths: Iterable[str]) -> dict[Key, list[Site]]:
    """All the clauses that are written in the files, except those that belong to tests."""
    predicates: dict[Key, list[Site]] = {}
    for path in paths:
        program = workspace.program(path)
        for source in () if path.endswith(".plt") else program.files[path].clauses:
            clause = program.normal(source)
            is_written = clause is not None and clause.head is not None
            if clause and clause.key and is_written and not clause.module.startswith(TEST_MODULE_PREFIX):
                predicates.setdefault(clause.key, []).append(Site(program, clause))
    return predicates


class Spectrum:
    def __init__(self, predicates: Mapping[Key, Sequence[Site]], coverage: Mapping[Test, Coverage]) -> None:
        self._predicates, self._coverage = predicates, coverage
        self._reached = {test: self._reach(test) for test in coverage}

    def reached(self, test: Test) -> set[Key]:
        """The predicates that the test may have called, whether or not a clause of theirs matched."""
        return self._reached[test]

    def entered(self, site: Site, tests: Iterable[Test]) -> int:
        return sum(self._coverage[test].get(site.origin, (0, 0))[0] > 0 for test in tests)

    def innocence(self, failing: Sequence[Test], passing: Sequence[Test]) -> dict[Site, float]:
        """For each clause that the first failing test reaches, from about 0 for the most suspicious upwards."""

        def ochiai(failed: int, passed: int) -> float:
            return failed / sqrt(len(failing) * (failed + passed)) if failed else 0.0

        costs = {}
        for key in (key for key in self._predicates if key in self._reached[failing[0]]):
            of_predicate = ochiai(*(sum(key in self._reached[test] for test in tests) for tests in (failing, passing)))
            for site in self._predicates[key]:
                # A clause can also do harm by not matching, so its predicate's share counts too.
                of_clause = ochiai(self.entered(site, failing), self.entered(site, passing))
                is_idle = not any(each.get(site.origin, (0, 0))[1] for each in self._coverage.values())
                is_data = len(self._predicates[key]) > 3 and not site.clause.source.variables
                costs[site] = (
                    _COST_OF_INNOCENCE * (1 - max(of_clause, (0.9 if is_idle else 0.7) * of_predicate))
                    - _BONUS_OF_A_CLAUSE_THAT_NEVER_SUCCEEDS * (is_idle and not is_data)
                    + _COST_OF_A_GROUND_FACT_IN_A_TABLE * is_data
                )
        least = min(costs.values(), default=0.0)
        return {site: cost - least for site, cost in costs.items()}

    def _reach(self, test: Test) -> set[Key]:
        entered = self._coverage[test]
        found = {call.key for call in test.calls}
        for key, sites in self._predicates.items():
            for site in sites:
                if entered.get(site.origin, (0, 0))[0]:
                    found.add(key)
                    found.update(call.key for call in site.clause.calls)
        return found & self._predicates.keys()
