"""Pairwise different values: `all_different/1`, `all_distinct/1` and `circuit/1`."""

from __future__ import annotations

from functools import lru_cache

from plint.engine.clock import clock
from plint.engine.clpfd import domains
from plint.engine.clpfd.domains import Domain
from plint.engine.clpfd.store import COSTLY, Event, Inconsistent, Propagator, Unknown
from plint.grammar.terms import Term, make_list


def terms(unknowns: list[Unknown]) -> Term:
    return make_list([unknown.term for unknown in unknowns])


class AllDifferent(Propagator):
    """Takes each fixed value from the others. `shown` is false where a stronger constraint speaks for it."""

    def __init__(self, unknowns: list[Unknown], shown: bool = True) -> None:
        if len({*unknowns}) < len(unknowns):
            raise Inconsistent
        self.open, self.shown = unknowns, shown
        self.post(Event.FIXED, unknowns)

    def run(self) -> None:
        taken, still_open = [], []
        for unknown in self.open:
            domain = unknown.domain
            if domain[0] == domain[-1]:
                taken.append(domain[0])
            else:
                still_open.append(unknown)
        if len({*taken}) < len(taken):
            raise Inconsistent
        if taken:
            self.change("open", still_open)
            for unknown in still_open:
                before = after = unknown.domain
                for value in taken:
                    if after and after[0] <= value <= after[-1]:
                        after = domains.without(after, value)
                if after is not before:
                    unknown.narrow(after)

    def goals(self) -> list[Term]:
        return [["all_different", terms(self.unknowns)]] if self.shown and len(self.open) > 1 else []


class AllDistinct(Propagator):
    """Régin's filtering: a value stays only if some matching of all unknowns to different values uses it."""

    queue = COSTLY

    def __init__(self, unknowns: list[Unknown], shown: bool = True) -> None:
        self.fixed_values = AllDifferent(unknowns, shown=False)
        self.shown = shown
        self.post(Event.CHANGE, unknowns)

    def run(self) -> None:
        unknowns = self.fixed_values.open
        # An unknown with more values than there are unknowns can always find one: it constrains no other.
        tight = [unknown for unknown in unknowns if _few_values(unknown.domain, len(unknowns))]
        options = [_few_values(unknown.domain, len(unknowns)) for unknown in tight]
        clock.charge(len(tight) * len(tight) // 16)
        owners = _matching(options)
        # Bit j of reach[i]: i could take j's value, if j moved on in turn. The top bit: it can reach a free value.
        free = 1 << len(tight)
        reach = []
        for values in options:
            mask = 0
            for value in values:
                mask |= 1 << owners[value] if value in owners else free
            reach.append(mask)
        for index in range(len(reach)):
            bit, onward = 1 << index, reach[index]
            reach = [mask | onward if mask & bit else mask for mask in reach]
        bits = {unknown: 1 << index for index, unknown in enumerate(tight)}
        for value, owner in owners.items():
            if not reach[owner] & free:
                for unknown in unknowns:
                    if not reach[owner] & bits.get(unknown, 0):
                        unknown.remove(value)

    def goals(self) -> list[Term]:
        return [["all_distinct", terms(self.unknowns)]] if self.shown and len(self.fixed_values.open) > 1 else []


@lru_cache(maxsize=8192)
def _few_values(domain: Domain, most: int) -> tuple[int, ...]:
    """Its values, or none if there are more than `most`."""
    return tuple(domains.values(domain)) if domains.size(domain) <= most else ()


def _matching(options: list[tuple[int, ...]]) -> dict[int, int]:
    """A different value for each index, as the index that owns each value. Augmenting paths, breadth first."""
    owners: dict[int, int] = {}
    chosen: dict[int, int] = {}
    for start in range(len(options)):
        wanted_by: dict[int, int] = {}
        frontier = [start]
        found = None
        for index in frontier:
            for value in options[index]:
                if value not in wanted_by:
                    wanted_by[value] = index
                    if value not in owners:
                        found = value
                        break
                    frontier.append(owners[value])
            if found is not None:
                break
        else:
            raise Inconsistent
        while found is not None:
            index = owners[found] = wanted_by[found]
            chosen[index], found = found, chosen.get(index)
    return owners


class Circuit(Propagator):
    """Each unknown is the successor of its position, counted from 1, and one round trip visits them all."""

    def __init__(self, successors: list[Unknown]) -> None:
        for position, successor in enumerate(successors, 1):
            successor.clip(1, len(successors))
            if len(successors) > 1:
                successor.remove(position)
        AllDistinct(successors, shown=False)
        self.post(Event.FIXED, successors)

    def run(self) -> None:
        following = {position: each.value for position, each in enumerate(self.unknowns, 1) if each.value is not None}
        if len({*following.values()}) < len(following):
            raise Inconsistent
        for first in following.keys() - following.values():
            last, length = first, 1
            while last in following:
                last, length = following.pop(last), length + 1
            if length < len(self.unknowns):
                self.unknowns[last - 1].remove(first)
        if following:  # What is left lies on cycles, of which there must be one, through everything.
            position, length = next(iter(following)), 0
            while position in following:
                position, length = following.pop(position), length + 1
            if length < len(self.unknowns):
                raise Inconsistent

    def goals(self) -> list[Term]:
        return [["circuit", terms(self.unknowns)]]
