"""Reads the files of a program clause by clause, stores the clauses and runs the directives."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import field
from typing import Any, Final

from plint.engine.bindings import trail, undo_to
from plint.engine.clock import clock
from plint.engine.copying import copy_term
from plint.engine.database import add_clause, compile_clause, to_define
from plint.engine.errors import (
    BudgetSpent,
    Halt,
    LoopProven,
    NeedsInput,
    PrologError,
    Unsupported,
    domain_error,
    existence_error,
)
from plint.engine.flags import apply_flags, default_flags
from plint.engine.libraries import Library
from plint.engine.loading.caveats import CHANGERS, Caveat, GoalsRun, reachable_names
from plint.engine.loading.expansion import expand_term
from plint.engine.loading.finding import SourceFinder, is_aliased, mentions_setarg
from plint.engine.loading.imports import declare_exports, import_from, library_interface
from plint.engine.modules import UNDEFINED, Database, Module, current_database, is_defined
from plint.engine.predicates import Key, Predicate, StoredClause
from plint.engine.protocol import Budgets, Sources, load_key
from plint.engine.registry import atom
from plint.engine.resolution import solve_once
from plint.engine.run import Run, current_run, entered
from plint.engine.standard import term_of
from plint.engine.streams.output import Output
from plint.engine.tabling.evaluation import abandon_all
from plint.engine.watching import watch
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.lines import LineIndex
from plint.grammar.operators import Operator, OperatorTable, default_operators
from plint.grammar.reader import read_clauses
from plint.grammar.records import dataclass
from plint.grammar.settings import ReadSettings
from plint.grammar.terms import Term, Var, deref, make_list

_DEEPEST_LOADING: Final = 100
_CHARACTERS_PER_EXTRA_SECOND: Final = 40_000
# These last until the end of the module that sets them.
_FILE_FLAGS: Final = ("double_quotes", "back_quotes")
_HOOKS: Final = [(name, arity) for name in ("term_expansion", "goal_expansion") for arity in (2, 4)]
# These can only add predicates.
_FOREIGN_LOADS: Final = frozenset({"use_foreign_library", "load_foreign_library"})
_CALLS_UNDEFINED: Final = "this directive calls a predicate that is not defined"
_CONDITIONALS: Final = (("if", 1), ("elif", 1), ("else", 0), ("endif", 0))


@dataclass(slots=True)
class _File:
    """A file that is being loaded. `path` is the included file while there is one."""

    source: str
    path: str
    module: Module
    offset: int = 0
    names: dict[str, Var] = field(default_factory=dict)
    declared: Module | None = None
    initializations: list[tuple[Term, Module, str, int]] = field(default_factory=list)
    # For each open `:- if`: "taking" this arm, "waiting" for one, or "done".
    conditions: list[str] = field(default_factory=list)
    needs_module: bool = False
    # For each open test unit, the flags that held before it.
    outer_flags: list[dict[str, Term]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Request:
    """How a file is to be loaded."""

    # The second argument of `use_module/2`.
    imports: Term | None = None
    # Even if it is loaded already.
    again: bool = False
    reexport: bool = False
    needs_module: bool = False
    # As by `autoload/2`, whose imports yield to the file's own clauses.
    is_lazy: bool = False


class _NoModule(Exception):
    def __init__(self, first_term: Term) -> None:
        self.first_term = first_term


@dataclass(frozen=True, slots=True)
class Scope:
    """How a query in a file is read, and where it is asked."""

    module: Module
    operators: OperatorTable
    flags: dict[str, Term]


class Loader:
    def __init__(self, sources: Sources, database: Database, budgets: Budgets | None) -> None:
        """All directives together get the budgets' time, and each gets their steps. None leaves the clock alone."""
        self.sources = sources
        self.database = database
        self.caveats: list[Caveat] = []
        self.scopes: dict[str, Scope] = {}
        self.scope = Scope(database.user, default_operators(sources.dialect).extended(sources.operators), {})
        # A directive was stopped by a budget, so other budgets may give another database.
        self.starved = False
        # The budget that stopped the expansion of a clause, which might have defined anything.
        self.unexpanded_for: str | None = None
        # The name, the path and the offset of each `end_tests/1` that closes no unit.
        self.unmatched_ends: list[tuple[str, str, int]] = []
        # For `reachable_names`.
        self.names_by_clause: dict[StoredClause, frozenset[str]] = {}
        self.goals_run = GoalsRun()
        self._budgets = budgets
        # Expansion hooks see every clause, so a larger program gets more time.
        extra = sum(map(len, sources.texts.values())) / _CHARACTERS_PER_EXTRA_SECOND
        self._seconds_left = budgets.seconds + extra if budgets else 0.0
        self._running = budgets is None
        self._files: list[_File] = []
        self._modules: dict[str, Module | None] = {}
        self._includes: list[str] = []
        self._lines: dict[str, LineIndex] = {}
        self._settings: ReadSettings | None = None
        self._finder = SourceFinder(sources, database)
        self._texts: dict[str, str] = {}
        self._imported_by_name: set[tuple[Module, Key]] = set()
        self._context = sources.context or sources.main
        # The path, the offset, the settings and the module, wherever one of those but the offset changes.
        self._readings: list[tuple[str, int, ReadSettings, Module]] = []

    def load_main(self) -> None:
        self.database.changes_terms = any(map(mentions_setarg, self.sources.texts.values()))
        self._use_path(self.sources.main, self.database.user, Request())
        if self._context not in self.scopes and self._context in self.sources.texts:
            self._use_path(self._context, self.database.user, Request())
        # From here on a file is only loaded by a query, under that query's budgets.
        self._running, self._budgets = True, None
        current_run().kept(UNDEFINED).clear()
        self.scope = self.scopes.get(self._context, self.scope)

    def load_library(self, library: Library, module: Module) -> None:
        """Loads one of the engine's own, in the middle of whatever is running and at no cost to its budgets."""
        outer, dialect = current_run(), Dialect.SWI
        run = Run(self.database, dialect, default_flags(dialect), default_operators(dialect), outer.streams)
        run.stores = outer.stores
        effects, watched = outer.effects, dict(vars(watch))
        try:
            with clock.suspended(), entered(run):
                watch.listener = None
                watch.start(None, 0)
                apply_flags()
                sources = Sources(library.path, dialect, {library.path: library.text})
                self.database.loader = Loader(sources, self.database, None)
                self.database.loader._load(library.path, module)
        finally:
            self.database.loader, outer.effects = self, effects
            vars(watch).update(watched)
            watch.refresh()
            apply_flags()

    def path_of(self, specification: Term) -> str | None:
        """None if there is no such file, or if it is one of the system's libraries. May raise `Unsupported`."""
        loading = [self._files[-1].path, self._files[-1].source] if self._files else [self._context, self.sources.main]
        if load_key(specification) == "library(plunit)":
            return None  # A project's own copy needs the inside of SWI-Prolog.
        if path := self._finder.known(specification, loading):
            return path
        if (self._files and self._files[-1].module.is_library) or _system_library(specification):
            return None
        return self._finder.search(specification, os.path.dirname(loading[0]) if self._files else None)

    def use(self, specification: Term, into: Module, request: Request) -> None:
        """Loads a file or a library, and imports from it."""
        if not into.is_library:
            self.database.spoil()
        if path := self._findable(specification):
            self._use_path(path, into, request)
        elif (name := _system_library(specification)) and (interface := library_interface(name)):
            self._import(name, *interface, into, request)
            if not into.is_library:
                self.database.libraries.add(name)
        elif self._files:
            self._note(f"{load_key(specification)} was not found, so it is not loaded", is_local=request.needs_module)
        elif is_aliased(specification):
            raise Unsupported(load_key(specification))
        else:
            raise existence_error("source_sink", specification)

    def _findable(self, specification: Term) -> str | None:
        """While a file is loading, a path that is refused counts as not found."""
        try:
            return self.path_of(specification)
        except Unsupported:
            if self._files:
                return None
            raise

    def _use_path(self, path: str, into: Module, request: Request) -> None:
        is_open = any(file.source == path for file in self._files)
        if path not in self._modules or (request.again and not is_open):
            with self._off_the_clock(path):
                self._load(path, into, request.needs_module and current_run().dialect.profile.has_swi_library)
        if module := self._modules.get(path):
            self._import(module, module.exports, module.exported_operators, into, request)

    @contextmanager
    def _off_the_clock(self, path: str) -> Iterator[None]:
        """Reading a file of the program for the first time costs the directive that loads it nothing."""
        if not self._running or self._budgets is None or path in self._texts or path not in self.sources.texts:
            yield
            return
        output = current_run().user_output, current_run().output
        self._running, self._seconds_left = False, clock.seconds_left()
        clock.start(0, 0, 0)
        try:
            yield
        finally:
            self._running = True
            self._start_clock()
            current_run().user_output, current_run().output = output

    def _import(
        self, source: Module | str, keys: Iterable[Key], operators: list[Operator], into: Module, request: Request
    ) -> None:
        named = import_from(source, keys, operators, into, request.imports, request.reexport)
        if request.needs_module and not request.is_lazy and current_run().dialect.profile.has_swi_library:
            self._imported_by_name.update((into, key) for key in named if not _is_own(into, key))

    def _load(self, path: str, module: Module, needs_module: bool = False) -> None:
        if len(self._files) > _DEEPEST_LOADING:
            raise Unsupported(f"files that load each other more than {_DEEPEST_LOADING} deep")
        if path in self._modules:
            self._forget_clauses(path)
        self._modules[path] = None
        file = _File(path, path, module, needs_module=needs_module)
        operators, flags = current_run().operators, _file_flags()
        self._files.append(file)
        try:
            self._read(path)
            self._guarded(lambda: self._store_all(expand_term("end_of_file", file.module, True)), "end_of_file")
            self._note_scope(path)
            # In SWI-Prolog these flags belong to a module, so a plain file sets them for the file that loads it.
            if file.declared is not None or not current_run().dialect.profile.has_swi_library:
                current_run().flags |= flags
            for goal, owner, included, offset in file.initializations:
                file.path, file.offset = included, offset
                self._directive(goal, owner)
        except _NoModule as found:
            del self._modules[path]
            if len(self._files) == 1:
                raise domain_error("module_header", found.first_term) from None
            self._note("use_module loads only a file that starts with `:- module`", only_if_undefined=True)
        finally:
            self._files.pop()
        if file.declared is not None:
            current_run().operators = operators

    def _forget_clauses(self, path: str) -> None:
        for predicate in list(self.database.predicates()):
            for clause in list(predicate.clauses):
                if clause.origin is not None and clause.origin[0] == path:
                    self.database.will_change(predicate)
                    predicate.erase(clause)

    def _note_scope(self, path: str) -> None:
        self.scopes[path] = Scope(self._files[-1].module, current_run().operators, _file_flags())

    def _read_settings(self) -> ReadSettings:
        known = self._settings
        if known is None or known.operators is not current_run().operators:
            known = self._settings = current_run().read_settings()
        return known

    def _read(self, path: str) -> None:
        file = self._files[-1]
        self._settings = None
        text = self._texts[path] = self._finder.text(path)
        self._lines.pop(path, None)
        for file.offset, clause in read_clauses(path, text, self._read_settings):
            file.path = path
            self._note_reading(file)
            if clock.cancelled and not file.module.is_library:
                clock.charge(0)
            if not self._take(clause, file):
                break

    def _note_reading(self, file: _File) -> None:
        settings = self._settings or self._read_settings()
        last = self._readings[-1] if self._readings else None
        if last is None or last[2] is not settings or last[3] is not file.module or last[0] != file.path:
            self._readings.append((file.path, file.offset, settings, file.module))

    def reading_at(self, path: str, offset: int) -> tuple[ReadSettings, Module, str]:
        """How the clause at this place was read, the module that it was loaded into, and the text of its file."""
        found = next(each for each in reversed(self._readings) if each[0] == path and each[1] <= offset)
        return found[2], found[3], self._texts[path]

    def _take(self, clause: Clause, file: _File) -> bool:
        """False at `end_of_file`."""
        skipping = bool(file.conditions) and file.conditions[-1] != "taking"
        if clause.term is None:
            if not skipping:
                about = None if clause.text.startswith((":-", "?-")) else clause.intended_name
                self._note("this clause has a syntax error, so it is not loaded", about)
            return True
        file.names = {}
        term = term_of(clause.term, clause.text, file.names)
        if type(term) is list and term[0] == ":-" and len(term) == 2 and self._conditional(term[1], file):
            return True
        if skipping or term == "end_of_file":
            return skipping
        if file.needs_module and file.declared is None and not _may_start_module(term) and not _has_hooks(file.module):
            raise _NoModule(term)
        text = clause.text
        is_plain = not current_run().dialect.profile.has_swi_syntax or not (
            text.count(".") > 1 or ">>" in text or "{|" in text
        )
        if _has_hooks(file.module):
            self.goals_run.has_hooks = True
            self._guarded(lambda: self._store_all(expand_term(term, file.module, is_plain)), term, is_clause=True)
        elif not is_plain or (type(term) is list and term[0] == "-->"):
            try:
                self._store_all(expand_term(term, file.module, is_plain))
            except PrologError:
                self._note("this clause cannot be translated, so it is not loaded", _name_of(term))
        else:
            self._store(term)
        return True

    def _conditional(self, goal: Term, file: _File) -> bool:
        name, arity = (goal[0], len(goal) - 1) if type(goal) is list else (goal, 0)
        if (name, arity) not in _CONDITIONALS:
            return False
        conditions = file.conditions
        if name == "if":
            conditions.append("waiting" if not conditions or conditions[-1] == "taking" else "done")
        if name == "endif" or not conditions:
            del conditions[-1:]
        elif conditions[-1] != "waiting":
            conditions[-1] = "done"
        elif type(goal) is not list or self._condition_holds(goal[1], file.module):
            conditions[-1] = "taking"
        return True

    def _condition_holds(self, goal: Term, module: Module) -> bool:
        """One that cannot be decided may have chosen any clause, so its caveat is about every query."""
        noted = len(self.caveats)
        holds = self._directive(goal, module)
        stopped = [caveat for caveat in self.caveats[noted:] if not caveat.text.endswith(_CALLS_UNDEFINED)]
        self.caveats += [Caveat(caveat.text) for caveat in stopped]
        return holds

    def _store_all(self, terms: list[Term]) -> bool:
        for term in terms:
            self._store(deref(term))
        return True

    def _store(self, term: Term) -> None:
        file = self._files[-1]
        if type(term) is list and len(term) == 2 and term[0] in (":-", "?-"):
            self._take_directive(deref(term[1]), file)
        elif term != "end_of_file":
            if type(term) is list and term[0] == "test" and len(term) in (2, 3) and self._open_unit(file):
                term = [":-", term, "$no_body"]
            try:
                owner, key, clause, single_sided = compile_clause(term, file.module, file.names)
                clause.origin = self.place
                if key in owner.imports and "multifile" in _home_properties(owner, key):
                    owner, key = owner.home(key)
                elif (owner, key) in self._imported_by_name and not file.module.is_library:
                    self._note(f"{key[0]}/{key[1]} is imported by name, so Prolog refuses this clause", key[0])
                    return
                predicate = to_define(owner, key)
                if predicate.path != file.source:
                    self._take_over(predicate, file)
                add_clause(predicate, clause, single_sided)
            except PrologError:
                if file.module.is_library:
                    raise
                self._note("Prolog refuses this clause, so it is not loaded", _name_of(term))

    def _take_over(self, predicate: Predicate, file: _File) -> None:
        """As in SWI-Prolog, a file's definition replaces another file's, and what was asserted with no declaration."""
        is_swi = current_run().dialect.profile.has_swi_library
        is_replaced = predicate.path is not None or (is_swi and "discontiguous" not in predicate.properties)
        if is_replaced and predicate.clauses.live and "multifile" not in predicate.properties:
            for old in list(predicate.clauses):
                predicate.erase(old)
            if predicate.dynamic and is_swi:
                predicate.dynamic = False
                predicate.redeclared()
        predicate.path = file.source

    def declares(self, predicate: Predicate) -> None:
        """A file that makes a predicate dynamic may add clauses to those that its directives assert."""
        if self._files and not predicate.dynamic and not predicate.clauses.live:
            predicate.path = self._files[-1].source

    def _take_directive(self, goal: Term, file: _File) -> None:
        match goal:
            case ["module", name, exports, *_] if type(deref(name)) is str:
                self._guarded(lambda: self._start_module(atom(deref(name)), deref(exports), file), goal)
            case ["include", specification]:
                self._include(specification, file)
            case ["begin_tests", unit, *_] if not file.module.lookup(("begin_tests", len(goal) - 1)):
                outer, file.module = file.module, self.database.module(f"plunit_{load_key(unit)}")
                file.module.parent = file.module.parent if outer is file.module else outer
                current_run().kept("units")[file.module.name] = goal[2] if len(goal) > 2 else make_list(())
                file.outer_flags.append(_file_flags())
                self._reset_file_flags()
            case ["end_tests", unit] if not file.module.lookup(("end_tests", 1)):
                if self._open_unit(file) == load_key(unit) and file.module.parent:
                    file.module = file.module.parent
                    current_run().flags |= file.outer_flags.pop() if file.outer_flags else {}
                    self._settings = None
                else:
                    self.unmatched_ends.append((load_key(unit), file.path, file.offset))
            case _ if not _is_main(goal):
                self._directive(goal, file.module)

    def _open_unit(self, file: _File) -> str | None:
        """The name in the `begin_tests/1` that is not yet closed."""
        name = file.module.name
        return name.removeprefix("plunit_") if name in current_run().kept("units") else None

    def _start_module(self, name: str, exports: Term, file: _File) -> bool:
        if not file.module.is_library:
            file.module = self.database.module(name)
        file.declared = self._modules[file.source] = file.module
        declare_exports(file.module, exports)
        self._reset_file_flags()
        return True

    def _reset_file_flags(self) -> None:
        if current_run().dialect.profile.has_swi_library:
            defaults = default_flags(current_run().dialect)
            current_run().flags |= {name: defaults[name] for name in _FILE_FLAGS}
            self._settings = None

    def _include(self, specification: Term, file: _File) -> None:
        path = self._findable(specification)
        if path is None:
            self._note(f"{load_key(specification)} was not found, so it is not included")
        elif path == file.source or path in self._includes or len(self._includes) > _DEEPEST_LOADING:
            self._note(f"{load_key(specification)} includes itself")
        else:
            self._includes.append(path)
            try:
                self._read(path)
            finally:
                self._includes.pop()
            self._note_scope(path)

    def initialize(self, goal: Term, module: Module, moment: str) -> None:
        if moment == "main" or _is_main(goal):
            return
        if moment == "now" or not self._files:
            self.note_goal(goal)
            solve_once(goal, module)
        else:
            file = self._files[-1]
            file.initializations.append((copy_term(goal), module, file.path, file.offset))

    @property
    def place(self) -> tuple[str, int] | None:
        """The path and the offset of the clause that is being loaded."""
        return (self._files[-1].path, self._files[-1].offset) if self._files else None

    def location(self) -> tuple[str, int] | None:
        """The path and the line of the clause that is being loaded."""
        if not self._files:
            return None
        file = self._files[-1]
        if file.path not in self._lines:
            self._lines[file.path] = LineIndex(self._texts[file.path])
        return file.path, self._lines[file.path].position(file.offset)[0] + 1

    def loaded_paths(self) -> list[str]:
        return list(self._modules)

    def module_files(self) -> list[tuple[str, str]]:
        """The name and the path of each module that a file has declared."""
        return [(module.name, path) for path, module in self._modules.items() if module]

    def context(self) -> Iterator[tuple[str, Term]]:
        """For `prolog_load_context/2`."""
        yield "module", (self._files[-1] if self._files else self.scope).module.name
        if self._files:
            file = self._files[-1]
            yield from [("source", file.source), ("file", file.path), ("dialect", "swi")]
            yield "directory", os.path.dirname(file.source)
            yield "variable_names", make_list([["=", name, variable] for name, variable in file.names.items()])

    def note_goal(self, goal: Term) -> None:
        if self._budgets is not None:
            self.goals_run.add(goal)

    def _directive(self, goal: Term, module: Module) -> bool:
        self.note_goal(goal)
        succeeded = self._guarded(lambda: solve_once(goal, module), goal)
        self._settings = None
        return succeeded

    def _guarded(self, action: Callable[[], bool], subject: Term, is_clause: bool = False) -> bool:
        """Runs a part of the program. Whatever stops it stops that part alone."""
        file = self._files[-1]
        outermost, self._running = not self._running, True
        mark = len(trail)
        if outermost:
            self._start_clock()
        try:
            return action()
        except PrologError as problem:
            if file.module.is_library:
                raise
            if is_clause:
                self._stopped("raises an error, so it is not loaded", subject, is_clause)
            elif is_unknown_procedure(problem.term):
                self._note(_CALLS_UNDEFINED, only_if_undefined=True)
        except Halt:
            pass
        except NeedsInput:
            self._stopped("reads input, which only a query is given", subject, is_clause)
        except Unsupported as refusal:
            self._stopped(f"needs {refusal.feature}, which plint does not run", subject, is_clause)
        except LoopProven:
            if not outermost:
                self._start_watch()
            self._stopped("loops", subject, is_clause)
        except BudgetSpent as spent:
            if self._budgets is None:
                raise
            self.starved = True
            if is_clause:
                self.unexpanded_for = spent.budget
            self._stopped(f"was stopped at the limit on {spent.budget}", subject, is_clause)
            if not outermost:
                self._start_clock()
        finally:
            undo_to(mark)
            if outermost:
                abandon_all()
                self._running = False
                self._seconds_left = clock.seconds_left()
                clock.start(0, 0, 0)
        return False

    def _start_clock(self) -> None:
        if budgets := self._budgets:
            # Declarations still run when the time is gone: they take next to none.
            clock.start(budgets.steps, budgets.seconds and max(self._seconds_left, 0.05), budgets.memory_bytes)
            current_run().user_output = current_run().output = Output(
                budgets.output_bytes and max(budgets.output_bytes, 1 << 22)
            )
            self._start_watch()

    def _start_watch(self) -> None:
        watch.start(lambda _: True, 0)

    def _stopped(self, reason: str, subject: Term, is_clause: bool) -> None:
        if is_clause:
            self._note(f"expanding this clause {reason}", _name_of(subject))
            # Its expansion might have defined other predicates too.
            self._note(f"expanding this clause {reason}", only_if_undefined=True)
        else:
            harmless = not reachable_names([subject], self.database) & (CHANGERS - _FOREIGN_LOADS)
            self._note(f"this directive {reason}", only_if_undefined=harmless)

    def _note(
        self, text: str, about: str | None = None, only_if_undefined: bool = False, is_local: bool = False
    ) -> None:
        file = self._files[-1]
        if file.module.is_library:
            raise Unsupported(f"{file.path}, at offset {file.offset}: {text}")
        path, line = self.location() or ("", 0)
        text = f"{os.path.basename(path)}:{line}: {text}"
        self.caveats.append(Caveat(text, about, only_if_undefined, file.module.name, is_local))


def _file_flags() -> dict[str, Term]:
    return {name: current_run().flags[name] for name in _FILE_FLAGS}


def _system_library(specification: Term) -> str | None:
    key = load_key(specification)
    name = key.removeprefix("library(").removesuffix(")").removesuffix(".pl")
    return name if key.startswith("library(") and library_interface(name) else None


def _may_start_module(term: Term) -> bool:
    match term:
        case [":-" | "?-", ["module" | "encoding" | "expects_dialect" | "include", *_]]:
            return True
    return False


def _is_own(module: Module, key: Key) -> bool:
    return key in module.predicates and is_defined(module.predicates[key])


def _has_hooks(module: Module | None) -> bool:
    while module is not None:
        for key in _HOOKS:
            if key in module.predicates:
                return True
        module = module.parent
    return False


def _home_properties(module: Module, key: tuple[str, int]) -> frozenset[str]:
    home, key = module.home(key)
    return home.predicates[key].properties if key in home.predicates else frozenset()


def _is_main(goal: Any) -> bool:
    for _ in range(10):
        match goal := deref(goal):
            case [",", goal, _] | [":", _, goal] | ["catch", goal, _, _]:
                pass
    return bool(goal == "main")


def _name_of(term: Any) -> str | None:
    """The name of the predicate that a clause is for."""
    for _ in range(10):
        match term := deref(term):
            case [":-" | "-->" | "=>" | ",", term, _] | [":", _, term]:
                pass
    return term if type(term) is str else term[0] if type(term) is list else None


def is_unknown_procedure(ball: Term) -> bool:
    match ball:
        case ["error", ["existence_error", "procedure", _], _]:
            return True
    return False


def current_loader() -> Loader:
    loader: Loader = current_database().loader
    return loader
