"""What a name means in a module, in the order in which SWI-Prolog looks.

That is the module's own predicate or its import, then the same in the modules that it inherits from, which end with
`user`, then the system's predicate, and last what can be autoloaded.
"""

from __future__ import annotations

from collections.abc import Mapping, Set

from plint.analysis.program.inventory import USER, Inventory, Loading
from plint.engine.systems import Builtin, System
from plint.project.called_arguments import refined
from plint.project.declarations import Property
from plint.project.loaded import Found
from plint.project.names import Key, Origin, Target
from plint.project.outline import Entry

Lookup = tuple[str, str, int]


class Namespace(dict[Lookup, Target]):
    """Looks each name up when it is first asked for."""

    def __init__(
        self,
        system: System,
        inventory: Inventory,
        defined: Set[Lookup],
        asserted: Set[Key],
        inferred: Mapping[Key, tuple[str, ...]],
    ) -> None:
        self._system = system
        self._inventory = inventory
        self._outside = inventory.outside
        self._defined = defined
        self._asserted = asserted
        self._inferred = inferred
        self._declared = {each.key for each in inventory.declared if each.declaration.property.defines}
        self._redefined = {each.key for each in inventory.declared if each.declaration.property is Property.REDEFINED}
        self.metas = {each.key: each.declaration.meta for each in inventory.declared if each.declaration.meta}
        self._refined = _refined_metas(self.metas, inventory)
        self._pages = {each.key: each.declaration.pages for each in inventory.declared if each.declaration.pages}
        self.modules = {inventory.module or USER, *inventory.parents}
        self._loadings: dict[str, list[Loading]] = {}
        # A name that is really imported wins over one that may be autoloaded.
        for loading in sorted(inventory.loadings, key=lambda each: each.load.goal.name == "autoload"):
            self._loadings.setdefault(loading.module, []).append(loading)
        # The lookups whose meanings depend on other files.
        self.outward: set[Lookup] = set()
        # Once it is sealed it keeps none of those, since nothing would notice when such a file changes.
        self.is_sealed = False
        # Foreign code may define any name, so searching the project for one would only cost time.
        self.looks_far = not inventory.foreign
        # All that a meaning depends on, but for other files and what is defined, asserted and inferred of its own name.
        self._grounds = (
            *(inventory.declared, inventory.loadings, inventory.loaded, inventory.imports, inventory.parents),
            *(inventory.autoload, self._refined, self.looks_far, self._outside.entries),
        )
        self._chains: dict[str, list[str]] = {}

    def has_grounds_of(self, before: Namespace) -> bool:
        return self._grounds == before._grounds

    def take_over(self, before: Namespace, has_outside_changed: bool) -> tuple[set[str], set[Lookup]]:
        """Keeps the meanings of a namespace with the same grounds.

        Gives the names that are no longer defined as they were, and the known lookups whose meanings have changed.
        """
        names = _differing_names(self._defined, before._defined) | _differing_names(self._asserted, before._asserted)
        names.update([key.name for key, _ in self._inferred.items() ^ before._inferred.items()])
        known = dict.copy(before)
        self.update(known)
        self.outward = before.outward & known.keys()
        doubted = {lookup for lookup in known if lookup[1] in names} if names else set()
        if has_outside_changed:
            doubted |= self.outward
        self.outward -= doubted
        for lookup in doubted:
            del self[lookup]
        return names, {lookup for lookup in doubted if self[lookup] != known[lookup]}

    def __missing__(self, lookup: Lookup) -> Target:
        target = self._meaning(*lookup)
        if not (self.is_sealed and lookup in self.outward):
            self[lookup] = target
        return target

    def _meaning(self, module: str, name: str, arity: int) -> Target:
        builtin = self._system.builtin(name, arity)
        if builtin and builtin.protected and module != "system" and (module, name, arity) not in self._redefined:
            return _of_system(builtin)
        key, chain = Key(module, name, arity), self.chain(module)
        for visible in chain:
            target = self._own((visible, name, arity)) or self._imported(visible, key)
            if target := target or self._in_other_module(visible, key):
                return target
        if found := builtin or (self._may_autoload(module) and self._system.autoloaded(name, arity)):
            return _of_system(found)
        for visible in chain if self._asserted else ():
            if (visible, name, arity) in self._asserted:
                return Target(Key(visible, name, arity), Origin.PROGRAM)
        # The tables leave out the system's own workings, whose names start with a dollar.
        if module not in self.modules or name.startswith("$"):
            return Target(key, Origin.IMPORTED)
        if not self.looks_far:
            return Target(key, Origin.UNDEFINED)
        self.outward.add(key)
        return self._outside.far_away(chain, name, arity) or Target(key, Origin.UNDEFINED)

    def chain(self, module: str) -> list[str]:
        """The module, and those that it inherits from, but for `system`."""
        if module in self._chains:
            return self._chains[module]
        chain, parents = [module], self._inventory.parents
        for each in chain:
            inherited = parents.get(each, () if each == "system" else (USER,))
            chain += [parent for parent in inherited if parent not in chain and parent != "system"]
        self._chains[module] = chain
        return chain

    def is_imported(self, key: Key) -> bool:
        """Whether the program itself imports the name into the module, or into one that it inherits from."""
        return any(self._imported(module, key) for module in self.chain(key.module))

    def _may_autoload(self, module: str) -> bool:
        flag = self._inventory.autoload
        return flag in (None, "true") or (module == USER and flag in ("user", "user_or_explicit"))

    def _own(self, lookup: Lookup) -> Target | None:
        if lookup not in self._defined and lookup not in self._declared:
            return None
        key = Key(*lookup)
        if key in self.metas or key not in self._inferred:
            return Target(
                key, Origin.PROGRAM, self._refined.get(key) or self.metas.get(key), pages=self._pages.get(key, ())
            )
        return Target(key, Origin.PROGRAM, self._inferred[key], inferred=True)

    def _in_other_module(self, module: str, lookup: Key) -> Target | None:
        _, name, arity = lookup
        if module == USER:
            is_elsewhere = bool(self._outside.entries)
        elif module in self.modules:
            is_elsewhere = False
        elif (library := self._system.library_of_module(module)) and (builtin := library.export(name, arity)):
            return _of_system(builtin)
        else:
            is_elsewhere = True
        if not is_elsewhere:
            return None
        self.outward.add(lookup)
        return self._outside.in_module(module, name, arity)

    def _imported(self, module: str, lookup: Key) -> Target | None:
        _, name, arity = lookup
        bringers = self._inventory.bringers.get((module, name, arity))
        if bringers is None:
            bringers = self._inventory.bringers[module, name, arity] = [
                each for each in self._loadings.get(module, ()) if _may_bring(each, name, arity)
            ]
        for loading in bringers:
            exported = loading.load.exported_name(name, arity) or name
            if target := loading.loaded.export(exported, arity) or self._unlisted(loading, exported, lookup):
                return target
        imports = self._inventory.imports
        source = imports.get(Key(module, name, arity)) if imports else None
        if source is None or source == module:
            return None
        named = Key(source, name, arity)
        return self._own(named) or self._in_other_module(source, lookup) or Target(named, Origin.IMPORTED)

    def _unlisted(self, loading: Loading, name: str, lookup: Key) -> Target | None:
        """An import list may name a private predicate, or one of a file that cannot be seen."""
        load, loaded, arity = loading.load, loading.loaded, lookup.arity
        if not load.lists_imports or loaded.found is Found.PART:
            return None
        exporter = loaded.interface or loaded.library
        module = exporter.module if exporter else None
        self.outward.add(lookup)
        if module and (private := self._outside.in_module(module, name, arity)):
            return private
        is_possible = loaded.interface is None or loaded.interface.is_open
        return Target(Key(module or str(load.specification), name, arity), Origin.IMPORTED) if is_possible else None

    def unseen_loads(self, module: str) -> list[Loading]:
        """Those that may bring it names that cannot be seen."""
        loadings = (each for visible in self.chain(module) for each in self._loadings.get(visible, ()))
        return [each for each in loadings if each.loaded.hides_names(each.load)]


def _refined_metas(metas: Mapping[Key, tuple[str, ...]], inventory: Inventory) -> dict[Key, tuple[str, ...]]:
    """For the predicates that declare an argument only as `:`."""
    clauses: dict[Key, list[Entry]] = {key: [] for key, meta in metas.items() if ":" in meta}
    names = {key.name for key in clauses}
    for entry, module, _ in inventory.entries if names else ():
        if (
            entry.name
            and entry.name in names
            and (key := Key(entry.head_module or module, entry.name, entry.arity)) in clauses
        ):
            clauses[key].append(entry)
    return {key: refined(metas[key], entries) for key, entries in clauses.items()}


def _may_bring(loading: Loading, name: str, arity: int) -> bool:
    load, loaded = loading.load, loading.loaded
    if load.imports is None:
        return loaded.export(name, arity) is not None
    exported = load.exported_name(name, arity)
    return exported is not None and (load.lists_imports or loaded.export(exported, arity) is not None)


def _differing_names(one: Set[Lookup], other: Set[Lookup]) -> set[str]:
    return set() if one == other else {lookup[1] for lookup in one ^ other}


def _of_system(builtin: Builtin) -> Target:
    origin = Origin.LIBRARY if builtin.library else Origin.SYSTEM
    return Target(Key(builtin.module, builtin.name, builtin.arity), origin, builtin.meta, builtin)
