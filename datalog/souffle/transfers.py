"""Turns the options of `.input` and `.output` into the files to read and write."""

from __future__ import annotations

from functools import partial

from plint.datalog.evaluation.values import Row
from plint.datalog.facts.delimited import decode_facts
from plint.datalog.facts.files import read_bytes
from plint.datalog.lowered import Input, Layout, Output, Refusal
from plint.datalog.souffle.directives import IODirective
from plint.datalog.souffle.json_tables import read_json, write_json
from plint.datalog.souffle.schema import Relation
from plint.datalog.souffle.sqlite_tables import read_sqlite


def _layout(transfer: IODirective) -> Layout:
    options = transfer.options
    quoted = options.get("rfc4180") == "true"
    columns = options.get("columns") if transfer.kind == "input" else None
    return Layout(
        delimiter=options.get("delimiter", "," if quoted else "\t"),
        headers=options.get("headers") == "true",
        quoted=quoted,
        fields=tuple(map(int, columns.split(":"))) if columns else None,
    )


def _read_json_file(relation: Relation, bits: int, path: str, name: str) -> list[Row]:
    try:
        return read_json(relation.columns, bits, decode_facts(read_bytes(path, name), name))
    except ValueError as error:
        raise Refusal(f"{name}: {error}") from None


def as_input(transfer: IODirective, bits: int) -> Input:
    relation, options = transfer.relation, transfer.options
    key, medium = (relation.name, len(relation.columns)), options.get("IO", "file")
    stem = options.get("name", relation.name)
    if medium == "jsonfile":
        filename = options.get("filename", f"{stem}.json")
        return Input(key, filename, read=partial(_read_json_file, relation, bits))
    if medium == "sqlite":
        filename = options.get("dbname") or options.get("filename", f"{stem}.sqlite")
        return Input(key, filename, read=partial(read_sqlite, relation, stem, bits))
    filename = options.get("filename", f"{stem}.facts")
    return Input(key, filename, _layout(transfer), None if medium == "file" else f"IO={medium}")


def as_output(transfer: IODirective, bits: int) -> Output:
    """A medium that plint does not write, such as SQLite, becomes a text file of the default name."""
    relation, options = transfer.relation, transfer.options
    key, medium = (relation.name, len(relation.columns)), options.get("IO", "file")
    stem = options.get("name", relation.name)
    if medium in ("json", "jsonfile"):
        layout = Layout(write=partial(write_json, relation.columns, bits, options.get("format") == "object"))
        return Output(key, None if medium == "json" else options.get("filename", f"{stem}.json"), layout)
    if medium == "stdout":
        return Output(key, None, _layout(transfer))
    gzipped = medium == "file" and options.get("compress", "false") != "false"
    filename = options.get("filename") if medium == "file" else None
    return Output(key, filename or f"{stem}.csv{'.gz' * gzipped}", _layout(transfer), gzipped)
