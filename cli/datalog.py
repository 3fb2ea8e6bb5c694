"""What the commands that take a Datalog program share: opening it, the flags for fact files, and refusing it."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING, Final

from plint.cli.errors import FOUND_FAULTS, UsageError
from plint.cli.opening import open_program, relative_path
from plint.cli.terminal import one_line, say
from plint.grammar.dialects import DATALOG

if TYPE_CHECKING:
    from plint.ide.facade import DatalogProgram, FactOptions, Refusal

_MOST_ERRORS_SHOWN: Final = 20


def add_fact_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--facts", metavar="DIR", help="the folder of the input relations: NAME.facts, .tsv or .csv")
    parser.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether textbook Datalog's fact files start with a header (default: if they look so)",
    )


def fact_options(arguments: argparse.Namespace) -> FactOptions:
    from plint.ide.facade import FactOptions

    if arguments.facts is not None and not os.path.isdir(arguments.facts):
        raise UsageError(f"--facts: {arguments.facts} is not a folder")
    return FactOptions(arguments.facts and os.path.abspath(arguments.facts), arguments.header)


def open_datalog(arguments: argparse.Namespace) -> DatalogProgram:
    workspace, path, _ = open_program(arguments, arguments.file)
    if workspace.dialect(path) not in DATALOG:
        raise UsageError(f"{arguments.file} is read as Prolog, and this needs Datalog; try --dialect datalog")
    return workspace.datalog_program(path)


def report_refusal(program: DatalogProgram, refusal: Refusal, verb: str) -> int:
    from plint.ide.facade import ProgramHasErrors, position_of

    if not isinstance(refusal, ProgramHasErrors):
        say(f"plint: error: {one_line(str(refusal))}")
        return FOUND_FAULTS
    errors = sorted((found.place.path, *position_of(program, found.place), found.message) for found in refusal.findings)
    for path, line, column, message in errors[:_MOST_ERRORS_SHOWN]:
        say(one_line(f"{relative_path(path)}:{line}:{column}: error: {message}"))
    if len(errors) > _MOST_ERRORS_SHOWN:
        say(f"and {len(errors) - _MOST_ERRORS_SHOWN:,} more errors")
    say(f"plint: the program was not {verb}" + (f"; {refusal.advice}" if refusal.advice else ""))
    return FOUND_FAULTS
