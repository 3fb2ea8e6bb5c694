"""What a name means, for one program, in the modules that are not the program's own."""

from __future__ import annotations

import os
from collections.abc import Sequence

from plint.engine.systems import system_of
from plint.project.declarations import Load
from plint.project.expansions import Names
from plint.project.installation import autoloading_module
from plint.project.loaded import Found, Loaded
from plint.project.model import ProjectModel
from plint.project.names import Key, Origin, Target
from plint.project.units import Unit

USER = "user"
_MOST_SEARCHED = 50


class Outside:
    def __init__(self, model: ProjectModel, unit: Unit, module: str | None) -> None:
        self._model = model
        self._root, self._dialect, self._is_module = unit.root, unit.dialect, module is not None
        self.entries = unit.inheritance.entries
        self._imported = {
            loaded.interface.module: loaded.path for loaded in unit.loaded.values() if loaded.interface and loaded.path
        }

    def file_of(self, module: str) -> str | None:
        """The project's file that declares the module."""
        if module in (USER, "system") or not self._dialect.profile.is_prolog:
            return None
        return self._imported.get(module) or next(
            iter(self._model.catalogue.declaring_module(self._root, module)), None
        )

    def library_copy(self, module: str) -> str | None:
        """A library's source, where the project is the system's library or a copy of it."""
        return self.file_of(module) if self._model.locator.is_in_library(self._root) else None

    def in_module(self, module: str, name: str, arity: int) -> Target | None:
        """The predicate that another module defines or imports."""
        if module == USER:
            return self._in_user(self.entries, name, arity)
        path = self.file_of(module)
        return self._model.interfaces.in_module(path, name, arity, self._dialect) if path else None

    def far_away(self, modules: Sequence[str], name: str, arity: int) -> Target | None:
        """For a name that would otherwise be undefined, where the search is worth its cost.

        `modules` are those that it is looked up in. A module's search reads the whole project.
        """
        if not self._dialect.profile.has_swi_library:
            return None
        model, root = self._model, self._root
        if self._is_module:
            found = self._in_user(model.load_orders.distant_entries(root, self._dialect), name, arity)
            found = found or self._added_by(
                [path for each in modules for path in model.catalogue.qualifying(root, each, name)],
                modules,
                name,
                arity,
            )
            found = found or self._asserted_by_entries(name, arity) or self._exported_from_afar(name, arity)
        else:
            loaded = model.load_orders.of(root, self._dialect).turns if self._imported else ()
            found = self._added_by(model.catalogue.having(loaded, f":{name}"), modules, name, arity)
        is_new = found is None and system_of(self._dialect).autoloaded(name, arity) is None
        if is_new and (library := autoloading_module(name, arity)):
            return Target(Key(library, name, arity), Origin.IMPORTED)
        return found

    def unseen_in_user(self) -> list[tuple[str, Load, Loaded]]:
        """The loads that surely bring `user` names which cannot be seen, each with its entry file."""
        return [
            (entry, load, loaded)
            for entry in self.entries
            for load, loaded in self._model.load_orders.user(entry, self._dialect).unseen
            if not self.is_vouched_for(load)
        ]

    def entry_with_operator(self, text: str) -> str | None:
        """An entry file in another folder that declares an operator which the text has, before it loads this file."""
        orders = self._model.load_orders
        for entry in orders.distant_entries(self._root, self._dialect) if self._is_module else ():
            order = orders.of(entry, self._dialect)
            before = order.operators[: order.turns[self._root].operators] if self._root in order.turns else ()
            if entry not in self.entries and any(name in text for _, _, name in before):
                return entry
        return None

    def is_vouched_for(self, load: Load) -> bool:
        named = load.specification
        return named is not None and self._model.files.configuration(self._root).vouches_for(named.alias)

    def has_foreign_entry(self) -> bool:
        return bool(self._model.catalogue.having(self.entries, "_foreign_library("))

    def misplaced(self, load: Load) -> str | None:
        """The project's one module of the name that a load does not find."""
        stem = os.path.basename(load.specification.path).removesuffix(".pl") if load.specification else ""
        paths = [each for each in self._model.catalogue.named(self._root, stem) if each != self._root]
        survey = self._model.surveys.of(paths[0], self._dialect) if len(paths) == 1 else None
        return paths[0] if survey and survey.module else None

    def names_behind(self, load: Load, loaded: Loaded) -> Names | None:
        """What a load that cannot be followed would bring, if the project shows that."""
        interfaces = self._model.interfaces
        if loaded.found is Found.MISSING and self._is_module and (path := self.misplaced(load)):
            interface = interfaces.of(path, self._dialect)
            return None if interface.is_open else Names(frozenset(name for name, _ in interface.exports))
        return None

    def added_anywhere(self, key: Key) -> bool:
        """Whether any file of the project gives the predicate to a module that is not its own."""
        paths = self._model.catalogue.qualifying(self._root, key.module, key.name)
        return any(
            (key.module, key.arity) in self._model.surveys.added(path, key.name, self._dialect) for path in paths
        )

    def _in_user(self, entries: Sequence[str], name: str, arity: int) -> Target | None:
        return self._model.load_orders.in_user(tuple(entries), name, arity, self._dialect) if entries else None

    def _added_by(self, paths: Sequence[str], modules: Sequence[str], name: str, arity: int) -> Target | None:
        """A predicate that another file defines, declares or asserts as `module:name`."""
        for path in [each for each in paths if each != self._root][:_MOST_SEARCHED]:
            added = self._model.surveys.added(path, name, self._dialect)
            if module := next((each for each in modules if (each, arity) in added), None):
                return Target(Key(module, name, arity), Origin.IMPORTED, path=path)
        return None

    def _asserted_by_entries(self, name: str, arity: int) -> Target | None:
        for entry in self.entries:
            for path in self._model.catalogue.having(self._model.load_orders.of(entry, self._dialect).user_parts, name):
                if (None, arity) in self._model.surveys.added(path, name, self._dialect):
                    return Target(Key(USER, name, arity), Origin.IMPORTED, path=entry)
        return None

    def _exported_from_afar(self, name: str, arity: int) -> Target | None:
        """By a module that is itself the entry file, or by one that the project's own `INDEX.pl` autoloads."""
        model = self._model
        for path in model.catalogue.exporting(self._root, name)[:_MOST_SEARCHED]:
            survey = model.surveys.of(path, self._dialect)
            if survey is None or survey.module is None or path == self._root or (name, arity) not in survey.exports:
                continue
            is_indexed = model.files.exists(os.path.join(os.path.dirname(path), "INDEX.pl"))
            if is_indexed or model.load_orders.is_entry_module(path, self._root, self._dialect):
                return model.interfaces.of(path, self._dialect).exports.get((name, arity))
        return None
