from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from plint.grammar.syntax import Node, Notation, Quoting, Variable

def register_classes(*classes_then_notations: type[Node] | Notation) -> None: ...
def read_plain(
    text: str,
    prefix: dict[str, Any],
    infix: dict[str, Any],
    postfix: dict[str, Any],
    operator_names: frozenset[str],
    double_quotes: Quoting,
    back_quotes: Quoting,
    has_swi_syntax: bool,
    is_strict: bool,
    unquote: Callable[[str], str],
    number_value: Callable[[str], int | float | Fraction],
    /,
) -> tuple[Node, tuple[Variable, ...], list[tuple[int, int]], dict[Node, tuple[int, int]]] | None:
    """The term of a text that is one plain clause, with its variables, comments and parentheses. Otherwise None."""

def subterms(node: Node, /) -> Iterator[Node]:
    """The node and all below it, parents first, left to right."""

def variables(node: Node, /) -> list[Variable]:
    """Every occurrence of a variable, left to right, `_` included."""

def operands(node: Node, operator: str, /) -> list[Node]:
    """The parts of `a, b, c` or the like, however they are grouped."""

def variable_key(variable: Variable, /) -> str | Variable:
    """Equal for the occurrences of one variable. Each `_` is a variable of its own."""

def variable_keys(*nodes: Node) -> set[str | Variable]: ...
def symbol(node: Node, /) -> object:
    """What must agree at the top for two terms to match. None for a variable."""
