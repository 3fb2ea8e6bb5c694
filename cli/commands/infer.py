"""Prints the modes, types and determinism that are inferred for a file's predicates, as PlDoc lines."""

from __future__ import annotations

import argparse
import json
import os
import sys

from plint.cli.errors import CLEAN, UsageError
from plint.cli.modes import read_mode
from plint.cli.opening import open_program, relative_path
from plint.cli.options import add_configuration_options
from plint.cli.terminal import DIM, one_line, painter
from plint.grammar.dialects import PROLOG
from plint.ide.facade import inferred_for, inferred_in

_ENDINGS = {"terminates": "terminates", "loops": "may loop"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "MODE is written as in 'rev(+,-)': + is a ground term of the type that the clauses use, - a fresh variable, "
        "and ? any term. With no MODE, each predicate is shown in the modes that are asked, documented or called."
    )
    parser.add_argument("file", metavar="FILE", help="a Prolog program")
    parser.add_argument("mode", metavar="MODE", nargs="?", help="one predicate, and how it is called")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="the form of the report")
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    workspace, path, _ = open_program(arguments, arguments.file)
    if workspace.dialect(path) not in PROLOG:
        raise UsageError(f"{arguments.file} is Datalog, whose relations have no modes")
    program = workspace.program(path)
    if arguments.mode is None:
        found = list(inferred_in(program, path))
    else:
        predicate, signs = read_mode(program, path, arguments.mode)
        if not predicate.clauses:
            raise UsageError(f"{predicate} has no clauses to infer anything from")
        found = [inferred_for(program, predicate, signs)]
    if arguments.format == "json":
        name = str if os.path.isabs(arguments.file) else relative_path
        rows = [{**each._asdict(), "path": name(each.path)} for each in found]
        print(json.dumps(rows, indent=2, ensure_ascii=False))
        return CLEAN
    paint = painter(sys.stdout)
    for each in found:
        ending = paint(DIM, f"  % {_ENDINGS[each.termination]}") if each.termination in _ENDINGS else ""
        print(f"%!  {one_line(each.text)}{ending}")
    return CLEAN
