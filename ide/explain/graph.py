"""The dependency graph of a program: signed edges, components, strata, and the kind of each rule."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from enum import Enum

from plint.ide.explain.diagram import Source
from plint.project.graphs import strong_components
from plint.project.plurals import counted


class Sign(Enum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    AGGREGATE = "aggregate"
    # The condition of an if-then-else. The else branch makes it count as a negation.
    CONDITION = "condition"


class Role(Enum):
    BASE = "base"
    DERIVED = "derived"
    # Defined in a module that is not part of the graph.
    IMPORTED = "imported"


class RuleKind(Enum):
    NON_RECURSIVE = "non-recursive"
    # Of a recursive predicate, with no goal, one goal, or several goals of its own component.
    EXIT = "exit"
    LINEAR = "linear"
    NON_LINEAR = "non-linear"


@dataclass(frozen=True, slots=True)
class RuleFacts:
    """What a dialect's reader says about a rule."""

    source: Source
    uses: tuple[tuple[Hashable, Sign], ...]
    # Counts the goals of the given predicates, on the path through the body that has the most.
    goals_among: Callable[[Collection[Hashable]], int]


@dataclass(slots=True)
class Definition:
    name: str
    facts: int = 0
    first_fact: Source | None = None
    rules: list[RuleFacts] = field(default_factory=list)
    is_imported: bool = False


@dataclass(frozen=True, slots=True)
class Rule:
    source: Source
    kind: RuleKind
    # By position in `Graph.vertices`.
    uses: tuple[tuple[int, Sign], ...]


@dataclass(frozen=True, slots=True)
class Vertex:
    name: str
    role: Role
    facts: int
    first_fact: Source | None
    rules: tuple[Rule, ...]
    component: int
    # From 1. None if the program is not stratified.
    stratum: int | None

    @property
    def uses(self) -> list[tuple[int, Sign]]:
        return list(dict.fromkeys(use for rule in self.rules for use in rule.uses))

    @property
    def summary(self) -> str:
        kinds = [rule.kind for rule in self.rules]
        parts = [counted(self.facts, "fact")] * bool(self.facts)
        parts += [
            counted(kinds.count(kind), "rule" if kind is RuleKind.NON_RECURSIVE else f"{kind.value} rule")
            for kind in RuleKind
            if kind in kinds
        ]
        return "imported" if self.role is Role.IMPORTED else f"{self.role.value}: {', '.join(parts) or 'no clauses'}"


@dataclass(frozen=True, slots=True)
class Component:
    members: tuple[int, ...]
    is_recursive: bool
    # No negation or aggregate lies on a cycle.
    is_stratified: bool


@dataclass(frozen=True, slots=True)
class Graph:
    title: str
    # In both lists, a predicate comes before those that use it.
    vertices: tuple[Vertex, ...]
    components: tuple[Component, ...]

    @property
    def verdict(self) -> str:
        size = counted(len(self.vertices), "predicate")
        if knots := [component for component in self.components if not component.is_stratified]:
            names = ", ".join(self.vertices[component.members[0]].name for component in knots[:3])
            return f"{size}. Not stratified: a negation, condition or aggregate lies on a cycle through {names}."
        strata = max((vertex.stratum or 0 for vertex in self.vertices), default=0)
        return f"{size} in {strata:,} {'stratum' if strata == 1 else 'strata'}."


def graph_of(title: str, definitions: Mapping[Hashable, Definition]) -> Graph:
    """Everything that a rule uses must have a definition, if only an empty one."""
    uses = {key: [use for rule in each.rules for use in rule.uses] for key, each in definitions.items()}
    written = {key: position for position, key in enumerate(definitions)}
    groups = strong_components(definitions, lambda key: [used for used, _ in uses[key]])
    groups = [sorted(group, key=written.__getitem__) for group in groups]
    places = {key: place for place, key in enumerate(key for group in groups for key in group)}
    components = []
    strata: dict[Hashable, int] = {}
    for group in groups:
        edges = [use for key in group for use in uses[key]]
        inner = {sign for used, sign in edges if used not in strata}
        lowest = max((strata[used] + (sign is not Sign.POSITIVE) for used, sign in edges if used in strata), default=1)
        strata |= dict.fromkeys(group, lowest)
        components.append(Component(tuple(places[key] for key in group), bool(inner), inner <= {Sign.POSITIVE}))
    is_stratified = all(component.is_stratified for component in components)
    vertices = []
    for number, group in enumerate(groups):
        members = set(group)
        for key in group:
            each = definitions[key]
            rules = tuple(
                Rule(
                    rule.source,
                    _kind(rule.goals_among(members)) if components[number].is_recursive else RuleKind.NON_RECURSIVE,
                    tuple(dict.fromkeys((places[used], sign) for used, sign in rule.uses)),
                )
                for rule in each.rules
            )
            role = Role.IMPORTED if each.is_imported else Role.DERIVED if rules else Role.BASE
            stratum = strata[key] if is_stratified else None
            vertices.append(Vertex(each.name, role, each.facts, each.first_fact, rules, number, stratum))
    return Graph(title, tuple(vertices), tuple(components))


def _kind(recursive_goals: int) -> RuleKind:
    return (RuleKind.EXIT, RuleKind.LINEAR, RuleKind.NON_LINEAR)[min(recursive_goals, 2)]
