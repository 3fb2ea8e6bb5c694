"""Evaluates a program that negates on a cycle: its well-founded model, and the ground rules of the undefined atoms.

Components are taken in order. One that meets no undefined atom and negates none of its own is evaluated as usual. Any
other is first evaluated as if each doubtful negation held, which gives every atom that could be true; its rules are
then grounded over those atoms and solved.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from plint.datalog.evaluation.dependencies import Sign, components, inner_signs
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.meter import Meter
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, scanned
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.relations import Relation
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Row
from plint.datalog.evaluation.well_founded import GroundRule, solve


class Grounding:
    """`database` holds the atoms that are true or undefined. An undefined atom has a number."""

    def __init__(self, program: FlatProgram, meter: Meter) -> None:
        # Relations that only bound the range of a negation: all that could be in them counts as true.
        self._ranges: set[Key] = set()
        self._made = 0
        self.program = self._with_simple_negations(program)
        self.database = Database(self.program, meter)
        self.atoms: list[tuple[Key, Row]] = []
        self.undefined: dict[Key, dict[Row, int]] = {}
        self.residue: list[GroundRule] = []
        # Relations that were not computed, each with the one whose undefined atoms it cannot take.
        self.postponed: dict[Key, Key] = {}

    def evaluate(self) -> None:
        graph = self.program.graph
        for component in components(graph):
            edges = [edge for key in component for edge in graph[key]]
            two_valued = not self.program.restricted.isdisjoint(component)
            obstacles = [self.postponed[used] for used, _ in edges if used in self.postponed]
            obstacles += [
                used for used, sign in edges if used in self.undefined and (two_valued or sign is Sign.AGGREGATE)
            ]
            if obstacles:
                self.postponed.update(dict.fromkeys(component, obstacles[0]))
            elif Sign.NEGATIVE in inner_signs(graph, component) or any(used in self.undefined for used, _ in edges):
                self._solve(component)
            else:
                self.database.saturate(component)

    def true_relation(self, key: Key) -> Relation:
        return self.database.relation(_certain(key) if key in self.undefined else key)

    def undefined_relation(self, key: Key) -> Relation:
        relation = Relation(self.database.relation(key).shape)
        relation.load(relation.group(self.undefined.get(key, ())))
        return relation

    def view(self, body: Sequence[Operation], possibly: bool) -> tuple[Operation, ...]:
        """The body, made to find the solutions that are true, or those that are true or undefined."""
        viewed = []
        for operation in body:
            if operation.kind is Kind.SCAN and operation.subject in self.undefined and not possibly:
                operation = replace(operation, subject=_certain(operation.subject))
            elif operation.kind is Kind.ABSENT:
                operation = replace(operation, body=self.view(operation.body, not possibly))
            viewed.append(operation)
        return tuple(viewed)

    def _optimistic(self, rule: FlatRule, unknown: set[Key]) -> FlatRule:
        """The rule, with a negation failing only on an atom that is known to be true."""
        kept = [part for part in rule.body if not ((scan := part.negated_scan) and scan.subject in unknown)]
        return replace(rule, body=self.view(kept, possibly=True))

    def _solve(self, component: Sequence[Key]) -> None:
        database, members = self.database, set(component)
        rules = [rule for key in component for rule in self.program.definitions.get(key, ())]
        hopeful = [self._optimistic(rule, members) for rule in rules]
        database.saturate(component, hopeful)
        first = len(self.atoms)
        doubtful = [key for key in component if key not in self._ranges]
        for key in doubtful:
            rows = list(database.relation(key))
            self.undefined[key] = {row: number for number, row in enumerate(rows, len(self.atoms))}
            self.atoms += [(key, row) for row in rows]
        ground = [
            GroundRule(self.undefined[key][row], (), (), -1)
            for key in doubtful
            for row in self.program.facts.get(key, ())
        ]
        for rule, relaxed in zip(rules, hopeful, strict=True):
            if rule.key not in self._ranges:
                ground += self._instances(rule, relaxed)
        values, residue = solve(range(first, len(self.atoms)), ground, database.meter)
        self.residue += residue
        for key in doubtful:
            numbers, relation = self.undefined.pop(key), database.relation(key)
            relation.load(relation.group(row for row, number in numbers.items() if values.get(number, True)))
            if undefined := {row: number for row, number in numbers.items() if number not in values}:
                self.undefined[key] = undefined
                certain = database.relations[_certain(key)] = Relation(relation.shape)
                certain.load(certain.group(row for row, number in numbers.items() if values.get(number)))

    def _instances(self, rule: FlatRule, relaxed: FlatRule) -> list[GroundRule]:
        slots = list(rule.head)
        goals: dict[bool, list[tuple[dict[Row, int], slice]]] = {True: [], False: []}
        for operation in rule.body:
            scan = operation.negated_scan or operation
            if scan.kind is Kind.SCAN and scan.subject in self.undefined:
                columns = slice(len(slots), len(slots) + len(scan.args))
                goals[scan is operation].append((self.undefined[scan.subject], columns))
                slots += scan.args
        heads, arity = self.undefined[rule.key], len(rule.head)

        def numbered(row: Row, positive: bool) -> tuple[int, ...]:
            # An atom without a number is true if the join found it, and false if it is negated.
            return tuple([numbers[row[columns]] for numbers, columns in goals[positive] if row[columns] in numbers])

        rows = self.database.solutions(replace(relaxed, head=tuple(slots)))
        return [GroundRule(heads[row[:arity]], numbered(row, True), numbered(row, False), rule.number) for row in rows]

    def _with_simple_negations(self, program: FlatProgram) -> FlatProgram:
        """Whatever may be undefined is negated only as one atom with all its arguments bound."""
        doubtful = may_be_undefined(program)
        pending, rules = list(program.rules)[::-1], []
        while pending:
            rule = pending.pop()
            negations = [
                operation
                for operation in rule.body
                if operation.kind is Kind.ABSENT and not doubtful.isdisjoint(scanned(operation.body))
            ]
            simpler = {}
            for negation in negations:
                scan = negation.negated_scan
                if scan and all(slot in negation.args or slot in rule.constants for slot in scan.args):
                    continue
                body = negation.body
                ordered, bound = order(body, rule.constants)
                if len(ordered) < len(body) or not bound.issuperset(negation.args):
                    context = tuple(operation for operation in rule.body if operation not in negations)
                    rules.append(self._made_up(rule, negation, context))
                    self._ranges.add(rules[-1].key)
                    body = (Operation(Kind.SCAN, negation.args, rules[-1].key), *body)
                pending.append(self._made_up(rule, negation, body))
                doubtful.add(pending[-1].key)
                simpler[negation] = replace(negation, body=(Operation(Kind.SCAN, negation.args, pending[-1].key),))
            rules.append(replace(rule, body=tuple(simpler.get(operation, operation) for operation in rule.body)))
        return replace(program, rules=rules)

    def _made_up(self, rule: FlatRule, negation: Operation, body: tuple[Operation, ...]) -> FlatRule:
        self._made += 1
        key = f"{rule.key[0]}\ud800negation {self._made}", len(negation.args)
        return replace(rule, key=key, head=negation.args, body=body)


def may_be_undefined(program: FlatProgram) -> set[Key]:
    """The relations on a cycle through negation, and those that depend on them."""
    graph, found = program.graph, set[Key]()
    for component in components(graph):
        if Sign.NEGATIVE in inner_signs(graph, component) or any(
            used in found for key in component for used, _ in graph[key]
        ):
            found.update(component)
    return found


def _certain(key: Key) -> Key:
    return f"{key[0]}\ud800certain", key[1]
