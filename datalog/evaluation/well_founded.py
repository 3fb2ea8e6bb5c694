"""The well-founded model of a ground program, by propagation and greatest unfounded sets (Van Gelder, Ross, Schlipf).

Invariant: an atom is given a value only if the well-founded model gives it that value. Unfounded sets are sought one
strong component at a time, so that a long chain of negations costs linear time.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plint.datalog.evaluation.meter import Meter
from plint.project.graphs import strong_components


class GroundRule(NamedTuple):
    """Atoms are numbers."""

    head: int
    positive: tuple[int, ...]
    negative: tuple[int, ...]
    # The number of the rule that it is an instance of.
    number: int


def solve(atoms: Iterable[int], rules: Sequence[GroundRule], meter: Meter) -> tuple[dict[int, bool], list[GroundRule]]:
    """The atoms that have a value, and the rules of the others without the goals that are true.

    An atom that the rules mention but that is not among `atoms` is undefined.
    """
    solver = _Solver(list(atoms), rules, meter)
    values = solver.values
    residue = [
        GroundRule(
            head,
            tuple([atom for atom in positive if atom not in values]),
            tuple([atom for atom in negative if atom not in values]),
            number,
        )
        for (head, positive, negative, number), alive in zip(rules, solver.alive, strict=True)
        if alive and head not in values
    ]
    return values, residue


class _Solver:
    def __init__(self, atoms: list[int], rules: Sequence[GroundRule], meter: Meter) -> None:
        self.rules, self.meter = rules, meter
        self.values: dict[int, bool] = {}
        self.alive = [True] * len(rules)
        self.open_goals = [len(rule.positive) + len(rule.negative) for rule in rules]
        self.support = Counter(rule.head for rule in rules)
        self.definitions: defaultdict[int, list[int]] = defaultdict(list)
        self.positive_uses: defaultdict[int, list[int]] = defaultdict(list)
        self.negative_uses: defaultdict[int, list[int]] = defaultdict(list)
        for index, rule in enumerate(rules):
            self.definitions[rule.head].append(index)
            for atom in rule.positive:
                self.positive_uses[atom].append(index)
            for atom in rule.negative:
                self.negative_uses[atom].append(index)
        self._assign([(rule.head, True) for rule in rules if not rule.positive and not rule.negative])
        self._assign([(atom, False) for atom in atoms if atom not in self.definitions])
        own = set(atoms)
        for component in strong_components([atom for atom in atoms if atom not in self.values], self._open_goals):
            while component[0] in own and (unfounded := self._unfounded(component)):
                self._assign([(atom, False) for atom in unfounded])

    def _live_rules(self, atom: int) -> list[int]:
        return [index for index in self.definitions.get(atom, ()) if self.alive[index]]

    def _open_goals(self, atom: int) -> list[int]:
        rules = [self.rules[index] for index in self._live_rules(atom)]
        return [goal for rule in rules for goal in rule.positive + rule.negative if goal not in self.values]

    def _assign(self, pending: list[tuple[int, bool]]) -> None:
        while pending:
            atom, value = pending.pop()
            if atom in self.values:
                continue
            self.values[atom] = value
            satisfied, refuted = self.positive_uses.get(atom, ()), self.negative_uses.get(atom, ())
            if not value:
                satisfied, refuted = refuted, satisfied
            for index in satisfied:
                self.open_goals[index] -= 1
                if not self.open_goals[index]:
                    pending.append((self.rules[index].head, True))
            for index in refuted:
                if self.alive[index]:
                    self.alive[index] = False
                    self.support[head := self.rules[index].head] -= 1
                    if not self.support[head]:
                        pending.append((head, False))

    def _unfounded(self, component: list[int]) -> set[int]:
        """The open atoms that could only be derived from each other."""
        doubtful = {atom for atom in component if atom not in self.values}
        lacking = {
            index: sum(goal in doubtful for goal in self.rules[index].positive)
            for atom in doubtful
            for index in self._live_rules(atom)
        }
        self.meter.spend(len(component) + len(lacking))
        founded = [self.rules[index].head for index, count in lacking.items() if not count]
        while founded:
            atom = founded.pop()
            if atom in doubtful:
                doubtful.remove(atom)
                for index in self.positive_uses.get(atom, ()):
                    if index in lacking:
                        lacking[index] -= 1
                        if not lacking[index]:
                            founded.append(self.rules[index].head)
        return doubtful
