"""Soufflé's choice domains and equivalence relations, as filters on the tuples that are about to be added."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

from plint.datalog.evaluation.ordering import sorted_rows
from plint.datalog.evaluation.values import Row, Value


class Choice:
    """Lets through the first tuple for each value of a domain; within a round, the least."""

    def __init__(self, domains: Iterable[tuple[int, ...]]) -> None:
        self.taken: dict[tuple[int, ...], set[Row]] = {domain: set() for domain in domains}

    def __call__(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in sorted_rows(rows):
            claims = [(taken, tuple([row[column] for column in domain])) for domain, taken in self.taken.items()]
            if not any(claim in taken for taken, claim in claims):
                for taken, claim in claims:
                    taken.add(claim)
                yield row


class Equivalence:
    """Turns pairs into those that they add to the reflexive, symmetric and transitive closure."""

    def __init__(self) -> None:
        self.classes: dict[Value, list[Value]] = {}

    def __call__(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            for value in row:
                if value not in self.classes:
                    self.classes[value] = [value]
                    yield value, value
            smaller, larger = sorted((self.classes[value] for value in row), key=len)
            if smaller is not larger:
                yield from product(smaller, larger)
                yield from product(larger, smaller)
                larger += smaller
                self.classes.update(dict.fromkeys(smaller, larger))
