"""One version of the files that are judged together, and all that is known about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.inventory import USER, Inventory
from plint.analysis.program.linking import Linked
from plint.analysis.program.memory import ANYTHING, Memory
from plint.analysis.program.normalisation import normalise
from plint.analysis.program.predicates import Circle, Component, Predicate, strongly_connected
from plint.engine.protocol import Sources
from plint.engine.systems import system_of
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.syntax import Atom, Compound
from plint.project.names import Key, Origin, Target
from plint.project.outline import Entry, Kind

if TYPE_CHECKING:
    from plint.analysis.program.workspace import Workspace
    from plint.grammar.souffle import units as souffle_units
    from plint.project.units import Unit

Value = TypeVar("Value")
Index = TypeVar("Index", bound=Hashable)
_CALLERS, _COMPONENT, _CIRCLE = "callers", "component", "circle"


class Subject(Protocol):
    facts: dict[Any, Any]


class Program:
    """A fact may read the program only through these methods, which note what it has read."""

    def __init__(
        self,
        workspace: Workspace,
        unit: Unit,
        previous: Program | None = None,
        *,
        is_edited: bool = False,
        souffle: souffle_units.Unit | None = None,
    ) -> None:
        self.workspace = workspace
        self.root, self.dialect, self.souffle = unit.root, unit.dialect, souffle
        self.configuration = workspace.configuration(unit.root)
        self.system = system_of(unit.dialect)
        # The paths that were looked at on its behalf.
        self.touched: set[str] = set()
        self._unit = unit
        self._files = souffle.files if souffle else {path: each.parsed for path, each in unit.readings.items()}
        self._inventory = Inventory(unit)
        # The root's, if it declares one.
        self.module = self._inventory.module
        if previous and not (is_edited and previous._memory and previous._setting() == self._setting()):
            previous = None
        # Only a file that is being edited repays the work of noting what each fact reads.
        self._memory: Memory | None = Memory(previous._memory if previous else None) if is_edited else None
        self._linked: Linked = Linked(self.system, self._inventory, previous._linked if previous else None)
        self._predicates = self._linked.predicates
        self._derived: dict[Callable[[Program], Any], Any] = {}
        self._tables: set[Callable[[Program], Mapping[Any, Any]]] = set()
        self._known_components = previous._components if previous else {}
        if previous and self._memory:
            self._mark_changes(previous, self._memory)

    @property
    def files(self) -> Mapping[str, ParsedFile]:
        self._note(ANYTHING)
        return self._files

    @property
    def inventory(self) -> Inventory:
        self._note(ANYTHING)
        return self._inventory

    @property
    def clauses(self) -> Sequence[NormalClause]:
        """Directives too, in the order in which they load."""
        self._note(ANYTHING)
        return tuple(self._linked.clauses.values())

    @property
    def predicates(self) -> Sequence[Predicate]:
        self._note(ANYTHING)
        return tuple(self._predicates.values())

    @property
    def components(self) -> Sequence[Component]:
        """Each comes after those that it calls."""
        self._note(ANYTHING)
        return tuple(dict.fromkeys(self._components.values()))

    @property
    def calls_by_key(self) -> Mapping[Key, Sequence[tuple[NormalClause, Call]]]:
        """The calls of all that is not built in or in a library."""
        self._note(ANYTHING)
        return self._callers

    def module_of(self, path: str) -> str:
        return self._inventory.modules_by_path.get(path, USER)

    def resolve(self, module: str, name: str, arity: int) -> Target:
        self._note(ANYTHING)
        return self._linked.namespace[module, name, arity]

    def may_define_more(self, module: str) -> bool:
        """Whether a name that nothing is seen to define may be defined all the same."""
        inventory = self.inventory
        hidden = inventory.has_hidden_definitions or inventory.expansions.any_term
        return hidden or self._linked.namespace.is_open(module)

    def normal(self, source: Clause) -> NormalClause | None:
        """None for a term that does not read, or is no clause of the program."""
        self._note(ANYTHING)
        return self._linked.clauses.get(source)

    def query(self, source: Clause, path: str) -> NormalClause:
        """A goal that was read on its own, as if it stood in the file."""
        self._note(ANYTHING)
        goal = source.term or Atom(0, 0, "true")
        body = goal.args[0] if type(goal) is Compound and goal.name == "?-" and len(goal.args) == 1 else goal
        entry = Entry(source, goal, Kind.QUERY, None, body)
        return normalise(entry, self.module_of(path), False, self._linked.namespace.__getitem__)

    def predicate(self, key: Key) -> Predicate | None:
        if self._memory:
            self._memory.note(key)
        return self._predicates.get(key)

    def callee(self, call: Call) -> Predicate | None:
        """None unless it is the program's own."""
        if call.target.origin is not Origin.PROGRAM:
            return None
        if self._memory:
            self._memory.note(call.key)
        return self._predicates.get(call.key)

    def callers(self, predicate: Predicate) -> Sequence[tuple[NormalClause, Call]]:
        self._note((_CALLERS, predicate.key))
        return self._callers.get(predicate.key, ())

    def component(self, predicate: Predicate) -> Component:
        self._note((_COMPONENT, predicate.key))
        return self._components[predicate.key]

    def circle(self, predicate: Predicate) -> Circle:
        self._note((_CIRCLE, predicate.key))
        return self._components[predicate.key].circle

    def sources(self) -> Sources:
        """The first call must come from the workspace's own thread."""
        return self.derived(_sources)

    def fact(self, function: Callable[..., Value], subject: Subject, *arguments: Hashable) -> Value:
        """`function(self, subject, *arguments)`, computed again only when something that it read has changed."""
        key, store = (function, *arguments) if arguments else function, subject.facts
        value: Value
        if self._memory:
            value = self._memory.recall(store, key, function, self, subject, *arguments)
        elif key in store:
            value = store[key]
        else:
            value = store[key] = function(self, subject, *arguments)
        return value

    def derived(self, function: Callable[[Program], Value]) -> Value:
        """`function(self)`, computed once for this version."""
        self._note(ANYTHING)
        return self._once(function)

    def row(self, table: Callable[[Program], Mapping[Index, Value]], index: Index) -> Value | None:
        """One entry of a derived table. What reads it holds for as long as that entry stays equal."""
        self._tables.add(table)
        self._note((table, index))
        return self._once(table).get(index)

    def _once(self, function: Callable[[Program], Value]) -> Value:
        if function not in self._derived:
            self._derived[function] = self._memory.apart(function, self) if self._memory else function(self)
        value: Value = self._derived[function]
        return value

    def _note(self, read: Hashable) -> None:
        if self._memory:
            self._memory.note(read)

    def _setting(self) -> object:
        """What any fact may read unnoted."""
        return self.dialect, self.configuration, self.module, self._inventory.modules_by_path

    @cached_property
    def _callers(self) -> dict[Key, list[tuple[NormalClause, Call]]]:
        callers: dict[Key, list[tuple[NormalClause, Call]]] = {}
        for clause in self._linked.clauses.values():
            for call in clause.calls:
                if call.builtin is None:
                    callers.setdefault(call.key, []).append((clause, call))
        return callers

    @cached_property
    def _components(self) -> dict[Key, Component]:
        found, known = {}, self._known_components
        for members in strongly_connected(self._predicates):
            component = known.get(members[0].key)
            if component is None or component.predicates != members:
                earlier, component = component, Component(members)
                if earlier and (earlier.circle.in_order, earlier.recursive) == (
                    component.circle.in_order,
                    component.recursive,
                ):
                    component.circle = earlier.circle
            for member in members:
                found[member.key] = component
        self._known_components = {}
        return found

    def _mark_changes(self, previous: Program, memory: Memory) -> None:
        predicates = {*self._predicates.values()} ^ {*previous._predicates.values()}
        clauses = {*self._linked.clauses.values()} ^ {*previous._linked.clauses.values()}
        components = {*self._components.values()} ^ {*previous._components.values()}
        changed: set[Hashable] = {predicate.key for predicate in predicates}
        changed |= {(_CALLERS, call.key) for clause in clauses for call in clause.calls if call.builtin is None}
        changed |= {(_COMPONENT, key) for component in components for key in component.keys}
        circles = Counter([component.circle for component in components])
        changed |= {(_CIRCLE, key) for circle, count in circles.items() if count == 1 for key in circle.keys}
        memory.mark_changed(changed)
        # Facts about what is gone would keep older versions alive.
        gone: list[Subject] = [*predicates, *clauses, *components]
        for subject in gone:
            subject.facts.clear()
        for table in [*previous._tables]:
            self._tables.add(table)
            old, new = previous._once(table), self._once(table)
            if old != new:
                memory.mark_changed({(table, index) for index in {*old, *new} if old.get(index) != new.get(index)})


def _sources(program: Program) -> Sources:
    return program.workspace.gather(program._unit)
