"""Proofs of least height: collects the true rule instances below an atom, then ranks the atoms breadth-first."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from plint.datalog.evaluation.explanation.evidence import Evidence
from plint.datalog.evaluation.explanation.instances import Instance
from plint.datalog.evaluation.explanation.results import Premise, ProofStep
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.joins import Join, compile_join
from plint.datalog.evaluation.magic import guard
from plint.datalog.evaluation.operations import FlatRule, Kind
from plint.datalog.evaluation.ordering import sorted_rows
from plint.datalog.evaluation.relations import Groups, Relation, rows_of, stored_shape
from plint.datalog.evaluation.rules import Equality, Key, Literal, Rule, Variable
from plint.datalog.evaluation.values import Row, Value

GroundAtom: TypeAlias = tuple[Key, Row]
_WANTED = "\ud800wanted"
_ROUNDS_ON_DEMAND = 16


@dataclass(slots=True, eq=False)
class _Application:
    head: GroundAtom
    rule: FlatRule
    values: dict[int, Value]
    # By goal.
    premises: dict[int, GroundAtom]
    unproved: int


class Prover:
    def __init__(self, evidence: Evidence, database: Database, sources: Mapping[FlatRule, Rule]) -> None:
        self.evidence, self.database, self.sources = evidence, database, sources
        self._joins: dict[FlatRule, tuple[Join, tuple[int, ...]]] = {}
        self._rounds: Counter[FlatRule] = Counter()
        self._by_head: dict[FlatRule, defaultdict[Row, list[_Application]]] = {}
        self._facts: dict[Key, dict[Row, int]] = {}

    def prove(self, goal: GroundAtom) -> tuple[ProofStep, ...]:
        atoms, applications = self._collect(goal)
        heights, best = self._rank(atoms, applications)
        needed, pending = {goal: None}, [goal]
        while pending:
            for premise in best[atom].premises.values() if (atom := pending.pop()) in best else ():
                if premise not in needed:
                    needed[premise] = None
                    pending.append(premise)
        places = {atom: place for place, atom in enumerate(sorted(needed, key=lambda atom: -heights[atom]))}
        return tuple(self._step(atom, heights[atom], best.get(atom), places) for atom in places)

    def _fact(self, atom: GroundAtom) -> int | None:
        key, row = atom
        if key not in self._facts:
            rows = self.evidence.program.facts.get(key, ())
            self._facts[key] = {rows[number]: number for number in reversed(range(len(rows)))}
        return self._facts[key].get(row)

    def _collect(self, goal: GroundAtom) -> tuple[list[GroundAtom], list[_Application]]:
        seen, applications = {goal: None}, list[_Application]()
        frontier = [goal]
        while frontier:
            wanted: defaultdict[Key, list[Row]] = defaultdict(list)
            for atom in frontier:
                if self._fact(atom) is None:
                    wanted[atom[0]].append(atom[1])
            frontier = []
            for key, rows in wanted.items():
                for rule in self.evidence.program.definitions.get(key, ()):
                    for application in self._applications_for(rule, rows):
                        applications.append(application)
                        fresh = dict.fromkeys(atom for atom in application.premises.values() if atom not in seen)
                        seen.update(fresh)
                        frontier += fresh
        return list(seen), applications

    def _applications_for(self, rule: FlatRule, heads: list[Row]) -> Iterable[_Application]:
        """A rule that computes its head cannot be run backwards, so in a tall proof it is run once for all heads."""
        self._rounds[rule] += 1
        if self._rounds[rule] <= _ROUNDS_ON_DEMAND or all(operation.result is None for operation in rule.body):
            return self._applications(rule, heads)
        if rule not in self._by_head:
            self._by_head[rule] = defaultdict(list)
            for application in self._applications(rule, None):
                self._by_head[rule][application.head[1]].append(application)
        return [application for head in heads for application in self._by_head[rule].get(head, ())]

    def _applications(self, rule: FlatRule, heads: list[Row] | None) -> Iterator[_Application]:
        wanted = _WANTED, len(rule.head)
        if heads is None or rule not in self._joins:
            slots = tuple({*rule.head, *(slot for operation in rule.body for slot in operation.slots)})
            guards = () if heads is None else guard(wanted, rule.head, rule)
            solver = replace(rule, head=slots, body=(*guards, *self.evidence.true_rule(rule).body))
            shape, seed = stored_shape(len(slots), len(slots) - 1), next(iter(guards), None)
            self._joins[rule] = compile_join(solver, shape, self.database.relation, self.database.meter, seed), slots
        join, slots = self._joins[rule]
        seeds = Relation(self.database.relation(wanted).shape)
        seeds.load(seeds.group(heads or ()))
        out: Groups = defaultdict(set)
        join.run(out, seeds)
        scans = [operation for operation in rule.body if operation.kind is Kind.SCAN]
        for row in sorted_rows(rows_of(stored_shape(len(slots), len(slots) - 1), out)):
            values = dict(zip(slots, row, strict=True))
            premises = {scan.goal: (scan.subject, tuple([values[slot] for slot in scan.args])) for scan in scans}
            self.database.meter.spend(len(slots))
            head = rule.key, tuple([values[slot] for slot in rule.head])
            yield _Application(head, rule, values, premises, len(premises))

    def _rank(
        self, atoms: list[GroundAtom], applications: list[_Application]
    ) -> tuple[dict[GroundAtom, int], dict[GroundAtom, _Application]]:
        users: defaultdict[GroundAtom, list[_Application]] = defaultdict(list)
        for application in applications:
            for premise in application.premises.values():
                users[premise].append(application)
        heights = {atom: 0 for atom in atoms if self._fact(atom) is not None}
        best: dict[GroundAtom, _Application] = {}
        queue = deque(heights)

        def conclude(application: _Application) -> None:
            if application.head not in heights:
                below = [heights[premise] for premise in application.premises.values()]
                heights[application.head] = 1 + max(below, default=0) if application.rule.body else 0
                best[application.head] = application
                queue.append(application.head)

        for application in sorted(applications, key=lambda application: bool(application.rule.body)):
            if not application.premises:
                conclude(application)
        derivable = {application.head for application in applications}
        restricted = self.evidence.program.restricted
        # An atom that no rule accounts for is taken as given: an equivalence put it there, or a premise was subsumed.
        given = [atom for atom in atoms if atom not in derivable and atom not in heights]
        given += [atom for atom in reversed(atoms) if atom in derivable and atom[0] in restricted]
        given += reversed(atoms)
        for fallback in given:
            while queue:
                for application in users.get(queue.popleft(), ()):
                    application.unproved -= 1
                    if not application.unproved:
                        conclude(application)
            if atoms[0] in heights:
                break
            if fallback not in heights:
                heights[fallback] = 0
                queue.append(fallback)
        return heights, best

    def _step(
        self, atom: GroundAtom, height: int, application: _Application | None, places: Mapping[GroundAtom, int]
    ) -> ProofStep:
        notation = self.evidence.notation
        if application is None:
            fact = self._fact(atom)
            return ProofStep(notation.atom(*atom), height, fact=None if fact is None else (atom[0], fact))
        instance, proved = Instance(application.rule, application.values, notation), application.premises
        body = self.sources[application.rule].body
        premises = tuple(
            Premise(goal, notation.atom(*proved[goal]), places[proved[goal]])
            if goal in proved
            else Premise(goal, instance.goal(literal))
            for goal, literal in enumerate(body)
            if not _only_names_a_value(literal)
        )
        is_query = application.rule.number < 0
        text = ", ".join(premise.text for premise in premises) if is_query else notation.atom(*atom)
        return ProofStep(text, height, application.rule.number, None, premises, instance.bindings)


def _only_names_a_value(literal: Literal) -> bool:
    """An equality that lowering made up, which would read `2 = 2`."""
    if not isinstance(literal, Equality):
        return False
    sides = [side.name for side in (literal.left, literal.right) if isinstance(side, Variable)]
    return len(sides) == 2 and any(name.startswith("$") for name in sides)
