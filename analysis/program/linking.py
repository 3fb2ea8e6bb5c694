"""Gives each clause its normal form, and gathers the clauses into predicates. What has not changed is reused.

What a name means depends on what the program asserts and on which predicates call their arguments, and both show only
in the normal forms. So the two are settled in rounds, starting from what held in the previous version.
"""

from __future__ import annotations

from functools import lru_cache

from plint.analysis.program.goals import NormalClause, Role
from plint.analysis.program.inventory import TEST_MODULE_PREFIX, USER, Inventory
from plint.analysis.program.namespace import Lookup, Namespace
from plint.analysis.program.normalisation import normalise, normalise_indirect
from plint.analysis.program.predicates import Predicate, Traits
from plint.engine.systems import System
from plint.grammar.clauses import Clause
from plint.project.declarations import Property
from plint.project.names import Key, Origin
from plint.project.outline import Entry, Kind
from plint.project.store import Snapshot, Store, recording

_MOST_ROUNDS = 4
_MOST_STALE_LOOKUPS = 500
_PLAIN = Traits()
_TRAITS = {
    Property.DYNAMIC: "dynamic",
    Property.MULTIFILE: "multifile",
    Property.TABLED: "tabled",
    Property.EXPORTED: "exported",
    Property.DISCONTIGUOUS: "discontiguous",
    Property.PUBLIC: "public",
    Property.EVALUABLE: "public",
    Property.GENERATED: "incomplete",
}


class Linked:
    def __init__(self, system: System, inventory: Inventory, previous: Linked | None, store: Store) -> None:
        self._system = system
        self._inventory = inventory
        self._defined: set[Lookup] = {
            (entry.head_module or module, entry.name, entry.arity)
            for entry, module, _ in [*inventory.entries, *inventory.indirect]
            if entry.name is not None
        }
        # In the order in which they load.
        self.clauses: dict[Clause, NormalClause] = previous.clauses if previous else {}
        self.indirect: dict[Entry, NormalClause] = previous.indirect if previous else {}
        # The predicates that directives define by running, and the directives that could not be run to tell.
        self._run_time: set[Key] = previous._run_time if previous else set()
        self.not_run: list[Entry] = []
        self._asserted: set[Key] = previous._asserted if previous else set()
        self._inferred: dict[Key, tuple[str, ...]] = previous._inferred if previous else {}
        self._modified: set[Key] = set()
        self.namespace: Namespace
        # The names whose meanings may differ from the previous version's. None stands for all.
        self.changed_names: set[str] | None = set()
        # The lookups of earlier versions pile up in the namespace. Past this size it starts afresh.
        self._most_lookups: int = previous._most_lookups if previous else 0
        self._is_afresh = False
        with recording() as reads:
            self._link(previous)
            self.predicates: dict[Key, Predicate] = self._gathered(previous.predicates if previous else {})
        if previous is None or self._is_afresh:
            self._most_lookups = len(self.namespace) + _MOST_STALE_LOOKUPS
        # What the meanings have read of other files.
        self._outside: Snapshot = Snapshot(store, reads)
        self.namespace.is_sealed = True

    def _link(self, previous: Linked | None) -> None:
        self._settle(previous.namespace if previous else None, previous._outside if previous else None)
        if previous and self._may_rest_on_itself(previous):
            settled, self._inferred = (self._inferred, self.namespace, self.clauses, self.indirect), {}
            self._settle(self.namespace)
            if self._inferred == settled[0]:
                _, self.namespace, self.clauses, self.indirect = settled
        self._run_directives()

    def _run_directives(self) -> None:
        """A directive may declare predicates by calling one that does. It is run only if some name is undefined."""
        inventory, found = self._inventory, set()
        if self._run_time or self._uses_undefined_name():
            module = inventory.module or USER
            directives = [
                entry
                for entry, own, _ in inventory.entries
                if entry.head is None and own == module and self._may_declare(self.clauses[entry.source])
            ]
            names, self.not_run = inventory.expander.declared_by(directives) if directives else (set(), [])
            found = {Key(module, *name) for name in names} - self._defined
        if found != self._run_time:
            self._run_time = found
            self._settle(self.namespace)

    def _uses_undefined_name(self) -> bool:
        """The namespace alone does not tell, since it may still have the lookups of a clause that is gone."""
        undefined = {lookup for lookup, target in self.namespace.items() if target.origin is Origin.UNDEFINED}
        for clause in [*self.clauses.values(), *self.indirect.values()] if undefined else ():
            if clause.lookups and not undefined.isdisjoint(clause.lookups):
                return True
        return False

    @staticmethod
    def _may_declare(directive: NormalClause) -> bool:
        if any(call.name == "initialization" for call in directive.calls[:1]) or directive.kind is Kind.QUERY:
            return False
        run = [call for call in directive.calls if not call.deferred and call.key.module != "plunit"]
        return any(call.builtin is None or call.name == "forall" for call in run)

    def _may_rest_on_itself(self, previous: Linked) -> bool:
        """Whether a clause that called an argument is gone, and its predicate is still taken to call it."""
        lost = [previous.clauses[source] for source in previous.clauses.keys() - self.clauses.keys()]
        gained = [self.clauses[source] for source in self.clauses.keys() - previous.clauses.keys()]
        reasons = {(each.key, each.called_arguments) for each in lost if each.called_arguments}
        reasons -= {(each.key, each.called_arguments) for each in gained}
        doubted = [previous.predicates[key] for key, _ in reasons if key and key in self._inferred]
        return any(call.target.inferred for predicate in doubted for call in predicate.calls)

    def _settle(self, before: Namespace | None, outside: Snapshot | None = None) -> None:
        """`outside` is given if the earlier namespace is that of an earlier version."""
        for _ in range(_MOST_ROUNDS):
            self.namespace = Namespace(self._system, self._inventory, self._defined, self._asserted, self._inferred)
            self._normalise(set() if before is None else self._changed_lookups(before, outside))
            found = self._derived()
            if found == (self._asserted, self._inferred):
                return
            (self._asserted, self._inferred), before, outside = found, self.namespace, None

    def _changed_lookups(self, before: Namespace, outside: Snapshot | None) -> set[Lookup]:
        namespace = self.namespace
        if namespace.has_grounds_of(before) and (outside is None or len(before) <= self._most_lookups):
            has_outside_changed = outside is not None and not outside.holds()
            names, changed = namespace.take_over(before, has_outside_changed)
            self.changed_names = (
                None if has_outside_changed or self.changed_names is None else self.changed_names | names
            )
            return changed
        self.changed_names, self._is_afresh = None, True
        looked_up: set[Lookup] = set()
        for clause in [*self.clauses.values(), *self.indirect.values()]:
            looked_up.update(clause.lookups or ())
        return {lookup for lookup in looked_up if namespace[lookup] != before.get(lookup)}

    def _normalise(self, changed: set[Lookup]) -> None:
        namespace, known, clauses = self.namespace, self.clauses, {}
        resolve = namespace.__getitem__
        for entry, module, conditional in self._inventory.entries:
            clause = known.get(entry.source)
            if (
                clause is None
                or clause.module != module
                or clause.conditional != conditional
                or (changed and clause.lookups and not changed.isdisjoint(clause.lookups))
            ):
                clause = normalise(entry, module, conditional, resolve)
            clauses[entry.source] = clause
        self.clauses, made, self.indirect = clauses, self.indirect, {}
        for entry, module, conditional in self._inventory.indirect:
            clause = made.get(entry)
            if (
                not clause
                or (clause.module, clause.conditional) != (module, conditional)
                or changed & {*(clause.lookups or ())}
            ):
                clause = normalise_indirect(entry, module, conditional, resolve)
            self.indirect[entry] = clause

    def _derived(self) -> tuple[set[Key], dict[Key, tuple[str, ...]]]:
        asserted = set(self._run_time)
        inferred: dict[Key, list[str]] = {}
        self._modified = set()
        for clause in [
            each for each in [*self.clauses.values(), *self.indirect.values()] if each.mentions or each.called_arguments
        ]:
            for _, target, role, _ in clause.mentions:
                if role is Role.ASSERT or role is Role.RETRACT:
                    self._modified.add(target.key)
                # `retractall/1` makes the predicate too, and so does `dynamic/1` as a goal.
                is_making = role in (Role.ASSERT, Role.RETRACT) and target.key not in self._defined
                is_making = is_making or (role is Role.DECLARATION and clause.key is not None)
                if is_making and target.origin in (Origin.UNDEFINED, Origin.PROGRAM):
                    asserted.add(target.key)
            for position, specifier in clause.called_arguments if clause.key else ():
                assert clause.key is not None
                inferred.setdefault(clause.key, ["?"] * clause.key.arity)[position] = specifier
        return asserted, {key: tuple(meta) for key, meta in inferred.items()}

    def _gathered(self, known: dict[Key, Predicate]) -> dict[Key, Predicate]:
        groups: dict[Key, list[NormalClause]] = {}
        for clause in self.clauses.values():
            if clause.key is not None:
                groups.setdefault(clause.key, []).append(clause)
        traits = self._traits(groups)
        for key in traits:
            if key not in groups and self.namespace[key].origin is Origin.PROGRAM and self.namespace[key].key == key:
                groups[key] = []
        predicates = {}
        for key, group in groups.items():
            predicate, clauses, own = known.get(key), tuple(group), traits.get(key, _PLAIN)
            is_same = predicate is not None and predicate.clauses == clauses and predicate.traits == own
            predicates[key] = predicate if predicate and is_same else Predicate(key, clauses, own)
        return predicates

    def _traits(self, groups: dict[Key, list[NormalClause]]) -> dict[Key, Traits]:
        inventory = self._inventory
        marks: dict[Key, set[str]] = {}
        for _, declaration, key in inventory.declared:
            if declaration.property in _TRAITS:
                marks.setdefault(key, set()).add(_TRAITS[declaration.property])
        for key in sorted(self._modified):
            marks.setdefault(key, set()).add("modified")
        for key in sorted(self._asserted):
            marks.setdefault(key, set()).add("dynamic")
        for clause in self.indirect.values():
            if clause.key is not None:
                marks.setdefault(clause.key, set()).add("incomplete")
        broken = {clause.intended_name for clause, _ in inventory.broken}
        doubted = {clause.key for clause in self.clauses.values() if clause.conditional}
        hosts, modules = inventory.hosts, self.namespace.modules
        for key, group in groups.items():
            first, last = group[0].source.path, group[-1].source.path
            is_split = first != last and hosts.get(first, first) != hosts.get(last, last)
            if inventory.expansions.any_term or is_split or key in doubted or key.name in broken:
                marks.setdefault(key, set()).add("incomplete")
            if key.module not in modules or ((hook := self._system.builtin(key.name, key.arity)) and hook.dynamic):
                marks.setdefault(key, set()).update(("multifile", "public"))
            elif key.name == "test" and key.module.startswith(TEST_MODULE_PREFIX):
                marks.setdefault(key, set()).update(("discontiguous", "incomplete", "public"))
        metas = self.namespace.metas
        return {key: _traits_of(frozenset(marks.get(key, ())), metas.get(key)) for key in [*marks, *metas]}


@lru_cache(maxsize=1024)
def _traits_of(marks: frozenset[str], meta: tuple[str, ...] | None) -> Traits:
    return Traits(**dict.fromkeys(marks, True), meta=meta)
