"""What can be asked of the writer."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from plint.grammar.operators import OperatorTable
from plint.grammar.records import dataclass
from plint.grammar.terms import Var


@dataclass(frozen=True, slots=True)
class WriteOptions:
    """The options of `write_term/2`."""

    quoted: bool = False
    ignore_ops: bool = False
    numbervars: bool = False
    # 0 writes the whole term.
    max_depth: int = 0
    # `spacing(next_argument)`: a space after each comma.
    spaced: bool = False
    priority: int = 1200
    # As an operand, an atom that is an operator gets parentheses.
    operand: bool = False
    # None stands for SWI-Prolog's.
    operators: OperatorTable | None = None
    names: Mapping[Var, str] | None = None
    # Names the variables that `names` leaves out. Without it they are `_G1`, `_G2` and so on.
    name_variable: Callable[[Var], str] | None = None
    dotlists: bool = False
    no_lists: bool = False
    # Writes a list of characters as text in double quotes.
    double_quotes: bool = False
    # False writes `{a}` as `{}(a)`.
    braces: bool = True
    character_escapes: bool = True
    # `\u0001` for `\x1\`.
    unicode_escapes: bool = False
    quote_non_ascii: bool = False
    # Text longer than this raises `TooLong`; 0 allows any. A small term with shared parts can have a huge text.
    max_length: int = 0


class TooLong(Exception):
    def __init__(self, beginning: str) -> None:
        super().__init__("the term's text is too long")
        self.beginning = beginning
