"""Goes through a program's terms in the order in which they load, and sorts them: clauses, declarations and loads."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, NamedTuple

from plint.analysis.program.conditions import Conditions
from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound
from plint.project.declarations import Declaration, Load, Property, unqualified
from plint.project.expansions import HOOKS, Expansions
from plint.project.locating import Found, Loaded
from plint.project.names import Key
from plint.project.outline import Entry

if TYPE_CHECKING:
    from plint.project.units import Unit

USER = "user"
TEST_MODULE_PREFIX = "plunit_"
_CHR_RULES = frozenset({"<=>", "==>", "@", "pragma"})
_FOREIGN_LOADERS = frozenset(
    {"use_foreign_library", "load_foreign_library", "load_foreign_files", "open_shared_object"}
)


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
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        # That of the root's header.
        self.module: str | None = None
        self.modules_by_path: dict[str, str] = {}
        # Each with its module, and whether it is conditional.
        self.entries: list[tuple[Entry, str, bool]] = []
        # Those that do not read, each with whether it is conditional.
        self.broken: list[tuple[Clause, bool]] = []
        self.loadings: list[Loading] = []
        self.declared: list[Declared] = []
        # Where a module looks next for a name.
        self.parents: dict[str, str] = {}
        # The file that an included file is pasted into.
        self.hosts: dict[str, str] = {}
        self.expansions = Expansions()
        # Predicates may be defined where no text shows it: in foreign code, or by term expansion.
        self.has_hidden_definitions = False
        self._has_chr = False
        if unit.readings and os.path.basename(unit.root) == "pack.pl":
            self.broken = [(clause, False) for clause, entry in unit.readings[unit.root].entries.items() if not entry]
        elif unit.readings:
            self._take_file(unit.root, USER)
            if unit.tests and unit.tests not in self.modules_by_path:
                self._take_file(unit.tests, self.module or USER)

    def _take_file(self, path: str, module: str) -> None:
        self.modules_by_path[path] = module
        conditions, expansions = Conditions(self._unit.dialect), self.expansions
        for clause, entry in self._unit.readings[path].entries.items():
            is_directive = entry is not None and entry.head is None
            if (entry and is_directive and entry.body and conditions.follow(entry.body)) or conditions.holds is False:
                continue
            conditional = conditions.holds is None
            if entry is None:
                self.broken.append((clause, conditional))
            elif entry.name == "end_of_file" and type(entry.term) is Atom:
                break
            elif (expansions.terms and expansions.rewrites(entry.term)) or (entry.name == ":=" and entry.arity == 2):
                self.has_hidden_definitions = True
            elif not (self._has_chr and entry.name in _CHR_RULES):
                module = self._take_directive(entry, module) if is_directive else module
                self.entries.append((entry, module, conditional))
                if entry.name in HOOKS:
                    expansions.add(entry)
                for load in entry.loads:
                    self._take_load(clause, load, module, conditional)

    def _take_directive(self, entry: Entry, module: str) -> str:
        """Gives the module of what follows."""
        assert entry.body is not None
        path = entry.source.path
        match unqualified(entry.body)[1]:
            case Compound("module", (name, _, *_)) if self.module is None and path == self._unit.root:
                module = name.name if type(name) is Atom else os.path.splitext(os.path.basename(path))[0]
                self.module = self.modules_by_path[path] = module
                self.parents |= {module: USER} if module != USER else {}
            case Compound("begin_tests", (Atom(name), *_)) if TEST_MODULE_PREFIX + name not in self.parents:
                self.parents[TEST_MODULE_PREFIX + name] = module
                module = TEST_MODULE_PREFIX + name
            case Compound("end_tests", (_,)) if module.startswith(TEST_MODULE_PREFIX):
                module = self.parents.get(module, module)
        for declaration in entry.declarations:
            named = declaration.indicator
            key = Key(named.module or entry.body_module or module, named.name, named.arity)
            self.declared.append(Declared(entry.source, declaration, key))
            self._has_chr |= declaration.property is Property.GENERATED and "constraint" in entry.source.text
        if "foreign" in entry.source.text or "shared_object" in entry.source.text:
            self.has_hidden_definitions |= any(name in entry.source.text for name in _FOREIGN_LOADERS)
        return module

    def _take_load(self, source: Clause, load: Load, module: str, conditional: bool) -> None:
        loaded = self._unit.loaded.get(load.node) or Loaded(Found.UNSEEN)
        self.loadings.append(Loading(source, load, loaded, module, conditional))
        if loaded.interface:
            self.expansions.extend(loaded.interface.expansions)
        self._has_chr |= loaded.library is not None and loaded.library.name == "chr"
        if loaded.found is Found.PART and loaded.path and loaded.path not in self.modules_by_path:
            if load.includes:
                self.hosts[loaded.path] = self.hosts.get(source.path, source.path)
            self._take_file(loaded.path, module)
