"""Multiplies a body out into alternatives, and decides which variables an aggregate shares with its surroundings.

A variable of an aggregate is one of three things. If the surroundings bind it, it is *injected*: the aggregate is
computed for each of its values. If they name it and only the aggregate binds it, it is a *witness*: it takes the
values at which a minimum or maximum is reached. Otherwise it is local, and so is one that the aggregate both binds and
folds over, whatever the surroundings call by that name.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from math import prod
from typing import Final, NamedTuple, TypeAlias

from plint.grammar.souffle.statements import NOT, RECORD, is_aggregate, is_atom
from plint.grammar.syntax import Compound, Node, Variable, operands

MAX_ALTERNATIVES: Final = 2000

_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class TooManyAlternatives(Exception):
    pass


class Literal(NamedTuple):
    """An atom, a comparison, a string test, `true` or `false`."""

    node: Node
    # The outermost `!` that makes it negative.
    negation: Node | None = None

    @property
    def comparison(self) -> str | None:
        if type(self.node) is Compound and self.node.name in _OPPOSITES:
            return _OPPOSITES[self.node.name] if self.negation else self.node.name
        return None

    @property
    def arguments(self) -> tuple[Node, ...]:
        return self.node.args if type(self.node) is Compound else ()

    @property
    def atom(self) -> Compound | None:
        return self.node if type(self.node) is Compound and is_atom(self.node) else None


Conjunction: TypeAlias = tuple[Literal, ...]


def alternatives(body: Node, negation: Node | None = None) -> list[Conjunction]:
    if type(body) is not Compound or body.name not in (NOT, ",", ";"):
        return [(Literal(body, negation),)]
    if body.name == NOT:
        return alternatives(body.args[0], None if negation else body)
    parts = [alternatives(part, negation) for part in operands(body, body.name)]
    either = (body.name == ";") != bool(negation)
    if (sum if either else prod)(map(len, parts)) > MAX_ALTERNATIVES:
        raise TooManyAlternatives
    return list(chain(*parts)) if either else [tuple(chain(*choice)) for choice in product(*parts)]


def aggregated(aggregate: Compound) -> Conjunction:
    """The body of an aggregate. It is one conjunction, since the reader refuses a disjunction there."""
    return alternatives(aggregate.args[-1])[0]


def ignores_wildcards(aggregate: Compound) -> bool:
    """Whether solutions that differ only at a `_` count as one.

    Soufflé folds over the tuples of a single atom. A body with more atoms, an inner aggregate or a repeated variable
    it first stores in a relation, whose columns are the named variables alone.
    """
    body = aggregated(aggregate)
    atoms = [literal for literal in body if literal.atom and not literal.negation]
    names = [part.name for atom in atoms for part in own_parts(atom.arguments) if type(part) is Variable]
    named = [name for name in names if name != "_"]
    parts = own_parts(chain(*(literal.arguments for literal in body)))
    return "_" in names and (
        len(atoms) > 1
        or len(set(named)) < len(named)
        or any(type(part) is Compound and is_aggregate(part) for part in parts)
    )


def is_constructor(node: Compound) -> bool:
    return node.name == RECORD or node.name[0] == "$"


def own_parts(expressions: Iterable[Node]) -> Iterator[Node]:
    """The expressions and all below them, up to and including aggregates, but nothing inside those."""
    pending = list(expressions)[::-1]
    while pending:
        node = pending.pop()
        yield node
        if type(node) is Compound and not is_aggregate(node):
            pending += node.args[::-1]


@dataclass
class Scoping:
    # Where a variable's name is not its own: `x#2` for a local of the second aggregate.
    names: dict[Node, str] = field(default_factory=dict)
    # For an aggregate: its local variables, by those names.
    locals: dict[Node, set[str]] = field(default_factory=dict)
    # For an aggregate: an occurrence of each witness outside it, with the depth of the body that it stands in.
    witnesses: dict[Node, list[tuple[Variable, int]]] = field(default_factory=dict)

    def name(self, variable: Variable) -> str:
        return self.names.get(variable, variable.name)


class _Outer(NamedTuple):
    name: str
    occurrence: Variable
    depth: int


def scope_variables(heads: Sequence[Node], body: Conjunction) -> Scoping:
    scoping = Scoping()
    _scope(scoping, heads, body, {}, set(), None, 0)
    return scoping


def _scope(
    scoping: Scoping,
    heads: Sequence[Node],
    body: Conjunction,
    outer: Mapping[str, _Outer],
    given: set[str],
    owner: Node | None,
    depth: int,
) -> None:
    parts = list(own_parts(chain(heads, *(literal.arguments for literal in body))))
    aggregates = [part for part in parts if type(part) is Compound and is_aggregate(part)]
    if not aggregates and owner is None:
        return
    known = dict(outer)
    suffix = f"#{len(scoping.locals) + 1}" if owner else ""
    if owner:
        scoping.locals[owner] = set()
    for part in parts:
        if type(part) is Variable and part.name != "_":
            if part.name not in known:
                known[part.name] = _Outer(part.name + suffix, part, depth)
                if owner:
                    scoping.locals[owner].add(part.name + suffix)
            scoping.names[part] = known[part.name].name
    bound = _bound(body, given, None)
    for aggregate in aggregates:
        inner = aggregated(aggregate)
        injected = _bound(body, given, aggregate)
        own = _bound(inner, injected, None) - injected
        witnesses = [known[name] for name in sorted(own - bound) if name in known]
        scoping.witnesses[aggregate] = [(witness.occurrence, witness.depth) for witness in witnesses]
        folded = {part.name for part in own_parts(aggregate.args[:-1]) if type(part) is Variable}
        hidden = (own & bound) | (folded & injected & _bound(inner, injected - folded, None))
        shared = {name: variable for name, variable in known.items() if name not in hidden}
        _scope(scoping, aggregate.args[:-1], inner, shared, injected - hidden, aggregate, depth + 1)


def _bound(body: Conjunction, given: set[str], without: Node | None) -> set[str]:
    """The names that the body binds, if every aggregate but one has a value."""
    bound = set(given)
    equalities = []
    for literal in body:
        if literal.atom and not literal.negation:
            bound.update(_matched(literal.arguments))
        elif literal.comparison == "=":
            equalities += [literal.arguments, literal.arguments[::-1]]
    while True:
        size = len(bound)
        for source, pattern in equalities:
            if not any(
                part is without or (type(part) is Variable and part.name not in bound) for part in own_parts([source])
            ):
                bound.update(_matched([pattern]))
        if len(bound) == size:
            return bound


def _matched(patterns: Iterable[Node]) -> Iterator[str]:
    pending = list(patterns)
    while pending:
        node = pending.pop()
        if type(node) is Variable and node.name != "_":
            yield node.name
        elif type(node) is Compound and (is_constructor(node) or node.name == "as"):
            pending += node.args
