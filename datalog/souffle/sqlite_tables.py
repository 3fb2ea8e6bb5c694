"""Reads a relation for `IO=sqlite`: the table or view of its name, from a database that is opened read-only."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Final

from plint.datalog.evaluation.values import Row
from plint.datalog.facts.files import LOG_SUFFIX, require_readable
from plint.datalog.lowered import Refusal
from plint.datalog.souffle.fields import column
from plint.datalog.souffle.schema import Relation
from plint.datalog.souffle.types import Kind

# A view can be an endless query, so the work allowed goes by the size of the database.
_INSTRUCTIONS_FOR_A_BYTE: Final = 100
_INSTRUCTIONS_BETWEEN_CHECKS: Final = 10_000


def _log_size(path: str, name: str) -> int:
    """Of the write-ahead log. A link might lead out of the project, and SQLite never makes one."""
    log = path + LOG_SUFFIX
    return require_readable(log, name + LOG_SUFFIX) if os.path.isfile(log) and not os.path.islink(log) else 0


@contextmanager
def _address(path: str, name: str) -> Iterator[str]:
    """To read a write-ahead log SQLite writes a file beside it, so a database that has one is read from a copy."""
    if not _log_size(path, name):
        yield f"{Path(path).absolute().as_uri()}?immutable=1"
        return
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory(prefix="plint-") as folder:
        copy = os.path.join(folder, "copy.sqlite")
        for suffix in ("", LOG_SUFFIX):
            shutil.copyfile(path + suffix, copy + suffix)
        yield f"{Path(copy).as_uri()}?mode=ro"


def read_sqlite(relation: Relation, table: str, bits: int, path: str, name: str) -> list[Row]:
    """`name` is what messages call the file. Raises `Refusal`."""
    import sqlite3

    size = require_readable(path, name) + _log_size(path, name)
    allowed, checks = size * _INSTRUCTIONS_FOR_A_BYTE // _INSTRUCTIONS_BETWEEN_CHECKS, count()
    quoted = table.replace('"', '""')
    try:
        with _address(path, name) as address, closing(sqlite3.connect(address, uri=True)) as database:
            database.set_progress_handler(lambda: next(checks) > allowed, _INSTRUCTIONS_BETWEEN_CHECKS)
            records = database.execute(f'SELECT * FROM "{quoted}"').fetchall()
    except (sqlite3.Error, OSError) as error:
        reason = "its view takes too long" if str(error) == "interrupted" else error
        raise Refusal(f"{name}: cannot read {relation.name}: {reason}") from None
    columns = [column(c.name, c.type.kind if c.type else Kind.SYMBOL, c.type, bits) for c in relation.columns]
    if records and len(records[0]) < len(columns):
        raise Refusal(f"{name}: {relation.name} has {len(records[0])} columns there, and {len(columns)} in the program")
    rows = []
    for number, record in enumerate(records, 1):
        row = []
        for wanted, value in zip(columns, record, strict=False):
            try:
                row.append(wanted.parse("" if value is None else str(value)))
            except ValueError as error:
                problem = f"column {wanted.name} needs {error}, and has {str(value)[:60]!r}"
                raise Refusal(f"{name}: in row {number} of {relation.name}, {problem}") from None
        rows.append(tuple(row))
    return rows
