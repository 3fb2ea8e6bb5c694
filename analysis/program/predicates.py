"""Predicates, and the strongly connected components of the calls between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause, Use
from plint.grammar.records import dataclass
from plint.project.findings import Place
from plint.project.graphs import strong_components
from plint.project.names import Key, Origin, indicator
from plint.project.outline import Kind


class Traits(NamedTuple):
    """What the rest of the program says about a predicate."""

    dynamic: bool = False
    multifile: bool = False
    tabled: bool = False
    exported: bool = False
    discontiguous: bool = False
    public: bool = False
    # Something asserts or retracts its clauses, whether or not that is allowed.
    modified: bool = False
    # It may have clauses that cannot be seen: broken, generated, or under an undecided `:- if`.
    incomplete: bool = False
    meta: tuple[str, ...] | None = None


class Predicate:
    """The same object serves until one of its clauses or traits changes."""

    def __init__(self, key: Key, clauses: tuple[NormalClause, ...], traits: Traits) -> None:
        self.key = key
        self.module, self.name, self.arity = key
        self.clauses = clauses
        self.traits = traits
        self.dynamic, self.multifile, self.tabled = traits.dynamic, traits.multifile, traits.tabled
        self.exported, self.discontiguous, self.meta = traits.exported, traits.discontiguous, traits.meta
        # The clauses here are all that it has and ever will.
        self.closed = bool(clauses) and not (traits.dynamic or traits.multifile or traits.modified or traits.incomplete)
        self.nonterminal = bool(clauses) and clauses[0].kind is Kind.GRAMMAR
        self.calls = tuple([call for clause in clauses for call in clause.calls])
        # The program's own predicates that run while this one does.
        self.callees = tuple(
            {
                call.key: None
                for call in self.calls
                if call.target.origin is Origin.PROGRAM and call.within is not Use.DEFERRED
            }
        )

    @property
    def first_head(self) -> Place:
        return self.clauses[0].place()

    def __str__(self) -> str:
        return indicator(self.name, self.arity, self.nonterminal)

    def __repr__(self) -> str:
        return f"Predicate({self.module}:{self})"


@dataclass(eq=False, repr=False)
class ComponentKeys:
    """The names in a component. The same object serves while they stay the same, whatever happens to their clauses."""

    keys: frozenset[Key]
    in_order: tuple[Key, ...]
    recursive: bool


@dataclass(eq=False, repr=False)
class Component:
    """Predicates that all call each other, in the order of the program. The same object serves while they all do."""

    predicates: tuple[Predicate, ...]
    keys: frozenset[Key] = field(init=False)
    # Those that stay inside.
    calls: tuple[Call, ...] = field(init=False)
    recursive: bool = field(init=False)
    names: ComponentKeys = field(init=False)

    def __post_init__(self) -> None:
        keys = self.keys = frozenset([predicate.key for predicate in self.predicates])
        self.calls = tuple(
            [call for each in self.predicates for call in each.calls if call.key in keys and not call.deferred]
        )
        self.recursive = bool(self.calls)
        self.names = ComponentKeys(keys, tuple([predicate.key for predicate in self.predicates]), self.recursive)

    def __repr__(self) -> str:
        return f"Component({', '.join(map(str, self.predicates[:5]))})"


def strongly_connected(predicates: Mapping[Key, Predicate]) -> Iterator[tuple[Predicate, ...]]:
    """A component comes after all those that it calls, and its members are in the order of the program."""
    order = {key: position for position, key in enumerate(predicates)}
    for keys in strong_components(predicates, lambda key: filter(order.__contains__, predicates[key].callees)):
        yield tuple([predicates[key] for key in sorted(keys, key=order.__getitem__)])
