"""Modules, what a name means in each, and the database that holds a program's modules.

A name is looked up in the module's own predicates, its imports, its parent (`user`, then `system`), and last among the
built-ins and the libraries that load by themselves. Libraries are shared by all programs, and see none of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from plint.engine import libraries
from plint.engine._kernel import registers
from plint.engine.errors import Unsupported, error, indicator
from plint.engine.predicates import Key, Predicate, StoredClause, builtin_predicate
from plint.engine.registry import BUILTINS, CONSTRUCTS
from plint.engine.run import current_run
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.grammar.terms import Term, new_var

# The store of the modules in which a query has called a predicate that does not exist.
UNDEFINED: Final = "undefined"
_LONGEST_IMPORT_CHAIN: Final = 100
_MAKES_DEFINED: Final = frozenset({"multifile", "discontiguous"})
# Libraries that the engine lacks, and that make predicates from a program's declarations.
_GENERATORS: Final = frozenset({"chr", "persistency"})


def is_defined(predicate: Predicate) -> bool:
    return bool(
        predicate.dynamic or predicate.clauses.live or predicate.tabling or predicate.properties & _MAKES_DEFINED
    )


class Module:
    def __init__(self, name: str, parent: Module | None, is_library: bool = False) -> None:
        self.name = name
        self.parent = parent
        self.is_library = is_library
        self.predicates: dict[Key, Predicate] = {}
        # To the module, or the name of the library, and the key there.
        self.imports: dict[Key, tuple[Module | str, Key]] = {}
        self.exports: dict[Key, None] = {}
        self.exported_operators: list[Operator] = []
        # What `lookup` has found so far. It is replaced when a name may have changed its meaning.
        self.visible: dict[Key, Predicate] = {}
        # The control constructs that were called in it, compiled, by their shape.
        self.bodies: dict[tuple[Any, ...], Predicate] = {}
        # By the module that defines them, where the `module_transparent` predicates that this one calls run.
        self.views: dict[Module, _View] = {}

    def lookup(self, key: Key) -> Predicate | None:
        found = self.visible.get(key)
        if found is None:
            found = self._inherited(key) or self._provided(key)
            if found is not None:
                self.visible[key] = found
        return found

    def _inherited(self, key: Key) -> Predicate | None:
        module: Module | None = self
        while module is not None:
            if (found := module._own_or_imported(key, self)) is not None:
                return found
            module = module.parent
        return None

    def procedure(self, key: Key) -> Predicate:
        """The predicate to call. Raises if there is none."""
        return self.lookup(key) or self._unknown(key)

    def home(self, key: Key) -> tuple[Module, Key]:
        """Where clauses for the key belong: here, or in the module of the program that it is imported from."""
        module = self
        for _ in range(_LONGEST_IMPORT_CHAIN):
            source, original = module.imports.get(key, ("", key))
            if isinstance(source, str) or (key in module.predicates and is_defined(module.predicates[key])):
                break
            module, key = source, original
        return module, key

    def sees_builtin(self, key: Key) -> bool:
        found = self.lookup(key)
        return found is not None and found.builtin is not None

    def qualified(self, term: Term) -> Term:
        """As messages show it: `user` goes without saying."""
        return term if self.name == "user" else [":", self.name, term]

    def _own_or_imported(self, key: Key, caller: Module) -> Predicate | None:
        module, key = self.home(key)
        own = module.predicates.get(key)
        if own is not None and is_defined(own):
            if "transparent" in own.properties and caller is not module and not own.dynamic:
                return caller.views.setdefault(module, _View(module, caller)).lookup(key)
            return own
        source, original = module.imports.get(key, (module, key))
        if isinstance(source, str):
            builtin = None if libraries.replaces_builtin(source, original) else caller._builtin(original)
            return builtin or _of_library(source, original)
        if not self.is_library and (twin := libraries.with_module(self.name, current_run().dialect)):
            # A library hands its own goals around as `lists:goal`, and the program may name them so too.
            return _of_library(twin, key)
        return None

    def _provided(self, key: Key) -> Predicate | None:
        if not self.is_library and self.name != "system" and current_run().is_strict:
            system = system_of(current_run().dialect)
            if not (key[0].startswith("$") or system.builtin(*key) or system.autoloaded(*key)):
                return None
        built_in = () if self.is_library else current_run().dialect.profile.built_in_libraries
        return self._builtin(key) or _autoloaded(key, built_in)

    def _builtin(self, key: Key) -> Predicate | None:
        return builtin_predicate(BUILTINS[key], self) if key in BUILTINS else None

    def _unknown(self, key: Key) -> Predicate:
        name, arity = key
        system = system_of(current_run().dialect if current_run().is_strict else Dialect.SWI)
        elsewhere = system.builtin(name, arity) or system.autoloaded(name, arity)
        if elsewhere is None and (library := system.library_of_module(self.name)):
            elsewhere = library.export(name, arity)
        if elsewhere is not None and elsewhere.dynamic:
            return Predicate(name, arity, self)
        # SWI-Prolog has hundreds of undocumented predicates, whose names start with a `$`.
        is_internal = name.startswith("$") and not current_run().is_strict
        if elsewhere is not None or is_internal or self.is_library:
            raise Unsupported(f"{name}/{arity}")
        module: Module | None = self
        while module is not None:
            home, original = module.home(key)
            if isinstance(source := home.imports.get(original, (home,))[0], str):
                raise Unsupported(f"{name}/{arity} of library({source})")
            module = module.parent
        if generators := _GENERATORS & current_database().libraries:
            raise Unsupported(f"library({min(generators)}), which may define {name}/{arity}")
        current_run().kept(UNDEFINED)[self.home(key)[0].name] = "true"
        if current_run().flags["unknown"] != "error":
            return Predicate(name, arity, self)
        culprit = self.qualified(indicator(name, arity))
        raise error(["existence_error", "procedure", culprit], ["context", culprit, new_var()])


class _View(Module):
    """A module as its transparent predicates see it: names mean what they do there, but goals are the caller's."""

    def __init__(self, owner: Module, caller: Module) -> None:
        super().__init__(caller.name, None)
        self._owner = owner
        self._caller = caller

    def lookup(self, key: Key) -> Predicate | None:
        found = self.visible.get(key) or self._owner.lookup(key)
        if found is None or key in self.visible:
            return found
        if found.builtin is not None:
            found = builtin_predicate(found.builtin, self._caller)
        elif "transparent" in found.properties and not found.dynamic:
            original, found = found, Predicate(*key, found.module)
            found.restore(original.snapshot())
            found.clear()
            for clause in original.clauses:
                found.add(StoredClause(clause.head, clause.body, clause.size, self))
        self.visible[key] = found
        return found

    def procedure(self, key: Key) -> Predicate:
        return self.lookup(key) or self._owner.procedure(key)


_loaded_libraries: Final[dict[str, Module]] = {}


def _autoloaded(key: Key, built_in: tuple[str, ...] = ()) -> Predicate | None:
    name = libraries.autoloaded_from(key, built_in)
    return None if name is None else _of_library(name, key)


def _of_library(name: str, key: Key) -> Predicate | None:
    """A library's predicate, exported or not. What SWI-Prolog has in one library, the engine may have in another."""
    if name not in libraries.catalogue():
        return None if libraries.is_of_a_dialect(name) else _autoloaded(key)
    if name not in _loaded_libraries:
        library = libraries.catalogue()[name]
        libraries.declare_builtins(name)
        _loaded_libraries[name] = Module(library.module, None, is_library=True)
        try:
            current_database().loader.load_library(library, _loaded_libraries[name])
        except BaseException:
            del _loaded_libraries[name]
            raise
    module = _loaded_libraries[name]
    if key in module.predicates:
        return module.predicates[key]
    if key in module.imports:
        return module.lookup(key)
    return None if libraries.autoloaded_from(key) == name else _autoloaded(key)


def current_database() -> Database:
    database: Database = current_run().database
    return database


def is_protected(key: Key) -> bool:
    """Whether the dialect's system refuses clauses for it."""
    builtin = system_of(current_run().dialect if current_run().is_strict else Dialect.SWI).builtin(*key)
    return key in CONSTRUCTS or (builtin is not None and builtin.protected)


class Database:
    """A program's modules. After `checkpoint`, `roll_back` undoes every change, at a cost in what was changed."""

    # `loading.loader.current_loader` gives it with its type.
    loader: Any

    def __init__(self) -> None:
        self.system = Module("system", None)
        self.user = Module("user", self.system)
        self.modules = {"system": self.system, "user": self.user}
        # By (predicate, variant key).
        self.tables: dict[Any, Any] = {}
        self.used_tables = False
        # The program mentions `setarg/3` or one of its kin.
        self._changes_terms = False
        # The `X` of each `library(X)` that the program has imported.
        self.libraries: set[str] = set()
        # The clauses that `assertz/2` and `clause/3` have given a reference to, by number.
        self.references: list[tuple[Predicate, StoredClause]] = []
        # Changed in a way that `roll_back` cannot undo: a query loaded a file.
        self.spoiled = False
        self._journal: dict[Predicate, tuple[Any, ...]] | None = None
        self._loaded_modules: dict[str, Module] = {}
        self._loaded_references = 0
        self._meanings_changed = False

    @property
    def changes_terms(self) -> bool:
        return self._changes_terms

    @changes_terms.setter
    def changes_terms(self, changes: bool) -> None:
        self._changes_terms, registers.shares_lists = changes, not changes

    def module(self, name: str) -> Module:
        if name not in self.modules:
            self.modules[name] = Module(name, self.user)
        return self.modules[name]

    def predicates(self) -> Iterator[Predicate]:
        for module in self.modules.values():
            yield from module.predicates.values()

    def to_change(self, module: Module, key: Key) -> Predicate:
        """The module's own predicate, new if need be."""
        predicate = module.predicates.get(key)
        if predicate is None:
            predicate = module.predicates[key] = Predicate(*key, module)
        if not module.is_library:
            self.will_change(predicate)
            if not is_defined(predicate):
                self.meaning_changes(key)
        return predicate

    def will_change(self, predicate: Predicate) -> None:
        if self._journal is not None and predicate not in self._journal:
            self._journal[predicate] = predicate.snapshot()
        if self.tables and predicate.dynamic and "incremental" in predicate.properties:
            self.tables = {key: table for key, table in self.tables.items() if not table.complete}
        if predicate.dynamic and "incremental" not in predicate.properties:
            predicate.journal = registers.journal

    def meaning_changes(self, key: Key) -> None:
        self._meanings_changed = True
        if any(key in module.visible for module in self.modules.values()):
            self.forget_meanings()

    def forget_meanings(self) -> None:
        for module in self.modules.values():
            module.visible, module.views, module.bodies = {}, {}, {}
        registers.meanings += 1

    def release(self) -> None:
        """Frees the program at once, which the collector would do later and several times as slowly."""
        for module in self.modules.values():
            for predicate in module.predicates.values():
                predicate.clear()
            module.predicates, module.imports, module.visible, module.views, module.bodies = {}, {}, {}, {}, {}
        self.loader = self._journal = None

    def spoil(self) -> None:
        self.spoiled = self._journal is not None

    @property
    def has_changes(self) -> bool:
        """Since the checkpoint."""
        return bool(self._journal) or self.spoiled

    def checkpoint(self) -> None:
        self._journal = {}
        registers.journal += 1
        self._loaded_modules = dict(self.modules)
        self._loaded_references = len(self.references)
        self._meanings_changed = False

    def roll_back(self) -> None:
        for predicate, snapshot in (self._journal or {}).items():
            predicate.restore(snapshot)
            if not is_defined(predicate) and predicate.meta is None:
                predicate.module.predicates.pop((predicate.name, predicate.arity), None)
        has_new_modules = len(self.modules) > len(self._loaded_modules)
        self.modules = dict(self._loaded_modules)
        if self._meanings_changed or has_new_modules:
            self.forget_meanings()
        del self.references[self._loaded_references :]
        self.tables = {}
        self.used_tables = False
        self.checkpoint()
