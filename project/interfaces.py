"""What the project's modules export, and what a name means inside one of them, going by their surveys alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.project.catalogue import module_name
from plint.project.declarations import Load
from plint.project.files import Files
from plint.project.installation import unlisted_library_file
from plint.project.loaded import Found, Interface, Loaded
from plint.project.locating import Locator
from plint.project.names import Key, Origin, Target
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Name, Survey, Surveys

_DEEPEST_REEXPORT = 30
_MOST_PARTS = 2000
_USUAL_ARITY = 16


class Contents(NamedTuple):
    """A module as other files see it."""

    module: str
    # The file that starts it. Its program holds the module's predicates.
    root: str
    # By each name that a clause or a declaration there may define, the files that have it.
    names: Mapping[str, list[str]]
    loads: tuple[tuple[Load, Loaded], ...]
    # By name, the places in `loads` of those that may bring it. A library may bring any, and is under None.
    bringers: Mapping[str | None, list[int]]
    # The loads that surely bring names which cannot be seen.
    unseen: tuple[tuple[Load, Loaded], ...]


class Interfaces:
    def __init__(self, files: Files, surveys: Surveys, locator: Locator) -> None:
        self._files = files
        self._surveys = surveys
        self._locator = locator
        self.results = TrackedResults(files.store, self)

    def loaded(self, load: Load, loader: str, dialect: Dialect) -> Loaded:
        loaded = self.placed(load, loader, dialect)
        if loaded.found is Found.MODULE and loaded.path:
            return Loaded(Found.MODULE, loaded.path, interface=self.of(loaded.path, dialect))
        if loaded.found is Found.UNSEEN and load.specification and load.specification.alias == "library":
            return self._installed(load.specification.path, dialect) or loaded
        return loaded

    @stored
    def _installed(self, library: str, dialect: Dialect) -> Loaded | None:
        """A library that only the installed system has. It is no file of the project, so it has no path."""
        path = unlisted_library_file(library) if dialect.profile.has_swi_library else None
        survey = self._surveys.of(path, dialect) if path else None
        if survey is None or survey.module is None:
            return None
        exports = {name: _own(survey, None, name) for name in survey.exports}
        is_open = survey.is_broken or survey.has_hooks or any(load.reexports for load in survey.loads)
        return Loaded(Found.MODULE, interface=Interface(survey.module, exports, survey.operators, is_open=is_open))

    def placed(self, load: Load, loader: str, dialect: Dialect) -> Loaded:
        """As `loaded`, but a module comes without its interface."""
        loaded = self._locator.place(load.specification, loader, dialect)
        if loaded.path is None or loaded.found is not Found.PART:
            return loaded
        found = self._kind_of(loaded.path)
        return loaded if found is Found.MODULE and load.includes else Loaded(found, loaded.path)

    @stored
    def _kind_of(self, path: str) -> Found:
        text = self._files.text(path)
        if text is None:
            return Found.UNSEEN
        survey = None if module_name(text) is None else self._surveys.of(path, Dialect.SWI)
        return Found.MODULE if survey and survey.module else Found.PART

    @stored
    def of(self, path: str, dialect: Dialect) -> Interface:
        """A name that the module exports and only imports itself stands for the predicate that it imports."""
        listed = self._listed(path, dialect)
        exports = {name: self._defining(target, dialect) for name, target in listed.exports.items()}
        return Interface(
            listed.module, exports, listed.operators, listed.global_operators, listed.hook_files, listed.is_open
        )

    @stored
    def _listed(self, path: str, dialect: Dialect) -> Interface:
        """Each export is taken to belong to the module whose header lists it."""
        return self._with_reexports(path, dialect, {}, 0)

    def _with_reexports(self, path: str, dialect: Dialect, seen: dict[str, Interface], depth: int) -> Interface:
        survey = self._surveys.of(path, dialect)
        if survey is None or survey.module is None or depth > _DEEPEST_REEXPORT:
            return Interface("", is_open=True)
        if path in seen:
            return seen[path]
        interface = seen[path] = Interface(survey.module, operators=[*survey.operators], is_open=survey.is_broken)
        interface.global_operators += [step for step in survey.steps if isinstance(step, Operator)]
        interface.hook_files += [path] * survey.has_hooks
        for name in survey.exports:
            interface.exports[name] = _own(survey, path, name)
        for load in survey.loads:
            if load.reexports:
                loaded = self.placed(load, path, dialect)
                if loaded.found is Found.MODULE and loaded.path:
                    loaded = loaded._replace(interface=self._with_reexports(loaded.path, dialect, seen, depth + 1))
                _reexport(load, loaded, interface)
        return interface

    def _defining(self, target: Target, dialect: Dialect) -> Target:
        """Follows an export through the facades that hand it on."""
        for _ in range(_DEEPEST_REEXPORT):
            path, (_, name, arity) = target.path, target.key
            if path is None or (survey := self._surveys.of(path, dialect)) is None or (name, arity) in survey.declared:
                break
            # Most modules define all that they export, and their names alone show it.
            if name in self._surveys.names(path) and self._surveys.defines(path, name, arity, dialect):
                break
            sources = (self._listing_load(load, path, dialect).imported(load, name, arity) for load in survey.loads)
            source = next(filter(None, sources), None)
            if source is None or self._surveys.defines(path, name, arity, dialect):
                break
            target = source
        return self._with_called_arguments(target, target.path, dialect)

    def _with_called_arguments(self, target: Target, path: str | None, dialect: Dialect) -> Target:
        if path is None or ":" not in (target.meta or ()):
            return target
        return target._replace(meta=self._surveys.meta(path, target.key[1:], dialect))

    def _listing_load(self, load: Load, loader: str, dialect: Dialect) -> Loaded:
        loaded = self.placed(load, loader, dialect)
        is_module = loaded.found is Found.MODULE and loaded.path is not None
        return loaded._replace(interface=self._listed(loaded.path, dialect)) if is_module and loaded.path else loaded

    def parts(self, root: str, dialect: Dialect) -> Iterator[tuple[str, Survey]]:
        """The file, and those without a module that it includes or consults."""
        paths = {root: None}
        pending = [root]
        for path in pending:
            if survey := self._surveys.of(path, dialect):
                yield path, survey
                for load in survey.loads:
                    found, part, *_ = self.placed(load, path, dialect)
                    if found is Found.PART and part and part not in paths and len(paths) < _MOST_PARTS:
                        paths[part] = None
                        pending.append(part)

    @stored
    def contents(self, root: str, dialect: Dialect) -> Contents:
        parts = list(self.parts(root, dialect))
        module = (parts[0][1].module if parts else None) or "user"
        loads = [(path, load) for path, survey in parts for load in survey.loads if load.into in (None, module)]
        return self.gathered(module, root, parts, loads, dialect)

    @stored
    def of_part(self, path: str, module: str) -> Interface:
        """What a file without a module would give to the module that loads it."""
        contents, interface = self.contents(path, Dialect.SWI), Interface(module)
        names = [(name, arity) for name in contents.names for arity in range(_USUAL_ARITY)]
        for load, loaded in contents.loads:
            names += [(load.local_name(*each) or each[0], each[1]) for each in loaded.exported_names()]
            interface.is_open |= loaded.hides_names(load)
        interface.exports = {each: target for each in names if (target := self.meaning(contents, *each, Dialect.SWI))}
        return interface

    def gathered(
        self,
        module: str,
        root: str,
        parts: Iterable[tuple[str, Survey]],
        loads: Iterable[tuple[str, Load]],
        dialect: Dialect,
    ) -> Contents:
        names: dict[str, list[str]] = {}
        for path, survey in parts:
            for name in self._surveys.names(path) | {name for name, _ in survey.declared}:
                names.setdefault(name, []).append(path)
        placed = tuple((load, self.loaded(load, path, dialect)) for path, load in loads)
        bringers: dict[str | None, list[int]] = {}
        for at, (load, loaded) in enumerate(placed):
            exported = [name for name, _ in loaded.interface.exports] if loaded.interface else []
            for brought in [None] if loaded.library else {*exported, *(local for _, local in load.imports or ())}:
                bringers.setdefault(brought, []).append(at)
        unseen = tuple((load, loaded) for load, loaded in placed if not load.optional and loaded.hides_names(load))
        return Contents(module, root, names, placed, bringers, unseen)

    @stored
    def in_module(self, root: str, name: str, arity: int, dialect: Dialect) -> Target | None:
        return self.meaning(self.contents(root, dialect), name, arity, dialect)

    def meaning(self, contents: Contents, name: str, arity: int, dialect: Dialect) -> Target | None:
        """The module's own predicate of that name, or the one that it imports."""
        may_be_operator = arity in (1, 2) and not name.isidentifier() and not system_of(dialect).builtin(name, arity)
        for path in contents.names.get(name) or [contents.root] * may_be_operator:
            survey = self._surveys.of(path, dialect)
            if survey and self._surveys.defines(path, name, arity, dialect):
                return self._with_called_arguments(
                    _own(survey, contents.root, (name, arity), contents.module), path, dialect
                )
        for at in sorted(contents.bringers.get(name, []) + contents.bringers.get(None, [])):
            load, loaded = contents.loads[at]
            if target := loaded.imported(load, name, arity):
                return target
        return None


def _own(survey: Survey, path: str | None, name: Name, module: str | None = None) -> Target:
    key = Key(module or survey.module or "user", *name)
    return Target(key, Origin.IMPORTED, survey.metas.get(name), path=path, pages=survey.pages.get(name, ()))


def _reexport(load: Load, loaded: Loaded, interface: Interface) -> None:
    interface.operators += load.imported_operators(loaded.operators)
    interface.is_open |= loaded.hides_names(load)
    if loaded.interface and loaded.interface is not interface:
        interface.global_operators += loaded.interface.global_operators
        interface.hook_files += [each for each in loaded.interface.hook_files if each not in interface.hook_files]
    if not load.lists_imports:
        for name, arity in loaded.exported_names():
            if (local := load.local_name(name, arity)) and (target := loaded.export(name, arity)):
                interface.exports.setdefault((local, arity), target)
        return
    for named, local in load.imports or ():
        module = loaded.interface.module if loaded.interface else str(load.specification)
        unlisted = Target(
            Key(module, named.name, named.arity), Origin.IMPORTED, path=loaded.path if loaded.interface else None
        )
        interface.exports[local, named.arity] = loaded.export(named.name, named.arity) or unlisted
