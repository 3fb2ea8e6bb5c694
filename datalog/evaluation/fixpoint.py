"""Semi-naive evaluation, one component at a time.

Invariant: before each round, every tuple that follows from tuples older than the last round has been added. So a
round needs only the joins that read at least one new tuple, and adds what the immediate-consequence operator would.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from plint.datalog.evaluation.dependencies import Sign, components, signed_scans
from plint.datalog.evaluation.joins import Join, compile_join
from plint.datalog.evaluation.meter import BudgetSpent, Meter
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.relations import Groups, Relation, rows_of, stored_shape
from plint.datalog.evaluation.restrictions import Choice, Equivalence
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import Row

Additions: TypeAlias = dict[Key, Relation]


class Database:
    """The relations of one run."""

    def __init__(self, program: FlatProgram, meter: Meter) -> None:
        self.program, self.meter = program, meter
        self.relations: dict[Key, Relation] = {}

    def relation(self, key: Key) -> Relation:
        found = self.relations.get(key)
        if found is None:
            found = self.relations[key] = Relation(stored_shape(key[1], key[1] - 1))
        return found

    def evaluate(self) -> None:
        """Computes the stratified model."""
        for component in components(self.program.graph):
            self.saturate(component)

    def approximate(self, allowance: int) -> bool:
        """Gives each component only so many steps, and says whether that sufficed. All that it derives is true."""
        graph, meter, limit = self.program.graph, self.meter, self.meter.step_limit
        partial: set[Key] = set()
        for component in components(graph):
            if any(used in partial for key in component for used, _ in graph[key]):
                partial.update(component)
            rules = [
                rule
                for key in component
                for rule in self.program.definitions.get(key, ())
                if all(sign is Sign.POSITIVE or used not in partial for used, sign in signed_scans(rule.body))
            ]
            meter.step_limit = min(meter.steps + allowance, limit) if limit else meter.steps + allowance
            try:
                self.saturate(component, rules)
            except BudgetSpent as spent:
                if spent.budget != "steps" or meter.step_limit == limit:
                    raise
                partial.update(component)
            finally:
                meter.step_limit = limit
            if component[0] in partial and not self.program.restricted.isdisjoint(component):
                # On a part of the tuples, choice and subsumption may keep some that the full run would drop.
                for key in component:
                    self.relations[key].load({})
        return not partial

    def saturate(
        self,
        component: Sequence[Key],
        rules: Sequence[FlatRule] | None = None,
        observe: Callable[[Additions], None] | None = None,
    ) -> None:
        """Fills the component's relations from their facts and rules. `observe` gets what each round adds."""
        if rules is None:
            rules = [rule for key in component for rule in self.program.definitions.get(key, ())]
        members = set(component)
        own: dict[Key, list[FlatRule]] = {key: [] for key in component}
        for rule in rules:
            own[rule.key].append(rule)
        for key in component:
            self.relations[key] = Relation(stored_shape(key[1], _set_column(key, own[key], members)))
        if rules or observe or not members.isdisjoint(self.program.restricted):
            _Fixpoint(self, members, rules).run(component, observe)
        else:
            for key in component:
                relation = self.relations[key]
                relation.load(relation.group(self.program.facts.get(key, ())))

    def solutions(self, rule: FlatRule) -> list[Row]:
        """The head's tuples, which are not stored."""
        shape = stored_shape(len(rule.head), len(rule.head) - 1)
        out: Groups = defaultdict(set)
        compile_join(rule, shape, self.relation, self.meter).run(out, Relation(shape))
        return list(rows_of(shape, out))


def _set_column(key: Key, rules: Sequence[FlatRule], component: set[Key]) -> int:
    """The column that the rules most often just copy, above all from the same column of a recursive goal."""
    votes = Counter({key[1] - 1: 0})
    for rule in rules:
        scans = [operation for operation in rule.body if operation.kind is Kind.SCAN]
        recursive = [scan for scan in scans if scan.subject in component]
        uses = Counter(slot for operation in rule.body if not operation.negated_scan for slot in operation.slots)
        for column, slot in enumerate(rule.head):
            if uses[slot] == 1 and any(slot in scan.args for scan in scans):
                votes[column] += 10 if recursive else 1
                votes[column] += 10 * any(scan.args[column : column + 1] == (slot,) for scan in recursive)
    return max(votes, key=lambda column: (votes[column], column))


@dataclass(slots=True)
class _Variant:
    """A rule with one of its scans reading only new tuples, or with none."""

    rule: FlatRule
    delta: Operation | None
    # The other relations that it joins.
    inputs: list[Relation]
    join: Join | None = None
    # The join is planned again when the logarithms of its inputs' sizes add up to more than this.
    planned_for: int = 0


class _Fixpoint:
    def __init__(self, database: Database, members: set[Key], rules: Sequence[FlatRule]) -> None:
        self.database, self.meter, self.members = database, database.meter, members
        program = database.program
        self.exits: list[_Variant] = []
        self.readers: defaultdict[Key, list[_Variant]] = defaultdict(list)
        self.gates = sorted((rule for rule in rules if rule.gate), key=lambda rule: rule.gate or ())
        # For each gate, the tuples that wait to go through it.
        self.waiting: dict[Key, Groups] = {rule.key: defaultdict(set) for rule in self.gates}
        for rule in rules:
            variants = self._variants(rule)
            for variant in variants:
                assert variant.delta
                self.readers[variant.delta.subject].append(variant)
            if not variants:
                self.exits.append(self._variant(rule, None))
        self.removers: defaultdict[Key, list[_Variant]] = defaultdict(list)
        self.removed: dict[Key, Relation] = {}
        for rule in program.removals:
            if rule.key in members:
                self.removed[rule.key] = Relation(database.relation(rule.key).shape)
                for variant in self._variants(rule):
                    assert variant.delta
                    self.removers[variant.delta.subject].append(variant)
        self.filters: defaultdict[Key, list[Callable[[Iterable[Row]], Iterable[Row]]]] = defaultdict(list)
        self.limits: list[tuple[Relation, int]] = []
        for key in members & program.restricted:
            declaration = program.declaration(key)
            if declaration.choice_domains:
                self.filters[key].append(Choice(declaration.choice_domains))
            if declaration.equivalence:
                self.filters[key].append(Equivalence())
            if declaration.size_limit is not None:
                self.limits.append((database.relation(key), declaration.size_limit))

    def _variant(self, rule: FlatRule, delta: Operation | None) -> _Variant:
        others = dict.fromkeys(scan.subject for scan in rule.body if scan.kind is Kind.SCAN and scan is not delta)
        return _Variant(rule, delta, [self.database.relation(key) for key in others])

    def _variants(self, rule: FlatRule) -> list[_Variant]:
        scans = [scan for scan in rule.body if scan.kind is Kind.SCAN and scan.subject in self.members]
        return [self._variant(rule, scan) for scan in scans]

    def run(self, component: Sequence[Key], observe: Callable[[Additions], None] | None) -> None:
        database = self.database
        derived = {key: database.relation(key).group(database.program.facts.get(key, ())) for key in component}
        for variant in self.exits:
            self._fire(variant, database.relation(variant.rule.key), derived)
        self.meter.round = 0
        while added := self._add(derived) or self._open_gate():
            self.meter.round += 1
            if observe:
                observe(added)
            if self.limits and any(len(relation) >= limit for relation, limit in self.limits):
                return
            derived = {}
            for key, delta in added.items():
                for variant in self.readers.get(key, ()):
                    self._fire(variant, delta, derived)

    def _fire(self, variant: _Variant, delta: Relation, derived: dict[Key, Groups]) -> None:
        size = 0
        for relation in variant.inputs:
            if not relation.size:
                return
            size += relation.size.bit_length()
        rule, join = variant.rule, variant.join
        if join is None or size > variant.planned_for:
            shape = self.database.relation(rule.key).shape
            join = variant.join = compile_join(rule, shape, self.database.relation, self.meter, variant.delta)
            variant.planned_for = size + len(variant.inputs)
        if self.gates:
            # Behind a gate that is still shut, an aggregate may have seen only some of its tuples.
            for memo in join.memos:
                memo.clear()
        target = self.waiting if rule.gate else derived
        out = target.get(rule.key)
        if out is None:
            out = target[rule.key] = defaultdict(set)
        join.run(out, delta)

    def _add(self, derived: dict[Key, Groups]) -> Additions:
        added: Additions = {}
        meter, count = self.meter, 0
        for key, groups in derived.items():
            relation = self.database.relations[key]
            if key in self.filters or key in self.removed:
                rows: Iterable[Row] = rows_of(relation.shape, groups)
                if key in self.removed:
                    rows = [row for row in rows if row not in self.removed[key]]
                for restrict in self.filters.get(key, ()):
                    rows = restrict(rows)
                groups = relation.group(rows)
            delta = relation.add(groups)
            if delta.size:
                added[key] = delta
                meter.relation = key
                count += delta.size
        if self.removers:
            self._remove_dominated(added)
        meter.tuples += count
        # Setting up a round costs as much as several steps.
        meter.spend(count + 8)
        return added

    def _remove_dominated(self, added: Additions) -> None:
        dominated: dict[Key, Groups] = {}
        for key, delta in added.items():
            for variant in self.removers.get(key, ()):
                self._fire(variant, delta, dominated)
        for key, groups in dominated.items():
            self.removed[key].add(groups)
            self.database.relations[key].remove(groups)
            if key in added:
                added[key].remove(groups)

    def _open_gate(self) -> Additions:
        for rule in self.gates:
            if waiting := self.waiting[rule.key]:
                self.waiting[rule.key] = defaultdict(set)
                if added := self._add({rule.key: waiting}):
                    return added
        return {}
