"""Writes a program in another notation."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import Final

from plint.cli.datalog import add_fact_options, fact_options, open_datalog, report_refusal
from plint.cli.errors import CLEAN, FOUND_FAULTS
from plint.cli.opening import open_program
from plint.cli.options import add_configuration_options
from plint.cli.terminal import one_line, say


def _from_datalog(target: str, arguments: argparse.Namespace) -> int:
    from plint.ide.facade import Refusal, targets

    program = open_datalog(arguments)
    translate = targets.sql if target == "sql" else targets.algebra
    try:
        sys.stdout.write(translate(program, fact_options(arguments)))
    except Refusal as refusal:
        return report_refusal(program, refusal, "translated")
    return CLEAN


def _as_logic(target: str, arguments: argparse.Namespace) -> int:
    from plint.ide.facade import Unexplained, clausal_text, completion_text

    workspace, path, _ = open_program(arguments, arguments.file)
    try:
        is_completion = target == "completion"
        text = (
            completion_text(workspace.source_program(path)) if is_completion else clausal_text(workspace.parsed(path))
        )
    except Unexplained as reason:
        say(f"plint: error: {one_line(str(reason))}")
        return FOUND_FAULTS
    sys.stdout.write(text)
    return CLEAN


# For each notation, what it is, and the function that prints it and gives the exit status.
TARGETS: Final[dict[str, tuple[str, Callable[[argparse.Namespace], int]]]] = {
    "sql": ("tables and views for SQLite and DuckDB", partial(_from_datalog, "sql")),
    "algebra": ("relational algebra", partial(_from_datalog, "algebra")),
    "completion": ("Clark's completion", partial(_as_logic, "completion")),
    "clauses": ("the clausal form of first-order formulas", partial(_as_logic, "clauses")),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    described = "; ".join(f"{name}: {summary}" for name, (summary, _) in TARGETS.items())
    parser.add_argument("--to", required=True, choices=list(TARGETS), help=described)
    add_fact_options(parser)
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    return TARGETS[arguments.to][1](arguments)
