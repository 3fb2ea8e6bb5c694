"""The statements of a Soufflé program. Each belongs to a `Clause`, and its positions are relative to that clause.

Rule bodies and expressions are the shared nodes of `syntax`:

    edge(x, y)  a.r()    Compound("edge", ...)  Compound("a.r", ())
    !a  a, b  a ; b      Compound(NOT, ...)  Compound(",", ...)  Compound(";", ...)
    x < y  match(p, s)   Compound("<", ...)  Compound("match", ...)
    true  false  nil     Atom
    1  1.5  "a"  1u      Number  Number  Text  Compound(UNSIGNED, (Number,))
    x + 1  cat(a, b)     Compound("+", ...)  Compound("cat", ...)
    [a, b]  $B(a)  @f(a) Compound(RECORD, ...)  Compound("$B", ...)  Compound("@f", ...)
    as(x, T)             Compound("as", (x, Atom("T")))
    count : { b }        Compound("count:", (b,))
    sum x : { b }        Compound("sum:", (x, b)), and so "min:", "max:" and "mean:"
    @@f x : 0, { b }     Compound("@@f:", (x, 0, b))
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Final, TypeAlias

from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound, Node

NOT: Final = "\\+"
RECORD: Final = "[]"
UNSIGNED: Final = "0u"
COMPARISONS: Final = frozenset({"=", "!=", "<", "<=", ">", ">="})
STRING_TESTS: Final = frozenset({"match", "contains"})
_NOT_RELATIONS: Final = COMPARISONS | STRING_TESTS | {NOT, ",", ";"}


def is_atom(literal: Compound) -> bool:
    """Whether a literal of a body names a relation."""
    return literal.name not in _NOT_RELATIONS


def is_aggregate(expression: Compound) -> bool:
    return expression.name[-1] == ":"


def atoms(body: Node) -> Iterator[Compound]:
    """The atoms of a body from left to right, those under negation and in aggregates too."""
    pending = [(body, True)]
    while pending:
        node, is_literal = pending.pop()
        if type(node) is not Compound:
            continue
        if is_literal and is_atom(node):
            yield node
        connective = is_literal and node.name in (NOT, ",", ";")
        parts = [(argument, connective) for argument in node.args]
        if not is_literal and is_aggregate(node):
            parts[-1] = (node.args[-1], True)
        pending += reversed(parts)


@dataclass(frozen=True, slots=True, eq=False)
class Attribute:
    """A column, a field or a functor's parameter; only the last can lack a name."""

    name: Atom | None
    type: Atom
    # Written `name: Type<>`.
    lattice: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    span: Node
    version: int
    order: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """A fact has no body. In `a(x) <= a(y) :- ...` the one head is `a(x)`, and `dominating` is `a(y)`."""

    clause: Clause
    heads: tuple[Compound, ...]
    body: Node | None
    dominating: Compound | None = None
    plans: tuple[Plan, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class RelationDeclaration:
    clause: Clause
    names: tuple[Atom, ...]
    columns: tuple[Attribute, ...]
    qualifiers: tuple[Atom, ...] = ()
    choice_domains: tuple[tuple[Atom, ...], ...] = ()
    # The relation in `.decl a = debug_delta(b)`.
    delta_of: Atom | None = None


class TypeForm(Enum):
    SUBTYPE = "subtype"
    # With one member, another name for that member.
    UNION = "union"
    RECORD = "record"
    ALGEBRAIC = "algebraic"


@dataclass(frozen=True, slots=True, eq=False)
class Branch:
    name: Atom
    fields: tuple[Attribute, ...]


@dataclass(frozen=True, slots=True, eq=False)
class TypeDeclaration:
    clause: Clause
    name: Atom
    form: TypeForm
    # A subtype's base, or the members of a union.
    members: tuple[Atom, ...] = ()
    fields: tuple[Attribute, ...] = ()
    branches: tuple[Branch, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class FunctorDeclaration:
    clause: Clause
    name: Atom
    parameters: tuple[Attribute, ...]
    result: Atom
    stateful: bool


@dataclass(frozen=True, slots=True, eq=False)
class LatticeDeclaration:
    clause: Clause
    type: Atom
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Directive:
    """`.input`, `.output`, `.printsize` or `.limitsize`; `kind` has no period."""

    clause: Clause
    kind: str
    relations: tuple[Atom, ...]
    options: tuple[tuple[Atom, str], ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class ComponentType:
    """`Name<A, B>`."""

    name: Atom
    arguments: tuple[Atom, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """Its clause is the text from `.comp` to the opening brace."""

    clause: Clause
    type: ComponentType
    bases: tuple[ComponentType, ...]
    body: tuple[Statement, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Instantiation:
    clause: Clause
    name: Atom
    component: ComponentType


@dataclass(frozen=True, slots=True, eq=False)
class Override:
    clause: Clause
    relation: Atom


@dataclass(frozen=True, slots=True, eq=False)
class Pragma:
    clause: Clause
    key: str
    value: str


@dataclass(frozen=True, slots=True, eq=False)
class Broken:
    """A statement that does not read: see its clause's `problem`."""

    clause: Clause


Statement: TypeAlias = (
    Rule
    | RelationDeclaration
    | TypeDeclaration
    | FunctorDeclaration
    | LatticeDeclaration
    | Directive
    | Component
    | Instantiation
    | Override
    | Pragma
    | Broken
)
