"""Asks a program questions at a prompt. It is read again whenever one of its files has changed."""

from __future__ import annotations

import argparse
import sys

from plint.cli.errors import CLEAN, UsageError
from plint.cli.options import add_budget_options, add_configuration_options, add_facts_option
from plint.engine.worker import Worker


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program")
    add_budget_options(parser)
    add_facts_option(parser)
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from plint.cli.toplevel import Toplevel

    if arguments.file == "-":
        raise UsageError("the queries come from standard input, so the program must be a file")
    with Worker() as worker:
        worker.start()
        toplevel = Toplevel(arguments, worker)
        if sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty():
            from plint.cli.prompting import converse

            converse(toplevel)
        else:
            toplevel.answer_script(sys.stdin or ())
    return CLEAN
