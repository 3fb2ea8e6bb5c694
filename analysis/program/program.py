"""One version of the files that are judged together, and all that is known about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from plint.analysis.program.gaps import Gap, gaps_of
from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.inventory import USER, Inventory
from plint.analysis.program.linking import Linked
from plint.analysis.program.namespace import Namespace
from plint.analysis.program.normalisation import normalise
from plint.analysis.program.predicates import Component, ComponentKeys, Predicate, strongly_connected
from plint.engine.protocol import Sources
from plint.engine.systems import system_of
from plint.grammar.clauses import Clause
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.syntax import Atom, Compound
from plint.project.files import Unreadable
from plint.project.front_end import ANYTHING, FrontEnd, SourceProgram
from plint.project.names import Key, Origin, Target
from plint.project.outline import Entry, Kind
from plint.project.sources import all_sources, witness_sources
from plint.project.spelling import whole_word
from plint.project.store import TrackedResults, recording
from plint.project.units import Unit
from plint.project.workspace import Anchor, Workspace

Value = TypeVar("Value")
Index = TypeVar("Index", bound=Hashable)
# A predicate's key names its definition as an input of the store. With one of these, it names what else is read of it.
_CALLERS, _COMPONENT, _COMPONENT_KEYS = "callers", "component", "component keys"
# The input that stands for what all names mean. With a name, it stands for what that one means.
_MEANINGS = "meanings"
# With a name, the input that stands for the clauses whose text has it.
_SPELLING = "spelling"
# A goal whose arity is not known is looked up at each arity up to this.
_USUAL_ARITY = 16


class Program(SourceProgram):
    """A Prolog program in normal form. A fact may read it only through these methods, which note what it has read."""

    def __init__(self, workspace: Workspace, unit: Unit, previous: Program | None = None) -> None:
        super().__init__(
            workspace, unit.root, unit.dialect, {path: each.parsed for path, each in unit.readings.items()}
        )
        self.system = system_of(unit.dialect)
        self._unit = unit
        self._inventory: Inventory = Inventory(unit, workspace.model, previous._inventory if previous else None)
        # The root's, if it declares one.
        self.module = self._inventory.module
        if previous and not (self.is_tracked and previous._setting() == self._setting()):
            previous.retire()
            previous = None
        self._linked: Linked = Linked(
            self.system, self._inventory, previous._linked if previous else None, workspace.files.store
        )
        self._predicates = self._linked.predicates
        self._clauses, self._in_order = tuple(self._linked.clauses.values()), tuple(self._predicates.values())
        self._tables: dict[Callable[[Program], Mapping[Any, Any]], None] = {}
        # The names that facts have searched the text for.
        self._searched: set[str] = set()
        self._found_components: dict[Key, Component] | None = None
        if previous:
            self._succeed(previous)

    @property
    def inventory(self) -> Inventory:
        self.results.note(ANYTHING)
        return self._inventory

    @property
    def clauses(self) -> Sequence[NormalClause]:
        """Directives too, in the order in which they load."""
        self.results.note(ANYTHING)
        return self._clauses

    @property
    def indirect_clauses(self) -> Mapping[Clause, Sequence[NormalClause]]:
        """By their source: what expansion made, and the goals of CHR rules, dict functions and `:- if`.

        They define and call predicates. But they are in no `Predicate`, and no rule judges or mends their text.
        """
        self.results.note(ANYTHING)
        return self._indirect

    @property
    def namespace(self) -> Namespace:
        self.results.note(ANYTHING)
        return self._linked.namespace

    @property
    def predicates(self) -> Sequence[Predicate]:
        self.results.note(ANYTHING)
        return self._in_order

    @property
    def components(self) -> Sequence[Component]:
        """Each comes after those that it calls."""
        self.results.note(ANYTHING)
        return tuple(dict.fromkeys(self._components.values()))

    @property
    def calls_by_key(self) -> Mapping[Key, Sequence[tuple[NormalClause, Call]]]:
        """The calls of all that is not built in or in a library."""
        self.results.note(ANYTHING)
        return self._callers

    def of_file(self, path: str) -> Program:
        """The program of any Prolog file of the workspace. Raises `Unreadable`."""
        other = self.workspace.front_end(PrologFrontEnd).program(path)
        if other is not self:
            self.workspace.want((other.root, other._unit.tests), other._size)
        return other

    @cached_property
    def _size(self) -> int:
        return sum(len(parsed.text) for parsed in self._files.values())

    def knows(self, path: str, name: str, arity: int | None) -> bool:
        module, arities = self.module_of(path), range(_USUAL_ARITY + 1) if arity is None else (arity,)
        return any(self.resolve(module, name, count).origin is not Origin.UNDEFINED for count in arities)

    def module_of(self, path: str) -> str:
        return self._inventory.modules_by_path.get(path, USER)

    def resolve(self, module: str, name: str, arity: int) -> Target:
        self.results.note(_MEANINGS)
        self.results.note((_MEANINGS, name))
        return self._linked.namespace[module, name, arity]

    def may_define_more(self, module: str) -> bool:
        """Whether a name that nothing is seen to define may be defined all the same."""
        return bool(self.gaps(module))

    def may_define(self, key: Key) -> bool:
        """Whether something in the program's own files may define it, out of plint's sight."""
        return any(gap.place and gap.may_define(key.name) for gap in self.gaps(key.module))

    def gaps(self, module: str) -> list[Gap]:
        """What may define predicates in the module, out of plint's sight."""
        return self.fact(_gaps, module)

    def owns(self, module: str) -> bool:
        """Whether all the module's own predicates are in this program."""
        self.results.note(_MEANINGS)
        return module in self._linked.namespace.modules

    def of_project_file(self, path: str) -> Program | None:
        """The program of another file. None if that cannot be read, or is not Prolog."""
        try:
            return self.of_file(path) if self.workspace.dialect(path) in PROLOG else None
        except Unreadable:
            return None

    def normal(self, source: Clause) -> NormalClause | None:
        """None for a term that does not read, or is no clause of the program."""
        self.results.note(ANYTHING)
        return self._linked.clauses.get(source)

    def query(self, source: Clause, path: str) -> NormalClause:
        """A goal that was read on its own, as if it stood in the file."""
        self.results.note(ANYTHING)
        goal = source.term or Atom(0, 0, "true")
        body = goal.args[0] if type(goal) is Compound and goal.name == "?-" and len(goal.args) == 1 else goal
        entry = Entry(source, goal, Kind.QUERY, None, body)
        return normalise(entry, self.module_of(path), False, self._linked.namespace.__getitem__)

    def predicate(self, key: Key) -> Predicate | None:
        self.results.note(key)
        return self._predicates.get(key)

    def callee(self, call: Call) -> Predicate | None:
        """None unless it is the program's own."""
        if call.target.origin is not Origin.PROGRAM:
            return None
        self.results.note(call.key)
        return self._predicates.get(call.key)

    def callers(self, predicate: Predicate) -> Sequence[tuple[NormalClause, Call]]:
        self.results.note((_CALLERS, predicate.key))
        return self._callers.get(predicate.key, ())

    def is_named_outside(self, predicate: Predicate) -> bool:
        """Whether its name stands in the text of a clause that is not its own."""
        self._searched.add(predicate.name)
        self.results.note((_SPELLING, predicate.name))
        own, word = {clause.source for clause in predicate.clauses}, whole_word(predicate.name)
        for parsed in self._files.values():
            for found in word.finditer(parsed.text):
                source = parsed.clause_at(found.start())
                if source is not None and source not in own and word.search(source.text):
                    return True
        return False

    def component(self, predicate: Predicate) -> Component:
        self.results.note((_COMPONENT, predicate.key))
        return self._components[predicate.key]

    def component_keys(self, predicate: Predicate) -> ComponentKeys:
        self.results.note((_COMPONENT_KEYS, predicate.key))
        return self._components[predicate.key].names

    def sources(self) -> Sources:
        return self.derived(_sources)

    def witness_sources(self) -> Sources:
        """In a large project, most other modules are left without their clauses."""
        return self.derived(_witness_sources)

    def row(self, table: Callable[[Program], Mapping[Index, Value]], index: Index) -> Value | None:
        """One entry of a derived table. What reads it holds for as long as that entry stays equal.

        The table is computed while the next version is being made, so it must not ask the workspace for a program.
        """
        rows: Mapping[Index, Value] = self.results.get(self, (_rows, table))
        self.results.note((table, index))
        self._tables[table] = None
        return rows.get(index)

    def _setting(self) -> object:
        """What any fact may read unnoted."""
        return self.dialect, self.configuration, self.module, self._inventory.modules_by_path

    @cached_property
    def _indirect(self) -> dict[Clause, list[NormalClause]]:
        by_source: dict[Clause, list[NormalClause]] = {}
        for clause in self._linked.indirect.values():
            by_source.setdefault(clause.source, []).append(clause)
        return by_source

    @cached_property
    def _callers(self) -> dict[Key, list[tuple[NormalClause, Call]]]:
        callers: dict[Key, list[tuple[NormalClause, Call]]] = {}
        for clause in self._linked.clauses.values():
            for call in clause.calls:
                if call.builtin is None:
                    callers.setdefault(call.key, []).append((clause, call))
        return callers

    @property
    def _components(self) -> dict[Key, Component]:
        if self._found_components is None:
            self._found_components = _components_of(self._predicates, {})
        return self._found_components

    def _take_searched(self, previous: Program) -> set[str]:
        """Gives the names that stand in a clause which has come or gone, and keeps the others."""
        edited: set[Clause] = set()
        for path in self._files.keys() | previous._files.keys():
            old, new = previous._files.get(path), self._files.get(path)
            if old is not new:
                edited |= {*(old.clauses if old else ())} ^ {*(new.clauses if new else ())}
        searched, text = previous._searched.copy(), "\n".join([each.text for each in edited])
        self._searched = {name for name in searched if name not in text}
        return searched - self._searched

    def _succeed(self, previous: Program) -> None:
        """Takes over the facts about the previous version, and says which of their inputs have changed."""
        results = previous.results
        if not isinstance(results, TrackedResults):
            previous.retire()
            return
        tables = {table: results.evict(_rows, table, unlink=True) for table in [*previous._tables]}
        predicates = {*self._in_order} ^ {*previous._in_order}
        clauses = {*self._clauses} ^ {*previous._clauses}
        self._found_components = _components_after(previous, self._predicates, {each.key for each in predicates})
        components = {*self._components.values()} ^ {*previous._components.values()}
        changed: set[Hashable] = {predicate.key for predicate in predicates}
        changed |= {(_SPELLING, name) for name in self._take_searched(previous)}
        changed |= {(_CALLERS, call.key) for clause in clauses for call in clause.calls if call.builtin is None}
        changed |= {(_COMPONENT, key) for component in components for key in component.keys}
        names = self._linked.changed_names
        changed |= {_MEANINGS} if names is None else {(_MEANINGS, name) for name in names}
        counts = Counter([component.names for component in components])
        changed |= {(_COMPONENT_KEYS, key) for names, count in counts.items() if count == 1 for key in names.keys}
        replaced = [names for names, count in counts.items() if count == 1]
        self._inherit(previous, changed, [*predicates, *clauses, *components, *replaced])
        for table, old in tables.items():
            self._tables[table] = None
            with recording():
                new = self.fact(_rows, table)
            if old is None:
                results.forget([table])
            elif old != new:
                results.invalidate([(table, index) for index in {*old, *new} if old.get(index) != new.get(index)])


class PrologFrontEnd(FrontEnd[Program]):
    def build(self, anchor: Anchor, dialect: Dialect, previous: Program | None) -> Program:
        if dialect is Dialect.SOUFFLE:
            raise ValueError(f"{anchor[0]} is Soufflé, which has no Prolog normal form")
        return Program(self.workspace, self.workspace.unit(anchor, dialect), previous)


def normal_form(program: SourceProgram) -> Program:
    """Of a Prolog program, which is its own, or of textbook Datalog, whose clauses are Prolog terms."""
    return (
        program if isinstance(program, Program) else program.workspace.front_end(PrologFrontEnd).program(program.root)
    )


def _components_of(predicates: dict[Key, Predicate], known: dict[Key, Component]) -> dict[Key, Component]:
    found: dict[Key, Component] = {}
    for members in strongly_connected(predicates):
        _add_component(found, members, known.get(members[0].key))
    return found


def _components_after(previous: Program, predicates: dict[Key, Predicate], changed: set[Key]) -> dict[Key, Component]:
    """The graph is searched again only if the edit has changed it."""
    known, before = previous._components, previous._predicates
    if [*before] != [*predicates] or any(before[key].callees != predicates[key].callees for key in changed):
        return _components_of(predicates, known)
    found = known.copy()
    for earlier in {known[key] for key in changed}:
        _add_component(found, tuple([predicates[key] for key in earlier.names.in_order]), earlier)
    return found


def _add_component(found: dict[Key, Component], members: tuple[Predicate, ...], earlier: Component | None) -> None:
    component = earlier if earlier is not None and earlier.predicates == members else Component(members)
    if earlier is not None and (earlier.names.in_order, earlier.recursive) == (
        component.names.in_order,
        component.recursive,
    ):
        component.names = earlier.names
    for member in members:
        found[member.key] = component


def _rows(program: Program, table: Callable[[Program], Mapping[Any, Any]]) -> Mapping[Any, Any]:
    return program.derived(table)


def _gaps(program: Program, module: str) -> list[Gap]:
    return gaps_of(program.inventory, program._linked, module)


def _sources(program: Program) -> Sources:
    return all_sources(program.workspace.model, program._unit)


def _witness_sources(program: Program) -> Sources:
    called = {path for calls in program.calls_by_key.values() if (path := calls[0][1].target.path)}
    return witness_sources(program.workspace.model, program._unit, called)
