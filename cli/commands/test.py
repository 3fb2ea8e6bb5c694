"""Runs the inline queries whose answers are pinned, and plunit tests. Exits with 1 if one fails."""

from __future__ import annotations

import argparse
import json
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from plint.cli.batch.testing import Case, Options, Suite, Verdict, run_suites
from plint.cli.errors import CLEAN, FOUND_FAULTS
from plint.cli.opening import select_files
from plint.cli.options import (
    add_budget_options,
    add_engine_option,
    add_facts_option,
    add_privacy_option,
    add_tree_options,
    budgets_from,
    wants_swipl,
)
from plint.cli.terminal import BOLD, DIM, GREEN, RED, YELLOW, one_line, painter, say, tell, with_progress
from plint.project.plurals import counted

_COLOURS = {Verdict.PASSED: GREEN, Verdict.FAILED: RED, Verdict.SKIPPED: YELLOW, Verdict.UPDATED: GREEN}
_SIGN_COLOURS = {"-": RED, "+": GREEN, " ": DIM}
_CONTEXT_LINES = 3

Name = Callable[[str], str]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--update", action="store_true", help="pin the present answers of every inline query")
    add("--format", choices=["text", "json", "junit"], default="text", help="the form of the report")
    add("-v", "--verbose", action="store_true", help="list the tests that pass too")
    add_budget_options(parser)
    add_facts_option(parser)
    add_engine_option(parser)
    add_tree_options(parser, reads_standard_input=False)
    add_privacy_option(parser)


def run(arguments: argparse.Namespace) -> int:
    selection = select_files(arguments)
    options = Options(partial(budgets_from, arguments), arguments.update, arguments.facts, wants_swipl(arguments))
    results = run_suites(selection.project, selection.files, options, arguments.jobs)
    suites = sorted(with_progress(results, len(selection.files), "Tested", arguments.quiet), key=lambda each: each.path)
    suites = [_saved(suite) for suite in suites]
    notices = selection.notices + [suite.notice for suite in suites if suite.notice]
    suites = [suite for suite in suites if suite.cases]
    if arguments.format == "text":
        _print_text(suites, selection.name, arguments.verbose)
    else:
        (_print_json if arguments.format == "json" else _print_junit)(suites, selection.name)
    is_incomplete = tell(notices, selection.name)
    counts = Counter(case.verdict for suite in suites for case in suite.cases)
    if selection.files and not arguments.quiet:
        totals = ", ".join(f"{counts[verdict]:,} {verdict.value}" for verdict in Verdict if counts[verdict])
        hint = "No tests. Write `%? goal.` in a file, and `plint test --update` pins its answers."
        say(f"{totals} in {counted(len(suites), 'file')}." if totals else hint)
    return FOUND_FAULTS if counts[Verdict.FAILED] or is_incomplete else CLEAN


def _saved(suite: Suite) -> Suite:
    notice = suite.updated.save() if suite.updated else None
    if notice is None:
        return suite
    unsaved = partial(replace, verdict=Verdict.FAILED, reason="its new pin could not be saved")
    cases = tuple(unsaved(case) if case.verdict is Verdict.UPDATED else case for case in suite.cases)
    return replace(suite, cases=cases, notice=notice)


def _print_text(suites: list[Suite], name: Name, verbose: bool) -> None:
    paint = painter(sys.stdout)
    for suite in suites:
        for case in suite.cases:
            if case.verdict is Verdict.PASSED and not verbose:
                continue
            place = paint(BOLD, one_line(f"{name(suite.path)}:{case.line}:"))
            print(f"{place} {paint(_COLOURS[case.verdict], case.verdict.value)}: {one_line(case.name)}")
            if case.reason:
                print(f"  {one_line(case.reason)}")
            for line in _shortened(case.difference):
                print("    " + paint(_SIGN_COLOURS[line[0]], one_line(line)))


def _shortened(difference: tuple[str, ...]) -> list[str]:
    """Without the answers that agree and stand far from any that does not."""
    lines: list[str] = []
    for index, line in enumerate(difference):
        if any(near[0] != " " for near in difference[max(index - _CONTEXT_LINES, 0) : index + _CONTEXT_LINES + 1]):
            lines.append(line)
        elif lines[-1:] != ["  …"]:
            lines.append("  …")
    return lines


def _print_json(suites: list[Suite], name: Name) -> None:
    def row(suite: Suite, case: Case) -> str:
        fields = {"path": name(suite.path), "line": case.line, "name": case.name, "verdict": case.verdict.value}
        return json.dumps(fields | {"reason": case.reason, "difference": list(case.difference)})

    print("[" + ",\n ".join(row(suite, case) for suite in suites for case in suite.cases) + "]")


def _print_junit(suites: list[Suite], name: Name) -> None:
    from plint.cli.reports import junit

    def converted(case: Case) -> junit.Case:
        element = {Verdict.FAILED: "failure", Verdict.SKIPPED: "skipped"}.get(case.verdict)
        details = "\n".join([case.reason, *case.difference])
        return junit.Case(case.name, case.line, element, "mismatch", case.reason, details)

    by_file = {name(suite.path): [converted(case) for case in suite.cases] for suite in suites}
    junit.write_suites("plint test", by_file, sys.stdout)
