"""Relations as delimited text, the form of Soufflé's input and output files."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from plint.datalog.evaluation.notation import spell_rows
from plint.datalog.evaluation.relations import Relation
from plint.datalog.evaluation.rules import Column
from plint.datalog.evaluation.values import Row, Value


@dataclass(frozen=True, slots=True)
class Layout:
    """How a file of tuples is laid out."""

    delimiter: str = "\t"
    # Whether the first line names the columns. None: only if it looks so.
    headers: bool | None = False
    # Fields may stand in double quotes, as RFC 4180 has it.
    quoted: bool = False
    # For each column of the relation, the field that holds it.
    fields: tuple[int, ...] | None = None
    # Writes all the tuples, for a form that is not delimited text. Must pickle.
    write: Callable[[Iterable[Row]], str] | None = None


def table_text(relation: Relation, columns: Sequence[Column], layout: Layout) -> str:
    """One line for each tuple, in standard order."""
    if layout.write:
        return layout.write(relation)
    text = io.StringIO(newline="")
    if layout.headers:
        text.write(layout.delimiter.join(column.name for column in columns) + "\n")
    if columns:
        spellers: list[Callable[[Value], str]] = [
            partial(_quoted, column) if layout.quoted and column.kind not in ("integer", "float") else column.to_field
            for column in columns
        ]
        text.writelines(spell_rows(relation, spellers, "", layout.delimiter, "\n"))
    elif relation:
        text.write("()\n")
    return text.getvalue()


def _quoted(column: Column, value: Value) -> str:
    return '"' + column.to_field(value).replace('"', '""') + '"'
