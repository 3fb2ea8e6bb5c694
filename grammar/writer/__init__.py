"""Terms as text, spelt as SWI-Prolog spells them."""

from __future__ import annotations

from collections.abc import Mapping

from plint.grammar.operators import OperatorTable
from plint.grammar.terms import Term, Var
from plint.grammar.writer.options import TooLong, WriteOptions
from plint.grammar.writer.spelling import float_text, integer_text, letter_name, number_text, quote_atom
from plint.grammar.writer.terms import write_term

__all__ = [
    "TooLong",
    "WriteOptions",
    "float_text",
    "integer_text",
    "letter_name",
    "number_text",
    "quote_atom",
    "write_term",
    "writeq",
]


def writeq(
    term: Term,
    operators: OperatorTable | None = None,
    names: Mapping[Var, str] | None = None,
    *,
    priority: int = 1200,
    spaced: bool = False,
) -> str:
    """Text that reads back as the term. Unlike `writeq/1`, it therefore leaves `'$VAR'(1)` as it is."""
    options = WriteOptions(quoted=True, operators=operators, names=names, priority=priority, spaced=spaced)
    return write_term(term, options)
