"""Reads a relation from delimited text as Soufflé does, by the rules of its `ReadStreamCSV.h`.

Where Soufflé would refuse a file only for how it was saved, such as UTF-16 or a blank line, it is read all the same.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator, Sequence
from functools import partial

from plint.datalog.evaluation.rules import Column
from plint.datalog.facts.files import Table, parsed_table, read_bytes, wrong_width
from plint.datalog.lowered import Layout, Refusal
from plint.grammar.decoding import NotText, decode_any

_QUOTED_FIELD = re.compile(r'"((?:[^"]++|"")*+)"')
_SAMPLE_LENGTH = 8192
_MOST_NUL_SHARE = 0.02


def read_delimited(path: str, name: str, columns: Sequence[Column], layout: Layout) -> Table:
    """`name` is what messages call the file. Raises `Refusal`."""
    return read_souffle_table(decode_facts(read_bytes(path, name), name), name, columns, layout)


def decode_facts(data: bytes, name: str) -> str:
    """With LF for each line ending. A stray byte in UTF-8 becomes a lone surrogate, and is written back as it was."""
    try:
        decoded = decode_any(data)
    except NotText as error:
        raise Refusal(f"{name}: {error}") from None
    text = decoded.text
    if decoded.encoding in ("cp1252", "latin-1") and not data.decode("utf-8", "ignore").isascii():
        text = data.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    sample = text[:_SAMPLE_LENGTH]
    if sample.count("\0") > max(2, _MOST_NUL_SHARE * len(sample)):
        raise Refusal(f"{name}: it is binary data, not text")
    if "\r" not in text:
        return text
    # A CR ends a line only before an LF, unless the whole file has old Macintosh line endings.
    if "\n" not in text and (text.endswith("\r") or text.count("\r") > 1):
        return text.replace("\r", "\n")
    return text.replace("\r\n", "\n").removesuffix("\r")


def read_souffle_table(text: str, name: str, columns: Sequence[Column], layout: Layout) -> Table:
    if not layout.delimiter:
        raise Refusal(f"{name}: the delimiter is empty")
    if layout.headers:
        text = text.partition("\n")[2]
    if not columns:
        return Table([()] if text else [])
    records = partial(_records, text, name, columns, layout)
    return parsed_table(_fields_at_once(text, len(columns), layout), records, name, columns, layout)


def _fields_at_once(text: str, width: int, layout: Layout) -> list[list[str]] | None:
    """The fields by column, if the file is so regular that one split does it."""
    delimiter = layout.delimiter
    marks = '"' if layout.quoted else "[]()" if "," in delimiter else ""
    if layout.fields or len(delimiter) != 1 or any(mark in text for mark in marks):
        return None
    lines = text.removesuffix("\n").split("\n")
    has_blank_line = not all(line.replace(delimiter, "").strip() for line in lines)
    if has_blank_line or {line.count(delimiter) for line in lines} != {width - 1}:
        return None
    fields = delimiter.join(lines).split(delimiter)
    return [fields[column::width] for column in range(width)]


def _records(text: str, name: str, columns: Sequence[Column], layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each tuple's line number and fields. Fields after the last that is needed are not looked at."""
    width = max(layout.fields) + 1 if layout.fields else len(columns)
    may_be_blank = all(column.kind == "symbol" for column in columns)
    # Soufflé counts only square brackets, and so cannot read a branch with two fields. It does no harm to.
    brackets = "[]()" if any(column.kind == "record" for column in columns) else "[]"
    position, number = 0, 2 if layout.headers else 1
    while position < len(text):
        try:
            if layout.quoted:
                fields, end = _quoted_fields(text, position, layout.delimiter, width)
            else:
                end = _line_end(text, position)
                fields = _plain_fields(text[position:end], layout.delimiter, width, brackets)
        except ValueError as problem:
            raise Refusal(f"{name}:{number}: {problem}") from None
        if any(map(str.strip, fields)) or (may_be_blank and len(fields) == width):
            if len(fields) < width:
                raise wrong_width(name, number, fields, width)
            yield number, [fields[field] for field in layout.fields[: len(columns)]] if layout.fields else fields
        number += 1 + text.count("\n", position, end)
        position = end + 1


def _line_end(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end


def _plain_fields(line: str, delimiter: str, width: int, brackets: str) -> list[str]:
    """A delimiter with a comma in it separates nothing inside brackets."""
    pieces = line.split(delimiter)
    if "," not in delimiter:
        return pieces[:width]
    fields: list[str] = []
    start = depth = 0
    for end, piece in enumerate(pieces, 1):
        depth += sum(map(piece.count, brackets[::2])) - sum(map(piece.count, brackets[1::2]))
        if depth <= 0:
            if depth < 0 and piece.count("]") > piece.count("["):
                raise ValueError("a `]` closes no `[`, which Soufflé refuses where the delimiter has a comma")
            fields.append(delimiter.join(pieces[start:end]))
            start, depth = end, 0
            if len(fields) == width:
                return fields
    if depth:
        raise ValueError("a bracket is not closed, which Soufflé refuses where the delimiter has a comma")
    return fields


def _quoted_fields(text: str, position: int, delimiter: str, width: int) -> tuple[list[str], int]:
    """The fields of the record that starts there, and its end. A quoted field may hold line endings."""
    fields: list[str] = []
    line_end = _line_end(text, position)
    while True:
        if text.startswith('"', position):
            if (quoted := _QUOTED_FIELD.match(text, position)) is None:
                raise ValueError("a quoted field is not closed properly")
            end = quoted.end()
            line_end = line_end if end <= line_end else _line_end(text, end)
            if end < line_end and not text.startswith(delimiter, end):
                raise ValueError("a quoted field is not closed properly: text follows its closing quote")
            fields.append(quoted[1].replace('""', '"'))
        else:
            end = found if (found := text.find(delimiter, position, line_end)) >= 0 else line_end
            fields.append(text[position:end])
        if end == line_end or len(fields) == width:
            return fields, line_end
        position = min(end + len(delimiter), line_end)
