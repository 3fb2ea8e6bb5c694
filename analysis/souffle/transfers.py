"""Turns the options of `.input` and `.output` into the files to read and write."""

from __future__ import annotations

from plint.analysis.datalog.lowered import Input, Layout, Output
from plint.analysis.souffle.directives import Transfer


def _layout(transfer: Transfer) -> Layout:
    options = transfer.options
    quoted = options.get("rfc4180") == "true"
    columns = options.get("columns") if transfer.kind == "input" else None
    return Layout(
        delimiter=options.get("delimiter", "," if quoted else "\t"),
        headers=options.get("headers") == "true",
        quoted=quoted,
        fields=tuple(map(int, columns.split(":"))) if columns else None,
    )


def as_input(transfer: Transfer) -> Input:
    relation, options = transfer.relation, transfer.options
    medium = options.get("IO", "file")
    return Input(
        (relation.name, len(relation.columns)),
        options.get("filename", f"{relation.name}.facts"),
        _layout(transfer),
        transfer.place,
        None if medium == "file" else f"IO={medium}",
    )


def as_output(transfer: Transfer) -> Output:
    """Any medium but a file or standard output is written as a file of the default name."""
    relation, options = transfer.relation, transfer.options
    medium = options.get("IO", "file")
    filename = options.get("filename") if medium == "file" else None
    return Output(
        (relation.name, len(relation.columns)),
        None if medium in ("stdout", "json") else filename or f"{relation.name}.csv",
        _layout(transfer),
    )
