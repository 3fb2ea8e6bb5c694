"""The magic-sets transformation: rules that derive only the tuples that a query can use.

    anc(X, Z) :- par(X, Y), anc(Y, Z).      anc.bf(X, Z) :- need.anc.bf(X), par(X, Y), anc.bf(Y, Z).
    ?- anc(ann, Z).                         need.anc.bf(Y) :- need.anc.bf(X), par(X, Y).       need.anc.bf(ann).

Demand also passes into negations and aggregates, which can put them on a cycle. Each therefore gets a gate (after
Tekle and Liu's extended demand transformation): its bindings are *asked*, and become *answered* only at a fixpoint,
lowest stratum first, when the relations that it reads are complete for them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from plint.datalog.evaluation.dependencies import components, needed_by, stratum_numbers
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation, all_operations, scanned, unused_slot
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Function, Key
from plint.datalog.evaluation.safety import unsafe_slots
from plint.datalog.evaluation.values import EvaluationError

# A rule's first goals are joined again for each later demand, so a longer prefix is stored instead.
_LONGEST_REPEATED_PREFIX = 6


class Unbound(EvaluationError):
    """An unsafe rule is called without the arguments that would make it safe."""

    def __init__(self, rule: FlatRule) -> None:
        super().__init__(f"a rule for {original_name(rule.key)} is unsafe unless more of its arguments are given")
        self.rule = rule


class Demand:
    """The transformed `program`, in which the `goals` keep their names. The original must be stratified.

    Raises `Unbound`.
    """

    def __init__(self, program: FlatProgram, *goals: Key) -> None:
        self.original = program
        self.strata = stratum_numbers(program.graph)
        self.component = {key: number for number, keys in enumerate(components(program.graph)) for key in keys}
        impure = [rule.key for rule in program.rules if _is_impure(rule)]
        # Which tuples these hold depends on all the others, so they and their inputs are computed whole.
        self.whole = needed_by(program.graph, [*program.restricted, *impure])
        self.rules = [rule for rule in program.rules if rule.key in self.whole]
        # The components that have an unsafe rule, and the relations that depend on one.
        self._unsafe = {self.component[key] for key in program.unsafe if key in self.component}
        self._wants_arguments: set[Key] = set()
        for keys in components(program.graph) if self._unsafe else ():
            used = [each for key in keys for each, _ in program.graph[key]]
            if self.component[keys[0]] in self._unsafe or not self._wants_arguments.isdisjoint(used):
                self._wants_arguments.update(keys)
        # For each relation, its copies by bound columns.
        self.copies: dict[Key, dict[tuple[int, ...], Key]] = {}
        self._pending: list[tuple[Key, tuple[int, ...]]] = []
        self._made = 0
        for goal in dict.fromkeys(goals):
            for rule in () if goal in self.whole else program.definitions.get(goal, ()):
                self.rules.append(replace(rule, body=self._body(rule, rule.body, [], set(), rule.head, 0)))
        while self._pending:
            self._specialise(*self._pending.pop())
        for rule in self.rules if self._unsafe else ():
            if unsafe_slots(rule)[0]:
                raise Unbound(rule)
        self.program = replace(program, rules=self.rules, unsafe=frozenset())

    def _is_derived(self, key: Key) -> bool:
        return key in self.original.definitions and key not in self.whole

    def _copy(self, key: Key, columns: tuple[int, ...]) -> Key:
        copies = self.copies.setdefault(key, {})
        if columns not in copies:
            pattern = "".join("b" if column in columns else "f" for column in range(key[1]))
            copies[columns] = f"{key[0]}\ud800{pattern}", key[1]
            self._pending.append((key, columns))
        return copies[columns]

    def _specialise(self, key: Key, columns: tuple[int, ...]) -> None:
        copy = self.copies[key][columns]
        need = _need(copy, columns)
        if self.original.facts.get(key):
            slots = tuple(range(key[1]))
            self.rules.append(FlatRule(copy, slots, (_scan(need, columns), _scan(key, slots)), {}))
        for rule in self.original.definitions[key]:
            wanted = [rule.head[column] for column in columns]
            demand = guard(need, wanted, rule)
            body = self._body(rule, rule.body, demand, set(wanted) - rule.constants.keys(), rule.head, 0)
            self.rules.append(replace(rule, key=copy, body=body))

    def _body(
        self,
        rule: FlatRule,
        body: Sequence[Operation],
        guard: list[Operation],
        inherited: set[int],
        needed: Sequence[int],
        depth: int,
    ) -> tuple[Operation, ...]:
        """The guard, then the body over the copies. Adds the rules that demand their tuples."""
        bound = {*rule.constants, *(slot for operation in guard for slot in operation.slots)}
        operations, reached = order(body, bound, self._preference, needed)
        if self._unsafe and (len(operations) < len(body) or not (depth or reached.issuperset(needed))):
            raise Unbound(rule)
        last_use = {slot: place for place, operation in enumerate(operations) for slot in operation.slots}
        last_use.update(dict.fromkeys(needed, len(operations)))
        # Values computed from the demand itself. Passed back into the recursion they could demand without end.
        invented: set[int] = set()
        prefix = list(guard)
        own: list[Operation] = []
        for place, operation in enumerate(operations):
            if any(map(self._is_derived, scanned([operation]))):
                if len(prefix) > _LONGEST_REPEATED_PREFIX:
                    live = [slot for slot in bound - rule.constants.keys() if last_use.get(slot, -1) >= place]
                    prefix = [self._store("prefix", rule, sorted(live), prefix)]
                if operation.kind is Kind.SCAN:
                    operation = self._demand(rule, operation, prefix, bound, invented)
                else:
                    operation = self._gated(rule, operation, prefix, own, depth)
            prefix.append(operation)
            own.append(operation)
            fresh = set(operation.slots) - bound
            if operation.kind is Kind.SCAN:
                inherited, invented = inherited - set(operation.args), invented - set(operation.args)
            elif not invented.isdisjoint(operation.slots):
                invented |= fresh
            elif not inherited.isdisjoint(operation.slots):
                if operation.result in fresh:
                    invented |= fresh
                else:
                    inherited = inherited | fresh
            bound |= fresh
        # An inner body is reached only with its guard true, and an aggregate must see all of its slots.
        return tuple(own if depth else prefix)

    def _preference(self, scan: Operation, bound: set[int]) -> float:
        """Goals with a bound argument first, and of those the stored ones; otherwise as written."""
        if scan.subject in self._wants_arguments:
            # As late as can be, so that as many arguments as possible are bound.
            return 4.0 + bound.isdisjoint(scan.args)
        return 2.0 * bound.isdisjoint(scan.args) + self._is_derived(scan.subject)

    def _demand(
        self, rule: FlatRule, scan: Operation, prefix: list[Operation], bound: set[int], invented: set[int]
    ) -> Operation:
        key = scan.subject
        # An unsafe rule cannot do without any value, even at the risk of demands without end.
        is_cautious = self.component[key] == self.component[rule.key] and self.component[key] not in self._unsafe
        usable = bound - invented if is_cautious else bound
        columns = tuple(column for column, slot in enumerate(scan.args) if slot in usable)
        copies = self.copies.get(key, {})
        if () in copies and is_cautious:
            # Some caller needs the whole relation, which a narrower copy would only repeat.
            columns = ()
        elif columns not in copies and len(copies) >= 8:
            # There can be exponentially many patterns of bound columns.
            columns = max((known for known in copies if set(known) <= set(columns)), key=len, default=())
        copy = self._copy(key, columns)
        head = tuple(scan.args[column] for column in columns)
        need = _need(copy, columns)
        if not (prefix and prefix[0].subject == need and prefix[0].args == head):
            self.rules.append(replace(rule, key=need, head=head, body=tuple(prefix)))
        return replace(scan, subject=copy)

    def _store(self, purpose: str, rule: FlatRule, slots: Sequence[int], body: Sequence[Operation]) -> Operation:
        self._made += 1
        key = f"{rule.key[0]}\ud800{purpose} {self._made}", len(slots)
        self.rules.append(replace(rule, key=key, head=tuple(slots), body=tuple(body)))
        return _scan(key, slots)

    def _gated(
        self, rule: FlatRule, operation: Operation, prefix: list[Operation], own: list[Operation], depth: int
    ) -> Operation:
        asked = self._store("asked", rule, operation.args, prefix)
        inner = self._body(rule, operation.body, [asked], set(), [operation.value], depth + 1)
        answered = self._store("answered", rule, operation.args, [asked])
        self.rules[-1].gate = self.strata[rule.key], -depth
        self.rules[-1].waits_for = tuple(scanned(inner))
        prefix.append(answered)
        own.append(answered)
        return replace(operation, body=inner)


def original_name(key: Key) -> str:
    """The name of the relation that a made-up one serves."""
    return key[0].partition("\ud800")[0]


def _need(copy: Key, columns: tuple[int, ...]) -> Key:
    return f"{copy[0]} needed", len(columns)


def _scan(key: Key, slots: Sequence[int]) -> Operation:
    return Operation(Kind.SCAN, tuple(slots), key)


def guard(need: Key, slots: Sequence[int], rule: FlatRule) -> list[Operation]:
    """A scan of the demand, in which no slot may stand twice."""
    spare = unused_slot(rule)
    args: list[int] = []
    equalities = []
    for slot in slots:
        if slot in args:
            equalities.append(Operation(Kind.SAME, (slot, slot := spare + len(args))))
        args.append(slot)
    return [_scan(need, args), *equalities]


def _is_impure(rule: FlatRule) -> bool:
    return any(isinstance(part.subject, Function) and not part.subject.pure for part in all_operations(rule.body))
