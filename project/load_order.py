"""The files that a project is started from, the order in which each loads the rest, and what that puts in `user`.

Every module inherits from `user`. So a module sees the predicates that its entry file defines or imports, and is read
with the operators and expansion hooks that were there when its turn came.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from plint.grammar.detection import PROLOG_SUFFIXES
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator
from plint.project.catalogue import Catalogue, module_name
from plint.project.declarations import Load
from plint.project.files import LOADERS, TREE, Files
from plint.project.interfaces import Contents, Interfaces
from plint.project.loaded import Found
from plint.project.loaders import Loaders
from plint.project.names import Target
from plint.project.neighbours import Neighbours
from plint.project.store import TrackedResults, recording, stored
from plint.project.surveys import GLOBAL_MODULES, Survey, Surveys

# A file is judged with this many of the entry files that load it.
_MOST_ENTRIES = 4
_MOST_LISTED = 30
_MOST_CANDIDATES = 100
_USUAL_NAMES = ("load", "start", "main", "run", "init", "app", "server", "boot")


class Turn(NamedTuple):
    """When a file is loaded: how many operators `user` has at its start, and how many hook files at its end."""

    operators: int
    hook_files: int


class LoadOrder(NamedTuple):
    # In the order in which they start to load.
    turns: Mapping[str, Turn]
    operators: tuple[Operator, ...]
    hook_files: tuple[str, ...]
    # The files without a module that are loaded into `user`.
    user_parts: tuple[str, ...]
    # The loads that import into `user`, each with the file that has it.
    user_loads: tuple[tuple[str, Load], ...]
    autoload: str | None


class Inheritance(NamedTuple):
    """What is in force when a file is loaded."""

    entries: tuple[str, ...] = ()
    operators: tuple[Operator, ...] = ()
    hook_files: tuple[str, ...] = ()
    # The flag's value, if every entry sets it.
    autoload: str | None = None


class LoadOrders:
    def __init__(
        self,
        files: Files,
        surveys: Surveys,
        catalogue: Catalogue,
        neighbours: Neighbours,
        interfaces: Interfaces,
        loaders: Loaders,
    ) -> None:
        self._files = files
        self._surveys = surveys
        self._catalogue = catalogue
        self._neighbours = neighbours
        self._interfaces = interfaces
        self._loaders = loaders
        self.results = TrackedResults(files.store, self)

    @stored
    def inheritance(self, root: str, dialect: Dialect) -> Inheritance:
        entries = self._entries(root, dialect)
        # A module that no entry loads, such as a test or a plug-in, is loaded on top of the program that it uses.
        orders = [self.of(entry, dialect) for entry in entries or self._entries_of_imports(root, dialect)]
        operators: dict[Operator, None] = {}
        hook_files: dict[str, None] = {}
        for order in orders:
            turn = order.turns.get(root, Turn(len(order.operators), len(order.hook_files)))
            # Where the entry is only presumed, a prefix operator could keep a sound clause from reading.
            operators |= {each: None for each in order.operators[: turn.operators] if entries or len(each[1]) == 3}
            hook_files |= dict.fromkeys(order.hook_files[: turn.hook_files])
        flags = {order.autoload for order in orders}
        autoload = flags.pop() if entries and len(flags) == 1 else None
        return Inheritance(entries, tuple(operators), tuple(hook_files), autoload)

    def _entries(self, root: str, dialect: Dialect) -> tuple[str, ...]:
        if not os.path.isabs(root) or not dialect.profile.has_swi_library:
            return ()
        if configured := tuple(
            filter(partial(self._files.may_read, reader=root), self._files.configuration(root).entry_points)
        ):
            loading = tuple(each for each in configured if root in self.of(each, dialect).turns)
            return () if root in configured else (loading or configured)[:_MOST_ENTRIES]
        if not self._is_module(root):
            return ()
        reaching = (self._reach(folder, dialect).get(root, ()) for folder in self._files.folders_above(root))
        return tuple(entry for entries in reaching for entry in entries if entry != root)[:_MOST_ENTRIES]

    def _entries_of_imports(self, root: str, dialect: Dialect) -> tuple[str, ...]:
        is_module = self._is_module(root) and dialect.profile.has_swi_library
        reaches = (
            [self._first_entries(folder, dialect) for folder in self._files.folders_above(root)] if is_module else []
        )
        imported = self._loaded_files(root, dialect) if any(reaches) else ()
        return tuple(reach[path] for path in imported for reach in reaches if reach.get(path, root) != root)[:1]

    @stored
    def _first_entries(self, folder: str, dialect: Dialect) -> Mapping[str, str]:
        """For each file, the first entry that loads it."""
        reach = self._reach(folder, dialect)
        return {path: entries[0] for path, entries in reach.items()}

    def distant_entries(self, root: str, dialect: Dialect) -> Sequence[str]:
        """Those in any folder of the project. This reads the whole project."""
        if not os.path.isabs(root) or self._files.configuration(root).entry_points:
            return ()
        return [
            each for each in self._reach_anywhere(self._files.project_of(root), dialect).get(root, ()) if each != root
        ]

    def is_entry_module(self, module_file: str, root: str, dialect: Dialect) -> bool:
        """Whether the file loads `root`, and nothing loads it, so that its exports are imported into `user`."""
        if module_file == root or root not in self.of(module_file, dialect).turns:
            return False
        mentioning = self._neighbours.mentioning(module_file, anywhere=True)
        loaders = [each for each in mentioning if module_file in self._loaded_files(each, dialect)]
        return all(each in self.of(module_file, dialect).turns for each in loaders)

    @stored
    def _is_module(self, path: str) -> bool:
        return module_name(self._files.text(path) or "") is not None

    @stored
    def _reach(self, folder: str, dialect: Dialect) -> Mapping[str, list[str]]:
        self._cover_if_large(os.path.join(folder, "file"), lambda: len(self._reach_from_folder(folder, dialect)))
        return self._reach_from_folder(folder, dialect)

    def _cover_if_large(self, path: str, count: Callable[[], int]) -> None:
        """A result that rests on many files is listed in the lint cache as resting on the whole project."""
        with recording():
            is_large = count() > _MOST_LISTED and not self._files.configuration(path).library_paths
            project = self._files.project_of(path)
        if is_large:
            self._files.cover(project, TREE)

    @stored
    def _reach_from_folder(self, folder: str, dialect: Dialect) -> Mapping[str, list[str]]:
        return self._reached_from(self._candidates(folder), dialect)

    @stored
    def _reach_anywhere(self, project: str, dialect: Dialect) -> Mapping[str, list[str]]:
        self._files.cover(project, TREE)
        folders = dict.fromkeys(map(os.path.dirname, self._catalogue.programs(os.path.join(project, "file"))))
        return self._reached_from([path for folder in folders for path in self._candidates(folder)], dialect)

    def _reached_from(self, paths: Sequence[str], dialect: Dialect) -> Mapping[str, list[str]]:
        """For each file, the first few of the entry files among `paths` that load it."""
        candidates = sorted(
            paths, key=lambda path: (not os.path.basename(path).startswith(_USUAL_NAMES), path.count(os.sep))
        )
        reach: dict[str, list[str]] = {}
        for entry in candidates[:_MOST_CANDIDATES]:
            pending = list(self._loaded_files(entry, dialect))
            if not pending or self._loaders.roots(entry, dialect):
                continue
            for path in pending:
                entries = reach.setdefault(path, [])
                if len(entries) < _MOST_ENTRIES and entry not in entries:
                    entries.append(entry)
                    pending += self._loaded_files(path, dialect)
        # A module that another entry loads is no entry itself.
        loaded = {entry for entry in candidates if any(each != entry for each in reach.get(entry, ()))}
        return {path: [each for each in entries if each not in loaded] or entries for path, entries in reach.items()}

    @stored
    def _candidates(self, folder: str) -> list[str]:
        self._files.cover(folder, LOADERS)
        return [path for path in self._neighbours.loading(folder) if self._looks_like_entry(path)]

    @stored
    def _looks_like_entry(self, path: str) -> bool:
        """A file that loads others and has no module, or a module that sets search paths."""
        if path.endswith(".plt") or not path.endswith(PROLOG_SUFFIXES):
            return False
        return not self._is_module(path) or "user:file_search_path(" in (self._files.text(path) or "")

    @stored
    def _loaded_files(self, path: str, dialect: Dialect) -> tuple[str, ...]:
        survey = self._surveys.of(path, dialect)
        placed = [self._interfaces.placed(load, path, dialect) for load in survey.loads] if survey else []
        return tuple(each.path for each in placed if each.path and each.found in (Found.PART, Found.MODULE))

    @stored
    def of(self, entry: str, dialect: Dialect) -> LoadOrder:
        self._cover_if_large(entry, lambda: len(self._walk(entry, dialect).turns))
        return self._walk(entry, dialect)

    @stored
    def _walk(self, entry: str, dialect: Dialect) -> LoadOrder:
        """Goes through the loads depth first, as the system does."""
        turns: dict[str, Turn] = {}
        operators: list[Operator] = []
        hook_files: list[str] = []
        user_parts: list[str] = []
        user_loads: list[tuple[str, Load]] = []
        autoload: str | None = None
        # Each open file, with its module, its steps still to come, and the load that waits for the file above it.
        stack: list[tuple[str, str, Iterator[Load | Operator], Load | None]] = []

        def start(path: str, survey: Survey, into: str, load: Load | None) -> None:
            nonlocal autoload
            module = survey.module or into
            turns[path] = Turn(len(operators), 0)
            autoload = survey.autoload or autoload
            hook_files.extend([path] if survey.has_hooks and (survey.module or into in GLOBAL_MODULES) else ())
            user_parts.extend([path] if module in GLOBAL_MODULES else ())
            stack.append((path, module, iter(survey.steps), load))

        def import_into_user(load: Load, loader: str) -> None:
            user_loads.append((loader, load))
            operators.extend(load.imported_operators(self._interfaces.loaded(load, loader, dialect).operators))

        if first := self._surveys.of(entry, dialect):
            start(entry, first, "user", None)
        while stack:
            path, module, steps, waiting = stack[-1]
            step = next(steps, None)
            if step is None:
                stack.pop()
                turns[path] = turns[path]._replace(hook_files=len(hook_files))
                if waiting:
                    import_into_user(waiting, stack[-1][0])
            elif isinstance(step, Operator):
                is_global = module in GLOBAL_MODULES or self._is_module(path)
                operators.extend([step] if is_global else ())
            else:
                into, (found, target, *_) = step.into or module, self._interfaces.placed(step, path, dialect)
                is_new = target is not None and found in (Found.PART, Found.MODULE) and target not in turns
                if target and is_new and (survey := self._surveys.of(target, dialect)):
                    start(target, survey, into, step if into in GLOBAL_MODULES else None)
                elif into in GLOBAL_MODULES:
                    import_into_user(step, path)
        return LoadOrder(turns, tuple(operators), tuple(hook_files), tuple(user_parts), tuple(user_loads), autoload)

    def loads_more_than(self, size: int, root: str, dialect: Dialect) -> bool:
        """Whether the modules that the root loads, by itself or through others, have more than so many bytes."""
        reached, pending = {root}, [root]
        for path in pending:
            new = [each for each in dict.fromkeys(self._loaded_files(path, dialect)) if each not in reached]
            size -= sum(self._files.size(each) or 0 for each in new if self._is_module(each))
            if size < 0:
                return True
            reached.update(new)
            pending += new
        return False

    @stored
    def in_user(self, entries: tuple[str, ...], name: str, arity: int, dialect: Dialect) -> Target | None:
        meanings = (self._interfaces.meaning(self.user(entry, dialect), name, arity, dialect) for entry in entries)
        return next(filter(None, meanings), None)

    @stored
    def user(self, entry: str, dialect: Dialect) -> Contents:
        """What `user` holds once the entry file is loaded."""
        self._cover_if_large(entry, lambda: len(self.of(entry, dialect).turns))
        order = self.of(entry, dialect)
        parts = [(path, survey) for path in order.user_parts if (survey := self._surveys.of(path, dialect))]
        return self._interfaces.gathered("user", entry, parts, order.user_loads, dialect)
