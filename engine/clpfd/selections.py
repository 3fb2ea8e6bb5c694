"""Constraints that pick from a collection, or count in one: `element/3`, `tuples_in/2`, `global_cardinality/2`."""

from __future__ import annotations

from plint.engine.bindings import unify
from plint.engine.clock import clock
from plint.engine.clpfd import domains
from plint.engine.clpfd.distinct import terms
from plint.engine.clpfd.store import COSTLY, Event, Inconsistent, Propagator, Unknown
from plint.grammar.terms import Term, make_list


class Element(Propagator):
    def __init__(self, index: Unknown, items: list[Unknown], item: Unknown) -> None:
        self.index, self.items, self.item = index, items, item
        index.clip(1, len(items))
        self.post(Event.CHANGE, [index, item, *items])

    def run(self) -> None:
        offered = {position: self.items[position - 1].domain for position in domains.values(self.index.domain)}
        possible = [position for position, domain in offered.items() if domains.intersection(self.item.domain, domain)]
        self.index.restrict(domains.of_values(possible))
        self.item.restrict(domains.union(part for each in possible for part in domains.intervals(offered[each])))
        if self.index.value is not None:
            self.retire()
            if not unify(self.items[self.index.value - 1].term, self.item.term):
                raise Inconsistent

    def goals(self) -> list[Term]:
        return [["element", self.index.term, terms(self.items), self.item.term]]


class Table(Propagator):
    """Keeps the rows that are still possible, and only the values that one of them has."""

    queue = COSTLY

    def __init__(self, members: list[Unknown], rows: list[tuple[int, ...]]) -> None:
        firsts = [members.index(member) for member in members]
        fitting = [row for row in rows if len(row) == len(members)]
        self.rows = [
            row for row in fitting if all(row[first] == value for first, value in zip(firsts, row, strict=True))
        ]
        self.post(Event.CHANGE, members)

    def run(self) -> None:
        rows = self.rows
        clock.charge(len(rows) // 4)
        for column, member in enumerate(self.unknowns):
            allowed = {value for value in {row[column] for row in rows} if domains.contains(member.domain, value)}
            rows = [row for row in rows if row[column] in allowed]
        if not rows:
            raise Inconsistent
        if len(rows) < len(self.rows):
            self.change("rows", rows)
        for member, values in zip(self.unknowns, zip(*rows, strict=True), strict=True):
            member.restrict(domains.of_values({*values}))

    def goals(self) -> list[Term]:
        if len({member for member in self.unknowns if member.value is None}) < 2:
            return []
        return [["tuples_in", make_list([terms(self.unknowns)]), make_list([make_list(row) for row in self.rows])]]


class Cardinality(Propagator):
    """Every item is one of the keys, and each key occurs as often as its count says."""

    queue = COSTLY

    def __init__(self, items: list[Unknown], counts: list[tuple[int, Unknown]]) -> None:
        self.items, self.counts = items, counts
        for item in items:
            item.restrict(domains.of_values(key for key, _ in counts))
        self.post(Event.CHANGE, [*items, *(count for _, count in counts)])

    def run(self) -> None:
        clock.charge(len(self.items) * len(self.counts) // 4)
        for key, count in self.counts:
            candidates = [item for item in self.items if domains.contains(item.domain, key)]
            undecided = [item for item in candidates if item.value is None]
            certain = len(candidates) - len(undecided)
            count.clip(certain, len(candidates))
            if count.domain[-1] == certain:
                for item in undecided:
                    item.remove(key)
            elif count.domain[0] == len(candidates):
                for item in undecided:
                    item.fix(key)
        spare = len(self.items) - sum(count.domain[0] for _, count in self.counts)
        excess = sum(count.domain[-1] for _, count in self.counts) - len(self.items)
        if spare < 0 or excess < 0:
            raise Inconsistent
        for count, low, high in [(count, count.domain[0], count.domain[-1]) for _, count in self.counts]:
            count.clip(high - excess, low + spare)

    def goals(self) -> list[Term]:
        pairs = make_list([["-", key, count.term] for key, count in self.counts])
        return [["global_cardinality", terms(self.items), pairs]]
