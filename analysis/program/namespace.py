"""What a name means in a module: the program's own predicate, an import, a built-in, or nothing."""

from __future__ import annotations

from collections.abc import Mapping, Set

from plint.analysis.program.inventory import USER, Inventory, Loading
from plint.engine.systems import Builtin, System
from plint.project.declarations import Property
from plint.project.locating import Found, Loaded
from plint.project.names import Key, Origin, Target

Lookup = tuple[str, str, int]
_DEFINING = frozenset({Property.DYNAMIC, Property.MULTIFILE, Property.DISCONTIGUOUS, Property.GENERATED})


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
        self._defined = defined
        self._asserted = asserted
        self._inferred = inferred
        self._declared = {each.key for each in inventory.declared if each.declaration.property in _DEFINING}
        self._redefined = {each.key for each in inventory.declared if each.declaration.property is Property.REDEFINED}
        self.metas = {each.key: each.declaration.meta for each in inventory.declared if each.declaration.meta}
        self.modules = {inventory.module or USER, *inventory.parents}
        self._loadings: dict[str, list[Loading]] = {}
        for loading in inventory.loadings:
            self._loadings.setdefault(loading.module, []).append(loading)
        # All that a meaning depends on.
        self.grounds = defined, asserted, inferred, inventory.declared, inventory.loadings, inventory.parents

    def __missing__(self, lookup: Lookup) -> Target:
        target = self[lookup] = self._meaning(*lookup)
        return target

    def _meaning(self, module: str, name: str, arity: int) -> Target:
        builtin = self._system.builtin(name, arity)
        if builtin and builtin.protected and module != "system" and (module, name, arity) not in self._redefined:
            return _of_system(builtin)
        for visible in self._chain(module):
            if target := self._own(Key(visible, name, arity)) or self._imported(visible, name, arity):
                return target
        is_foreign = module not in self.modules
        library = self._system.library_of_module(module) if is_foreign else None
        if found := (library and library.export(name, arity)) or builtin or self._system.autoloaded(name, arity):
            return _of_system(found)
        key = Key(module, name, arity)
        if key in self._asserted:
            return Target(key, Origin.PROGRAM)
        inherited = (Key(visible, name, arity) for visible in self._chain(module))
        if asserted := next((each for each in inherited if each in self._asserted), None):
            return Target(asserted, Origin.PROGRAM)
        # The tables leave out the system's own workings, whose names start with a dollar.
        return Target(key, Origin.IMPORTED if is_foreign or name.startswith("$") else Origin.UNDEFINED)

    def _chain(self, module: str) -> list[str]:
        chain = [module]
        while (parent := self._inventory.parents.get(chain[-1])) and parent not in chain:
            chain.append(parent)
        return chain

    def _own(self, key: Key) -> Target | None:
        if key not in self._defined and key not in self._declared:
            return None
        if key in self.metas or key not in self._inferred:
            return Target(key, Origin.PROGRAM, self.metas.get(key))
        return Target(key, Origin.PROGRAM, self._inferred[key], inferred=True)

    def _imported(self, module: str, name: str, arity: int) -> Target | None:
        for loading in self._loadings.get(module, ()):
            load, exported = loading.load, name
            if load.imports is not None:
                listed = (each for each in load.imports if each.local_name == name and each.indicator.arity == arity)
                if (item := next(listed, None)) is None and not load.excepting:
                    continue
                if item is not None and load.excepting and item.indicator.name == name:
                    continue
                exported = item.indicator.name if item else name
                if item is None and load.local_name(name, arity) != name:
                    continue
            if target := loading.loaded.export(exported, arity):
                return target
            # An import list may name a private predicate, or one of a file that cannot be seen.
            if load.imports is not None and not load.excepting and _may_have(loading.loaded, exported):
                return Target(Key(str(load.specification), exported, arity), Origin.IMPORTED)
        return None

    def is_open(self, module: str) -> bool:
        """Whether it imports names that cannot be seen."""
        return any(_hides_names(each) for visible in self._chain(module) for each in self._loadings.get(visible, ()))


def _may_have(loaded: Loaded, name: str) -> bool:
    if loaded.interface is None:
        return loaded.found is not Found.PART
    return loaded.interface.is_open or name in loaded.interface.private


def _hides_names(loading: Loading) -> bool:
    load, loaded = loading.load, loading.loaded
    if load.imports is not None and not load.excepting:
        return False
    if loaded.library is not None:
        return loaded.library.module is None
    return loaded.interface.is_open if loaded.interface else loaded.found is not Found.PART


def _of_system(builtin: Builtin) -> Target:
    origin = Origin.LIBRARY if builtin.library else Origin.SYSTEM
    return Target(Key(builtin.module, builtin.name, builtin.arity), origin, builtin.meta, builtin)
