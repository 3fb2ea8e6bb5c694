"""What `tree`, `why`, `graph` and `repl` share: opening the program, the flags for output, and writing it."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
from plint.cli.opening import open_program, relative_path
from plint.cli.options import (
    add_budget_options,
    add_configuration_options,
    add_input_option,
    budgets_from,
    count,
    given_input,
)
from plint.cli.terminal import one_line, painter, say
from plint.engine.tracing.steps import DEFAULT_NODES
from plint.engine.worker import Worker
from plint.ide.facade import FORMATS, bare_goal, render

if TYPE_CHECKING:
    from plint.engine.protocol import Budgets
    from plint.ide.facade import Diagram, Graph, Subject

_SUFFIXES: Final = {".json": "json", ".dot": "dot", ".gv": "dot", ".html": "html", ".htm": "html"}


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, help="(default: what the name of --output says, or text)")
    parser.add_argument("-o", "--output", metavar="FILE", help="write to this file, and not to standard output")
    add_configuration_options(parser)


def add_goal_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    parser.add_argument("goal", metavar="GOAL", help="such as 'above(ceo, X)'")
    parser.add_argument(
        "--max-nodes", type=bound, default=DEFAULT_NODES, metavar="N", help=f"(default {DEFAULT_NODES:,}; 0 for all)"
    )
    add_budget_options(parser, answers=False)
    add_input_option(parser)


def bound(text: str) -> int:
    """A limit from the command line, where 0 means none."""
    return count(text) or sys.maxsize


def open_subject(arguments: argparse.Namespace) -> tuple[Subject, Budgets]:
    from plint.ide.facade import subject_of

    workspace, path, configuration = open_program(arguments, arguments.file)
    name = str if os.path.isabs(arguments.file) else relative_path
    return subject_of(workspace, path, getattr(arguments, "facts", None), name), configuration.budgets


def explain_goal(arguments: argparse.Namespace, explain: Callable[[Subject, str, Worker, Budgets], Diagram]) -> int:
    from plint.ide.facade import Unexplained

    if not (goal := bare_goal(arguments.goal)):
        raise UsageError("the goal is empty")
    with Worker() as worker:
        # It starts while this process reads the program.
        worker.start()
        subject, budgets = open_subject(arguments)
        try:
            diagram = explain(
                replace(subject, input=given_input(arguments)), goal, worker, budgets_from(arguments, budgets)
            )
        except Unexplained as reason:
            say(f"plint: error: {one_line(str(reason))}")
            return FOUND_FAULTS
    return write(arguments, subject, diagram)


def write(arguments: argparse.Namespace, subject: Subject, drawn: Diagram | Graph) -> int:
    target = None if arguments.output == "-" else arguments.output
    form = arguments.format or _SUFFIXES.get(os.path.splitext(target or "")[1].lower(), "text")
    if target is None:
        sys.stdout.write(render(drawn, form, painter(sys.stdout)))
        return CLEAN
    if os.path.realpath(target) in map(os.path.realpath, subject.files):
        raise UsageError(f"--output: {target} is a file of the program")
    text = render(drawn, form)
    try:
        with open(target, "w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
            file.write(text)
    except OSError as error:
        raise UsageError(f"--output: {target}: {error.strerror}") from None
    say(one_line(drawn.verdict))
    return CLEAN
