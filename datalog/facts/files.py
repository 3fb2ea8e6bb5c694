"""Reads a relation from a `.facts`, TSV or CSV file, however it was saved."""

from __future__ import annotations

import csv
import io
import os
import re
import stat
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Final

from plint.datalog.evaluation.notation import parse_field
from plint.datalog.evaluation.rules import Column
from plint.datalog.evaluation.values import Row, Value
from plint.datalog.lowered import Layout, Refusal
from plint.grammar.decoding import NotText, decode

# SQLite keeps its write-ahead log beside the database, under its name with this added.
LOG_SUFFIX: Final = "-wal"
LARGEST_FILE: Final = 1 << 30
_CHUNK: Final = 1 << 20
_GZIP_MARK: Final = b"\x1f\x8b"
_SMALL_NUMBERS: Final = re.compile(r"(?:(?:0|[1-9][0-9]{0,8}+)(?:,|\Z))++")
_FIRST_LINE: Final = re.compile(r"(\s*).*")
_DELIMITERS: Final = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
_USUAL_HEADINGS: Final = re.compile(
    r"(from|to|src|dst|dest|source|target|destination|origin|start|end|parent|child|name|id|key|value|node|label"
    r"|weight|cost|first|second|left|right|type|user|person|item|col|column|arg|field)(_?\d*|_?(id|name))"
)


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    # What was guessed about the file.
    notes: Sequence[str] = ()


def require_readable(path: str, name: str) -> int:
    """The file's size. `name` is what messages call it."""
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        raise _unreadable(name, error) from None
    if not stat.S_ISREG(status.st_mode):
        raise Refusal(f"{name} is not a regular file")
    _check_size(status.st_size, name)
    return status.st_size


def _check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise Refusal(f"{name} is larger than 1 GB; `plint translate --to sql` moves the work to a database")


def _unreadable(name: str, error: Exception) -> Refusal:
    return Refusal(f"cannot read the fact file {name}: {getattr(error, 'strerror', None) or error}")


def read_bytes(path: str, name: str) -> bytes:
    """The file may be gzipped."""
    require_readable(path, name)
    try:
        with open(path, "rb") as file:
            data = file.read()
        return _unzipped(data, name) if data.startswith(_GZIP_MARK) else data
    except OSError as error:
        raise _unreadable(name, error) from None


def read_text(path: str, name: str) -> str:
    """With LF for every line ending."""
    try:
        text = decode(read_bytes(path, name)).text
    except NotText as error:
        raise Refusal(f"{name}: {error}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unzipped(data: bytes, name: str) -> bytes:
    import gzip
    import zlib

    chunks: list[bytes] = []
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while chunk := file.read(_CHUNK):
                chunks.append(chunk)
                _check_size(len(chunks) * _CHUNK, name)
    except (EOFError, zlib.error) as error:
        raise _unreadable(name, error) from None
    return b"".join(chunks)


def read_table(
    text: str, name: str, columns: Sequence[Column], layout: Layout, headings: Collection[str] = ()
) -> Table:
    """For textbook Datalog. `headings` are further lower-case words that a header may use. Raises `Refusal`."""
    if not columns:
        return Table([()] if text else [])
    if layout.headers:
        # It need not have the columns of the lines below it. Its line ending stays, so that line numbers hold.
        text = _FIRST_LINE.sub(r"\1", text, count=1)
    records = partial(_records, text, name, len(columns), layout)
    return parsed_table(_fields_at_once(text, len(columns), layout), records, name, columns, layout, headings)


def parsed_table(
    fields: list[list[str]] | None,
    records: Callable[[], Iterator[tuple[int, list[str]]]],
    name: str,
    columns: Sequence[Column],
    layout: Layout,
    headings: Collection[str] = (),
) -> Table:
    """`records` gives each tuple's line number and fields. `fields` are the same by column, if they are at hand."""
    if fields is None:
        rows = [record for _, record in records()]
        fields = [list(column) for column in zip(*rows, strict=True)] or [[] for _ in columns]
    skipped, notes = _header(fields, name, columns, layout, headings)

    def place(texts: list[str], field: str) -> str:
        return f"{name}:{next(islice(records(), texts.index(field) + skipped, None))[0]}"

    values = []
    for column, texts in zip(columns, fields, strict=True):
        del texts[:skipped]
        parsed: dict[str, Value] = dict.fromkeys(texts)
        if column.kind in ("any", "integer") and _SMALL_NUMBERS.fullmatch(",".join(parsed)):
            # The usual column of identifiers, several times faster. A field that holds a comma goes the long way.
            with suppress(ValueError):
                values.append(map(dict(zip(parsed, map(int, parsed), strict=True)).__getitem__, texts))
                continue
        for field in parsed:
            try:
                parsed[field] = column.parse(field)
            except ValueError as error:
                is_first = field == texts[0] and not skipped and not layout.headers
                hint = f"; if this line is a header, say {_header_option(column)}" if is_first else ""
                problem = f"column {column.name} needs {error}, and has {field[:60]!r}{hint}"
                raise Refusal(f"{place(texts, field)}: {problem}") from None
        if column.kind == "any" and (stray := _stray_symbol(parsed)) is not None:
            problem = f"column {column.name} holds numbers, but {stray[:60]!r} is read as a symbol"
            notes.append(f"{place(texts, stray)}: {problem}")
        values.append(map(parsed.__getitem__, texts))
    return Table(list(zip(*values, strict=True)), notes)


def _stray_symbol(parsed: Mapping[str, Value]) -> str | None:
    if len(set(map(type, parsed.values()))) == 1:
        return None
    symbols = [field for field, value in parsed.items() if type(value) is str]
    return symbols[0] if 0 < 2 * len(symbols) <= len(parsed) else None


def _header_option(column: Column) -> str:
    return "--header, or `% plint: header=true`" if column.kind == "any" else "headers=true"


def _fields_at_once(text: str, width: int, layout: Layout) -> list[list[str]] | None:
    """The fields by column, if the file is so regular that one split does it."""
    delimiter = layout.delimiter
    if (width == 1 and " " in text) or (layout.quoted and ('"' in text or " " in text)):
        return None
    lines = [line for line in text.split("\n") if line.replace(delimiter, "").strip()]
    if {line.count(delimiter) for line in lines} != {width - 1}:
        return None
    fields = delimiter.join(lines).split(delimiter)
    return [fields[column::width] for column in range(width)]


def _records(text: str, name: str, width: int, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    for number, fields in _split(text, name, layout):
        if not any(map(str.strip, fields)):
            continue
        if len(fields) < width or any(fields[width:]):
            raise wrong_width(name, number, fields, width)
        yield number, fields[:width]


def wrong_width(name: str, line: int, fields: Sequence[str], width: int) -> Refusal:
    count = f"{len(fields)} column{'s' * (len(fields) != 1)}"
    return Refusal(f"{name}:{line}: the line has {count}, and the relation {width}{_hint(fields, width)}")


def _hint(fields: Sequence[str], width: int) -> str:
    for delimiter, plural in _DELIMITERS.items():
        if len(fields) == 1 and len(fields[0].split(delimiter)) == width:
            return f"; it seems to be separated by {plural}"
    return ""


def _split(text: str, name: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    if not layout.quoted or layout.delimiter in '"\n\r':
        yield from enumerate((line.split(layout.delimiter) for line in text.split("\n")), 1)
        return
    csv.field_size_limit(LARGEST_FILE)
    # `a, b` is how people type CSV.
    trims = layout.delimiter != " "
    reader = csv.reader(io.StringIO(text), delimiter=layout.delimiter, skipinitialspace=trims, strict=True)
    number = 1
    try:
        for fields in reader:
            yield number, fields
            number = reader.line_num + 1
    except csv.Error as error:
        raise Refusal(f"{name}:{number}: a quoted field is not closed properly ({error})") from None


def _header(
    fields: Sequence[list[str]], name: str, columns: Sequence[Column], layout: Layout, headings: Collection[str]
) -> tuple[int, list[str]]:
    """How many lines to skip, and what to tell the user of a guess."""
    if layout.headers or not fields[0]:
        return 0, []
    first = [texts[0] for texts in fields]
    words, line = [field.strip().lower() for field in first], f"{name}: the first line ({', '.join(first)[:60]})"
    taken = 1, [f"{line} was taken for a header"]
    doubted = 0, [f"{line} was read as a tuple; if it is a header, say {_header_option(columns[0])}"]
    if layout.headers is False:
        if words != [column.name.lower() for column in columns] or columns[0].kind == "any":
            return 0, []
        return taken if any(column.kind != "symbol" for column in columns) else doubted
    if any(_is_number(field) or not field for field in first):
        return 0, []
    samples = [texts[1:1000] for texts in fields]
    if any(sample and 2 * sum(map(_is_number, sample)) > len(sample) for sample in samples):
        return taken
    if any(sum(texts.count(field) for texts in fields) > 1 for field in first):
        return 0, []
    known = [len(word) > 1 and (word in headings or bool(_USUAL_HEADINGS.fullmatch(word))) for word in words]
    stands_out = not any(map(str.islower, first)) and all(len(s) > 1 and all(map(str.islower, s)) for s in samples)
    return taken if all(known) else doubted if any(known) or stands_out else (0, [])


def _is_number(field: str) -> bool:
    return type(parse_field(field)) is not str
