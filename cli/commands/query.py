"""Answers a goal against a program, or, with no goal, answers the file's inline queries."""

from __future__ import annotations

import argparse
import json
import os
import sys
from dataclasses import replace
from typing import Any

from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
from plint.cli.opening import open_program
from plint.cli.options import (
    add_budget_options,
    add_configuration_options,
    add_engine_option,
    add_facts_option,
    add_input_option,
    budgets_from,
    given_input,
    wants_swipl,
)
from plint.cli.terminal import BOLD, RED, one_line, painter, say
from plint.engine.protocol import Outcome, QueryResult
from plint.engine.worker import Worker
from plint.ide.facade import answer_lines, bare_goal, closed, inline_queries, prepare, printable

_GOOD_ENDS = (Outcome.COMPLETE, Outcome.MORE)
_MOST_NAMED = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    parser.add_argument("goal", nargs="?", metavar="GOAL", help="such as 'above(ceo, X)'")
    add_budget_options(parser)
    add_facts_option(parser)
    add_engine_option(parser)
    add_input_option(parser)
    parser.add_argument("--format", choices=["text", "json"], default="text", help="the form of the answers")
    add_configuration_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.goal is not None and not bare_goal(arguments.goal):
        raise UsageError("the goal is empty")
    uses_swipl, given = wants_swipl(arguments), given_input(arguments)
    with Worker() as worker:
        workspace, path, configuration = open_program(arguments, arguments.file)
        budgets = budgets_from(arguments, configuration.budgets)
        if arguments.goal is None:
            queries = inline_queries(workspace.source_program(path), workspace.parsed(path))
            asked: list[tuple[str, int | None, str | None]] = [
                (query.goal, query.line, query.input.text if query.input else given) for query in queries
            ]
        else:
            asked = [(bare_goal(arguments.goal), None, given)]
        if not asked:
            say(f"plint: {one_line(arguments.file)} has no inline queries; give a goal, or write `%? goal.` in it")
        runner = prepare(workspace, path, arguments.facts)
        if uses_swipl:
            from plint.engine.swipl.engine import Swipl

            if runner.sources is None:
                raise UsageError(f"--engine swipl runs Prolog, and {arguments.file} is Datalog")
            runner = replace(runner, swipl=Swipl(worker))
        objects, status = [], CLEAN
        for index, (goal, line, input) in enumerate(asked):
            if line is not None and arguments.format == "text":
                print("\n" * bool(index) + painter(sys.stdout)(BOLD, f"?- {one_line(closed(goal))}"), flush=True)
            result = runner.run(goal, worker, budgets, input)
            status = status if result.outcome in _GOOD_ENDS else FOUND_FAULTS
            if arguments.format == "json":
                objects.append(_as_json(goal, result) | ({} if line is None else {"line": line}))
            else:
                _print(result)
    if arguments.format == "json":
        print(json.dumps(objects if arguments.goal is None else objects[0]))
    return status


def _as_json(goal: str, result: QueryResult) -> dict[str, Any]:
    has_error = result.outcome in (Outcome.ERROR, Outcome.UNSUPPORTED)
    return {
        "query": goal,
        "answers": [dict(answer.bindings) for answer in result.answers],
        "conditions": [list(answer.conditions) for answer in result.answers],
        "outcome": result.outcome.value,
        "error": (result.error or result.detail) if has_error else None,
        "caveats": list(result.caveats),
        "output": result.output,
        "detail": result.detail,
    }


def _print(result: QueryResult) -> None:
    if result.output:
        output = printable(result.output.replace("\r\n", "\n")) if sys.stdout.isatty() else result.output
        print(output, end="" if output.endswith("\n") else "\n")
    *answers, last = map(printable, answer_lines(result))
    print(*answers, last if result.outcome in _GOOD_ENDS else painter(sys.stdout)(RED, last), sep="\n")
    for caveat in result.caveats:
        say(f"caveat: {one_line(caveat)}")
    if result.written:
        names = ", ".join(map(os.path.basename, result.written[:_MOST_NAMED]))
        say(f"note: changes to {one_line(names)} stayed in memory; --engine swipl would make them on the disk")
