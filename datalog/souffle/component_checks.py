"""What must hold of components as they are written, whether or not they have an instance."""

from __future__ import annotations

from collections.abc import Callable

from plint.datalog.souffle.components import ComponentTable
from plint.datalog.souffle.graphs import groups, is_cycle
from plint.datalog.souffle.problems import Fault, Problems
from plint.grammar.clauses import Clause
from plint.grammar.souffle.statements import (
    Component,
    ComponentType,
    Instantiation,
    Override,
    RelationDeclaration,
    TypeDeclaration,
)
from plint.grammar.syntax import Atom
from plint.project.findings import Place, Related
from plint.project.plurals import counted


def check_components(catalogue: ComponentTable, in_doubt: Callable[[str], bool]) -> Problems:
    problems = Problems()

    def check_use(clause: Clause, use: ComponentType, inside: Component | None) -> None:
        name = use.name.name
        if catalogue.is_parameter(name, inside):
            return
        component = catalogue.find(name, inside)
        if component is None:
            if not in_doubt(name) and not (inside and _inherits_a_parameter(catalogue, inside)):
                known = [other.type.name.name for other in catalogue.enclosing]
                problems.unknown(Fault.COMPONENT, clause, use.name, f"there is no component {name}", known.copy)
        elif len(component.type.arguments) != len(use.arguments):
            message = f"{name} takes {counted(len(component.type.arguments), 'parameter')}, not {len(use.arguments)}"
            definition = Related(Place.of(component.clause, component.type.name), f"{name} is defined here")
            problems.add(Fault.COMPONENT, clause, use.name, message, definition)

    for inside, body in catalogue.bodies.items():
        for statement in body:
            if isinstance(statement, Instantiation):
                check_use(statement.clause, statement.component, inside)
            elif isinstance(statement, Component):
                for base in statement.bases:
                    check_use(statement.clause, base, statement)
            elif isinstance(statement, Override):
                message = _wrong_override(catalogue, statement.relation.name, inside)
                if message and not in_doubt(statement.relation.name):
                    problems.add(Fault.COMPONENT, statement.clause, statement.relation, message)
    for cycle in groups(catalogue.bases):
        if is_cycle(cycle, catalogue.bases):
            first, *others = [component.type.name.name for component in cycle]
            message = f"{first} inherits from itself" + (f", through {', '.join(others)}" if others else "")
            problems.add(Fault.COMPONENT, cycle[0].clause, cycle[0].type.name, message)
    _check_names(catalogue, problems)
    return problems


def _inherits_a_parameter(catalogue: ComponentTable, component: Component) -> bool:
    return any(len(member.bases) > len(catalogue.bases[member]) for member in catalogue.lineage(component))


def _wrong_override(catalogue: ComponentTable, relation: str, inside: Component | None) -> str | None:
    if inside is None:
        return ".override belongs inside a component that inherits the relation"
    for owner in catalogue.lineage(inside):
        for statement in owner.body:
            if isinstance(statement, RelationDeclaration) and any(name.name == relation for name in statement.names):
                if owner is inside:
                    return f"{relation} is declared in this component, and only an inherited relation can be overridden"
                if all(qualifier.name != "overridable" for qualifier in statement.qualifiers):
                    return f"{owner.type.name.name} does not declare {relation} as overridable"
    return None


def _check_names(catalogue: ComponentTable, problems: Problems) -> None:
    """Outside components, one name cannot stand for two kinds of thing."""
    taken: dict[str, tuple[str, Place]] = {}
    claims: list[tuple[str, Clause, Atom]] = []
    for statement in catalogue.bodies[None]:
        if isinstance(statement, RelationDeclaration):
            taken |= {name.name: ("a relation", Place.of(statement.clause, name)) for name in statement.names}
        elif isinstance(statement, TypeDeclaration):
            taken[statement.name.name] = "a type", Place.of(statement.clause, statement.name)
        elif isinstance(statement, Component):
            claims.append(("a component", statement.clause, statement.type.name))
        elif isinstance(statement, Instantiation):
            claims.append(("an instance", statement.clause, statement.name))
    for what, clause, name in claims:
        if name.name in taken:
            other, place = taken[name.name]
            message = f"{name.name} is already the name of {other}"
            problems.add(Fault.DUPLICATE, clause, name, message, Related(place, "the other definition"))
        else:
            taken[name.name] = what, Place.of(clause, name)
