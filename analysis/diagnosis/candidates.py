"""All the candidate repairs of some clauses, the likeliest first."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any, Final

from plint.analysis.diagnosis.changes import Change, Site
from plint.analysis.diagnosis.clause_changes import new_clauses, reorderings
from plint.analysis.diagnosis.goal_changes import insertions, rearrangements
from plint.analysis.diagnosis.term_changes import term_changes
from plint.analysis.diagnosis.vocabulary import Vocabulary
from plint.project.names import Key

# A large table of facts would otherwise crowd out the rules.
_MOST_CLAUSES_TO_REORDER: Final = 12


def candidates(
    predicates: Mapping[Key, Sequence[Site]], innocence: Mapping[Site, float], vocabulary: Vocabulary
) -> Iterator[Change]:
    """Only the clauses in `innocence` are changed, and a change costs that much more.

    A family of changes is made only when the search gets to the least that one of them can cost.
    """
    order = count()
    queue: list[tuple[float, int, Any, float]] = []
    for sites in predicates.values():
        if suspected := [site for site in sites if site in innocence]:
            least = min(innocence[site] for site in suspected)
            queue.append((least + 5, next(order), partial(new_clauses, sites, vocabulary), least))
            if len(sites) <= _MOST_CLAUSES_TO_REORDER:
                queue.append((least + 3, next(order), partial(reorderings, sites), least))
        for site in suspected:
            extra = innocence[site]
            queue.append((extra - 3, next(order), partial(term_changes, site, vocabulary), extra))
            queue.append((extra + 2, next(order), partial(rearrangements, site), extra))
            cheapest = 5 - min(len(site.singletons), 3) * 1.5
            queue.append((extra + cheapest, next(order), partial(insertions, site, vocabulary), extra))
    heapify(queue)
    seen = set()
    while queue:
        cost, _, item, extra = heappop(queue)
        if not isinstance(item, Change):
            for change in item():
                heappush(queue, (change.cost + extra, next(order), change, extra))
        elif item.splices not in seen:
            seen.add(item.splices)
            yield item._replace(cost=cost)
