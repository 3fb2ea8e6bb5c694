"""Instantiates components: the program becomes a flat list of statements, each with the scope that it is read in."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple

from plint.datalog.souffle.problems import Fault, Problems
from plint.grammar.souffle.statements import Component, Instantiation, Override, Rule, Statement

MAX_DEPTH: Final = 100
MAX_STATEMENTS: Final = 500_000


class Scope(NamedTuple):
    # Those of the enclosing instances, innermost first: ("a.b.", "a.", "").
    prefixes: tuple[str, ...] = ("",)
    # Each parameter with the name that was given for it.
    arguments: tuple[tuple[str, str], ...] = ()
    # Relations whose rules, written here, a derived component replaces.
    overridden: frozenset[str] = frozenset()

    def qualify(self, name: str) -> str:
        return self.prefixes[0] + name

    def resolve(self, name: str, known: Container[str]) -> str | None:
        for prefix in self.prefixes:
            if prefix + name in known:
                return prefix + name
        return None

    def substitute(self, name: str) -> str:
        return next((given for parameter, given in self.arguments if parameter == name), name)

    def visible(self, known: Mapping[str, object]) -> Iterator[str]:
        return (name.removeprefix(prefix) for prefix in self.prefixes for name in known if name.startswith(prefix))


class Scoped(NamedTuple):
    statement: Statement
    scope: Scope


class ComponentTable:
    """Every component of the text, and which one a name means inside another."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.enclosing: dict[Component, Component | None] = {}
        self.bodies: dict[Component | None, Sequence[Statement]] = {}
        self._nested: dict[tuple[Component | None, str], Component] = {}
        pending: list[tuple[Component | None, Sequence[Statement]]] = [(None, statements)]
        for outer, body in pending:
            self.bodies[outer] = body
            for statement in body:
                if isinstance(statement, Component):
                    self.enclosing[statement] = outer
                    self._nested.setdefault((outer, statement.type.name.name), statement)
                    pending.append((statement, statement.body))
        self.bases: dict[Component, list[Component]] = {}
        for component, outer in self.enclosing.items():
            named = [base.name.name for base in component.bases if not self.is_parameter(base.name.name, component)]
            self.bases[component] = [base for name in named if (base := self.find(name, outer))]

    def find(self, name: str, inside: Component | None) -> Component | None:
        while inside:
            for owner in self.lineage(inside):
                if found := self._nested.get((owner, name)):
                    return found
            inside = self.enclosing[inside]
        return self._nested.get((None, name))

    def lineage(self, component: Component) -> list[Component]:
        """The component, then all that it inherits from by name."""
        found = [component]
        seen = {component}
        for member in found:
            found += [base for base in dict.fromkeys(self.bases.get(member, ())) if base not in seen]
            seen.update(self.bases.get(member, ()))
        return found

    def is_parameter(self, name: str, inside: Component | None) -> bool:
        while inside:
            if any(parameter.name == name for parameter in inside.type.arguments):
                return True
            inside = self.enclosing[inside]
        return False


@dataclass
class Instances:
    statements: list[Scoped] = field(default_factory=list)
    # Full names of instances that lack a part, so that nothing is known to be undeclared in them.
    incomplete: set[str] = field(default_factory=set)
    used: set[Component] = field(default_factory=set)
    problems: Problems = field(default_factory=Problems)


class _Frame(NamedTuple):
    """A body that is still to be copied into an instance."""

    component: Component | None
    scope: Scope
    # For each parameter, the component in which its argument was written.
    homes: Mapping[str, Component | None]
    # The components by which the instance inherits this one.
    heirs: tuple[Component, ...]


def instantiate(catalogue: ComponentTable, *, unused_too: bool = False) -> Instances:
    """With `unused_too`, a component that has no instance gets one, under a name that no program can spell."""
    instances = Instances()
    _expand(catalogue, _Frame(None, Scope(), {}, ()), instances)
    if unused_too:
        for number, component in enumerate(catalogue.enclosing):
            if component not in instances.used:
                _expand(catalogue, _Frame(component, Scope((f"#{number}.", "")), {}, ()), instances)
    return instances


def _expand(catalogue: ComponentTable, start: _Frame, instances: Instances) -> None:
    pending = [(start, False)]
    work = 0
    while pending:
        frame, bases_done = pending.pop()
        component, scope = frame.component, frame.scope
        body = catalogue.bodies[component]
        if component and not bases_done:
            instances.used.add(component)
            pending.append((frame, True))
            overridden = scope.overridden | {part.relation.name for part in body if isinstance(part, Override)}
            heir = frame._replace(heirs=(*frame.heirs, component))
            for base in reversed(component.bases):
                entered = _enter(catalogue, heir, base.name.name, [name.name for name in base.arguments])
                work += 1
                if entered and entered.component not in heir.heirs and work <= MAX_STATEMENTS:
                    pending.append((entered._replace(scope=entered.scope._replace(overridden=overridden)), False))
                    continue
                instances.incomplete.add(scope.prefixes[0])
                if (given := scope.substitute(base.name.name)) != base.name.name:
                    message = f"{given}, given for {base.name.name}, cannot be inherited here"
                    instances.problems.lacking(Fault.COMPONENT, component.clause, base.name, message, given)
            continue
        work += len(body) if component else 0
        inner = []
        for statement in body:
            if isinstance(statement, Rule) and scope.overridden:
                heads = tuple(head for head in statement.heads if head.name not in scope.overridden)
                statement = statement if heads == statement.heads else replace(statement, heads=heads)
            instances.statements.append(Scoped(statement, scope))
            if not isinstance(statement, Instantiation):
                continue
            name = statement.component.name
            prefix = scope.qualify(statement.name.name + ".")
            entered = _enter(catalogue, frame, name.name, [each.name for each in statement.component.arguments])
            if entered is None:
                instances.incomplete.add(prefix)
                if (given := scope.substitute(name.name)) != name.name:
                    message = f"{given}, given for {name.name}, is not a component"
                    instances.problems.lacking(Fault.COMPONENT, statement.clause, name, message, given)
            elif len(scope.prefixes) > MAX_DEPTH or work > MAX_STATEMENTS:
                message = f"instantiating {name.name} never ends, or makes more than {MAX_STATEMENTS:,} statements"
                instances.problems.add(Fault.COMPONENT, statement.clause, name, message)
                instances.incomplete.add("")
                return
            else:
                own = Scope((prefix, *scope.prefixes), entered.scope.arguments)
                inner.append((entered._replace(scope=own, heirs=()), False))
        pending += reversed(inner)


def _enter(catalogue: ComponentTable, frame: _Frame, name: str, given: list[str]) -> _Frame | None:
    """The frame of the component that `name<given>` means in another."""
    scope = frame.scope
    for home in (frame.homes.get(name, frame.component), frame.component, *frame.heirs):
        if component := catalogue.find(scope.substitute(name), home):
            break
    else:
        return None
    passed = dict(zip((parameter.name for parameter in component.type.arguments), given, strict=False))
    arguments = {parameter: scope.substitute(argument) for parameter, argument in passed.items()}
    homes = {parameter: frame.homes.get(argument, frame.component) for parameter, argument in passed.items()}
    if catalogue.enclosing[component] or len(given) < len(component.type.arguments):
        arguments, homes = dict(scope.arguments) | arguments, {**frame.homes, **homes}
    return _Frame(component, scope._replace(arguments=tuple(arguments.items())), homes, frame.heirs)
