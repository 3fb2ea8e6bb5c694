"""Goes through a program's terms in the order in which they load, and sorts them: clauses, declarations and loads.

A term that an expansion hook may rewrite is only noted at first. If there are any, the hooks run in the sandbox, and a
second pass puts what they made in the place of those terms.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.outside import Outside
from plint.grammar.clauses import Clause
from plint.grammar.matching import variant_key
from plint.grammar.syntax import Atom, Compound, Node, operands
from plint.project.conditions import Conditions
from plint.project.declarations import Declaration, Load, Property, base_module, indicators, unqualified
from plint.project.expansions import (
    END_OF_FILE,
    Expanded,
    Expander,
    Expansions,
    HookSlices,
    Outcome,
    hook_of,
    made_entries,
)
from plint.project.loaded import Found, Loaded
from plint.project.model import ProjectModel, listing_of
from plint.project.names import Key
from plint.project.outline import Entry
from plint.project.sandbox import HOOKS, Listing

if TYPE_CHECKING:
    from plint.project.units import Unit

USER = "user"
TEST_MODULE_PREFIX = "plunit_"
CHR_RULES = frozenset({"<=>", "==>", "@", "pragma"})
_FOREIGN_LOADERS = ("use_foreign_library", "load_foreign_library", "load_foreign_files", "open_shared_object")
_END = Atom(0, 0, "end_of_file")


class Loading(NamedTuple):
    source: Clause
    load: Load
    loaded: Loaded
    module: str
    # It stands under an `:- if` that the text cannot decide.
    conditional: bool


class Declared(NamedTuple):
    source: Clause
    declaration: Declaration
    key: Key


class Inventory:
    def __init__(self, unit: Unit, model: ProjectModel, previous: Inventory | None = None) -> None:
        self._unit, self._model = unit, model
        # What the hooks made of each term. None stands for the end of the file.
        self._expanded: Mapping[Entry | None, Expanded] = {}
        # By source, term and result: the entries that differ from the term, and whether the term itself is gone.
        self._made: dict[tuple[Clause, Node, Node], tuple[list[Entry], bool]] = {}
        self._made_before = previous._made if previous else {}
        self._slices: HookSlices = previous._slices if previous else {}
        self.loaded = unit.loaded
        self._take_all()
        if self._candidates:
            terms = [
                (entry.source.text if entry else END_OF_FILE, before) for entry, before in self._candidates.items()
            ]
            results = self.expander.terms(self.expansions.term_hooks, terms)
            self._expanded = dict(zip(self._candidates, results, strict=True))
            if any(result is not Outcome.UNCHANGED for result in results):
                self._take_all()
        self._made_before = {}
        # By module, name and arity: the loadings that may bring it. It is filled as names are looked up.
        self.bringers: dict[tuple[str, str, int], list[Loading]] = {}
        if previous and previous.loadings == self.loadings:
            self.bringers = previous.bringers
        self.outside = Outside(model, unit, self.module)

    def _take_all(self) -> None:
        unit = self._unit
        # That of the root's header.
        self.module: str | None = None
        self.modules_by_path: dict[str, str] = {}
        # Each with its module, and whether it is conditional.
        self.entries: list[tuple[Entry, str, bool]] = []
        # The same for what is not loaded as it is written: what hooks made, CHR rules, dict functions and conditions.
        self.indirect: list[tuple[Entry, str, bool]] = []
        # Those that do not read, each with whether it is conditional.
        self.broken: list[tuple[Clause, bool]] = []
        self.loadings: list[Loading] = []
        # From `import/1`: the module that each predicate comes from.
        self.imports: dict[Key, str] = {}
        self.declared: list[Declared] = []
        # Where a module looks next for a name.
        self.parents: dict[str, tuple[str, ...]] = {}
        # The file that an included file is pasted into.
        self.hosts: dict[str, str] = {}
        self.expansions = Expansions()
        # The flag's value, if something sets it.
        self.autoload = unit.inheritance.autoload
        # These may define predicates that no text shows: loads of foreign code, and terms that could not be expanded.
        self.foreign: list[Clause] = []
        self.unexpanded: list[Clause] = []
        self._has_chr = False
        self._hook_files: set[str] = set(unit.readings)
        # The terms that a hook may rewrite, each with the directives between it and the one before.
        self._candidates: dict[Entry | None, list[Entry]] = {}
        self._directives: list[Entry] = []
        if unit.readings and os.path.basename(unit.root) == "pack.pl":
            self.broken = [(clause, False) for clause, entry in unit.readings[unit.root].entries.items() if not entry]
        elif unit.readings:
            self._take_hooks(unit.inheritance.hook_files)
            self._take_file(unit.root, USER)
            self._take_end()
            if unit.tests and unit.tests not in self.modules_by_path:
                self._take_file(unit.tests, self.modules_by_path.get(unit.root, USER))

    @cached_property
    def _listing(self) -> Listing:
        return listing_of(self._unit, self.module or USER)

    @property
    def has_run_hooks(self) -> bool:
        return bool(self._expanded)

    @property
    def expander(self) -> Expander:
        model = self._model
        return Expander(self._listing, model.listing, model.is_undefined, model.sandbox, self._slices)

    def _take_file(self, path: str, module: str) -> None:
        self.modules_by_path[path] = module
        conditions, hooks = Conditions(self._unit.dialect), self.expansions.term_hooks
        for clause, entry in self._unit.readings[path].entries.items():
            held = conditions.holds
            if entry and entry.head is None and entry.body and conditions.follow(entry.body):
                if held is not False and type(entry.body) is Compound:
                    self.indirect.append((entry, module, True))
                continue
            if held is False:
                continue
            if entry is None:
                self.broken.append((clause, held is None))
            elif entry.name == "end_of_file" and type(entry.term) is Atom:
                break
            elif not (hooks and self._is_rewritten(entry, module, held is None)):
                module = self._take(entry, module, held is None, self.entries)

    def _take(self, entry: Entry, module: str, conditional: bool, entries: list[tuple[Entry, str, bool]]) -> str:
        """Gives the module of what follows."""
        if entry.head is None:
            module = self._take_directive(entry, module, conditional)
        elif (self._has_chr and entry.name in CHR_RULES) or (entry.name == ":=" and entry.arity == 2):
            entries = self.indirect
        elif entry.name in HOOKS and (hook := hook_of(entry, module, self._listing)):
            self.expansions.add(hook)
        entries.append((entry, module, conditional))
        for load in entry.loads:
            self._take_load(entry.source, load, load.into or module, conditional)
        return module

    def _is_rewritten(self, entry: Entry, module: str, conditional: bool) -> bool:
        """If so, what was made of it has been taken in its place."""
        if entry.name in HOOKS or not self.entries or not self.expansions.may_rewrite(entry.term):
            self._directives += [entry] if entry.head is None and not (entry.declarations or entry.loads) else []
            return False
        self._candidates[entry], self._directives = self._directives, []
        return self._take_expanded(entry, entry.source, entry.term, module, conditional)

    def _take_end(self) -> None:
        clauses = self._unit.readings[self._unit.root].parsed.clauses
        if clauses and self.expansions.may_rewrite(_END):
            self._candidates[None] = self._directives
            self._take_expanded(None, clauses[-1], _END, self.module or USER, False)

    def _take_expanded(self, entry: Entry | None, source: Clause, term: Node, module: str, conditional: bool) -> bool:
        result = self._expanded.get(entry, Outcome.UNCHANGED)
        if result is Outcome.UNKNOWN:
            self.unexpanded.append(source)
            is_aimed_at = self.expansions.aims_at(term)
            self.expansions.any_term |= not is_aimed_at
            # Whatever the hook does to a rule, its goals are presumably still called.
            if is_aimed_at and entry is not None and entry.head is not None and entry.body is not None:
                self.indirect.append((entry, module, conditional))
            return is_aimed_at
        if isinstance(result, Outcome):
            return False
        key = source, term, result
        known = self._made_before.get(key)
        if known is None:
            made, written = made_entries(source, result), variant_key(term)
            new = [each for each in made if variant_key(each.term) != written]
            known = new, len(new) == len(made)
        new, is_replaced = self._made[key] = known
        for each in new:
            self._take(each, module, conditional, self.indirect)
        return is_replaced

    def _take_directive(self, entry: Entry, module: str, conditional: bool) -> str:
        assert entry.body is not None
        path = entry.source.path
        for goal in operands(entry.body, ","):
            match unqualified(goal)[1]:
                case Compound("module", (name, _, *_)) if self.module is None and path == self._unit.root:
                    module = name.name if type(name) is Atom else os.path.splitext(os.path.basename(path))[0]
                    self.module = self.modules_by_path[path] = module
                    self.parents |= {module: (USER,)} if module != USER else {}
                    self._listing = listing_of(self._unit, module)
                case Compound("begin_tests", (Atom(name), *_)) if TEST_MODULE_PREFIX + name not in self.parents:
                    self.parents[TEST_MODULE_PREFIX + name] = (module,)
                    module = TEST_MODULE_PREFIX + name
                case Compound("end_tests", (_,)) if module.startswith(TEST_MODULE_PREFIX):
                    module = self.parents.get(module, (module,))[0]
                case Compound("import", (imported,)):
                    for found in indicators(imported):
                        self.imports[Key(module, found.name, found.arity)] = found.module or module
                case Compound("set_prolog_flag", (Atom("autoload"), Atom(value))) if not conditional:
                    self.autoload = value
                case Compound(name) as setting if base := base_module(setting):
                    self.parents[module] = (base,) if name == "set_module" else (*self.parents.get(module, ()), base)
        for declaration in entry.declarations:
            named = declaration.indicator
            key = Key(named.module or entry.body_module or module, named.name, named.arity)
            self.declared.append(Declared(entry.source, declaration, key))
            self._has_chr |= declaration.property is Property.GENERATED and "constraint" in entry.source.text
        if any(map(entry.source.text.__contains__, _FOREIGN_LOADERS)):
            self.foreign.append(entry.source)
        return module

    def _take_load(self, source: Clause, load: Load, module: str, conditional: bool) -> None:
        loaded = self._unit.loaded.get(load.node)
        if loaded is None:
            loaded = self._model.interfaces.loaded(load, source.path, self._unit.dialect)
            if loaded.found is Found.PART and loaded.path:
                # Expansion made this load, so the file has not been read with the others.
                loaded = Loaded(
                    Found.MODULE, loaded.path, interface=self._model.interfaces.of_part(loaded.path, module)
                )
        self.loadings.append(Loading(source, load, loaded, module, conditional))
        if loaded.interface:
            self._take_hooks(tuple(loaded.interface.hook_files))
        self._has_chr |= loaded.library is not None and loaded.library.name == "chr"
        if loaded.found is Found.PART and loaded.path and loaded.path not in self.modules_by_path:
            if load.includes:
                self.hosts[loaded.path] = self.hosts.get(source.path, source.path)
            self._take_file(loaded.path, module)

    def _take_hooks(self, paths: tuple[str, ...]) -> None:
        for path in paths:
            if path not in self._hook_files:
                self._hook_files.add(path)
                for hook in self._model.hooks(path):
                    self.expansions.add(hook)
