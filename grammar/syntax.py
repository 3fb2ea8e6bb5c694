"""Terms as they stand in source text: every subterm knows where it starts and ends.

Positions count code points from the start of the clause, so an edit elsewhere leaves a clause's nodes valid.
Nodes compare and hash by identity, and support `match`: `case Compound("is", (left, right))`.
"""

from __future__ import annotations

from enum import Enum
from fractions import Fraction
from typing import Any

from plint.grammar import _syntax
from plint.grammar.records import dataclass
from plint.grammar.terms import CONS, DICT, NIL, String, Term, Var, make_list, new_var


class Notation(Enum):
    FUNCTIONAL = "f(a)"
    PREFIX = "- a"
    INFIX = "a - b"
    POSTFIX = "a -"
    LIST = "[a]"
    BRACES = "{a}"
    DICT = "tag{key: a}"
    QUASI = "{|syntax||text|}"


class Quoting(Enum):
    """What quoted text stands for: the values of the flags `double_quotes` and `back_quotes`."""

    CODES = "codes"
    CHARS = "chars"
    ATOM = "atom"
    STRING = "string"


@dataclass(slots=True, eq=False)
class Node:
    """A span of a clause. Parentheses around the whole node lie outside it: see `Clause.outer_span`."""

    start: int
    end: int


@dataclass(slots=True, eq=False)
class Variable(Node):
    __match_args__ = ("name",)
    name: str


@dataclass(slots=True, eq=False)
class Atom(Node):
    __match_args__ = ("name",)
    name: str


@dataclass(slots=True, eq=False)
class Number(Node):
    __match_args__ = ("value",)
    value: int | float | Fraction


@dataclass(slots=True, eq=False)
class Text(Node):
    """Text in double or back quotes."""

    __match_args__ = ("value", "quoting")
    value: str
    quoting: Quoting


@dataclass(slots=True, eq=False)
class EmptyList(Node):
    """`[]`, or the closing bracket that ends `[a, b]`."""

    __match_args__ = ()


@dataclass(slots=True, eq=False, repr=False)
class Compound(Node):
    """A list is a chain of `CONS` cells, `{a}` is named "{}", `D.key` is named ".", and a dict is named `DICT`."""

    __match_args__ = ("name", "args")
    name: str
    args: tuple[Node, ...]
    name_start: int
    name_end: int
    notation: Notation

    def __repr__(self) -> str:
        return f"Compound({self.name!r}/{len(self.args)} at {self.start}..{self.end})"


_NOTATIONS = Notation.FUNCTIONAL, Notation.PREFIX, Notation.INFIX, Notation.LIST, Notation.BRACES
_syntax.register_classes(Variable, Atom, Number, Text, EmptyList, Compound, *_NOTATIONS)
# These are in C, since every analysis calls them for every goal. `_syntax.pyi` describes them.
subterms, variables, operands = _syntax.subterms, _syntax.variables, _syntax.operands


def list_parts(node: Node) -> tuple[list[Node], Node]:
    """The elements of a list and its tail, which is an `EmptyList` if the list is proper."""
    items = []
    while type(node) is Compound and node.name == CONS and len(node.args) == 2:
        item, node = node.args
        items.append(item)
    return items, node


def to_term(node: Node, names: dict[str, Var] | None = None) -> Term:
    """The term without its positions. Named variables are looked up in `names`, and new ones are added in order."""
    names = {} if names is None else names
    root: list[Any] = [node]
    structure, at = root, 0
    # The structures around the one at hand that still have nodes in them, each with the place of the first.
    unfinished: list[tuple[list[Any], int]] = []
    while at < len(structure) or unfinished:
        if at == len(structure):
            structure, at = unfinished.pop()
        part: Node = structure[at]
        if type(part) is Compound:
            structure[at] = inner = [part.name, *(_by_key(part.args) if part.name is DICT else part.args)]
            if at + 1 < len(structure):
                unfinished.append((structure, at + 1))
            structure, at = inner, 1
        else:
            structure[at] = _leaf_term(part, names)
            at += 1
    term: Term = root[0]
    return term


def _leaf_term(leaf: Node, names: dict[str, Var]) -> Term:
    if type(leaf) is Variable:
        variable = names.get(leaf.name)
        if variable is None:
            variable = new_var()
            if leaf.name != "_":
                names[leaf.name] = variable
        return variable
    if type(leaf) is Atom:
        return leaf.name
    if type(leaf) is Number:
        return leaf.value
    return _quoted_term(leaf) if type(leaf) is Text else NIL


def dict_key(key: Node) -> tuple[bool, Any]:
    """Orders the keys of a dict: integers, then atoms."""
    return (True, key.name) if isinstance(key, Atom) else (False, key.value if isinstance(key, Number) else 0)


def _by_key(tag_and_pairs: tuple[Node, ...]) -> list[Node]:
    pairs = sorted(zip(tag_and_pairs[1::2], tag_and_pairs[2::2], strict=True), key=lambda pair: dict_key(pair[0]))
    return [tag_and_pairs[0], *(part for pair in pairs for part in pair)]


def _quoted_term(text: Text) -> Term:
    match text.quoting:
        case Quoting.CODES:
            return make_list([ord(character) for character in text.value])
        case Quoting.CHARS:
            return make_list(text.value)
        case Quoting.ATOM:
            return text.value
        case Quoting.STRING:
            return String(text.value)
