"""Writes a program in another notation."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import Final

from plint.cli.datalog import add_fact_options, fact_options, open_datalog, report_refusal
from plint.cli.errors import CLEAN
from plint.cli.options import add_configuration_options


def _from_datalog(target: str, arguments: argparse.Namespace) -> int:
    from plint.analysis.datalog.lowered import Refusal
    from plint.analysis.datalog.translation import targets

    program = open_datalog(arguments)
    translate = targets.sql if target == "sql" else targets.algebra
    try:
        sys.stdout.write(translate(program, fact_options(arguments)))
    except Refusal as refusal:
        return report_refusal(program, refusal, "translated")
    return CLEAN


# For each notation, what it is, and the function that prints it and gives the exit status.
TARGETS: Final[dict[str, tuple[str, Callable[[argparse.Namespace], int]]]] = {
    "sql": ("tables and views for SQLite and DuckDB", partial(_from_datalog, "sql")),
    "algebra": ("relational algebra", partial(_from_datalog, "algebra")),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    described = "; ".join(f"{name}: {summary}" for name, (summary, _) in TARGETS.items())
    parser.add_argument("--to", required=True, choices=list(TARGETS), help=described)
    add_fact_options(parser)
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    return TARGETS[arguments.to][1](arguments)
