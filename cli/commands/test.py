"""Runs the inline queries whose answers are pinned, and plunit tests. Exits with 1 if one fails."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from plint.cli.batch.testing import Options, Suite, run_suites
from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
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
from plint.cli.reports import tests as reports
from plint.cli.terminal import say, show_status, tell, with_progress
from plint.ide.facade import DEFAULT_SECONDS
from plint.ide.facade import TestVerdict as Verdict
from plint.project.plurals import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--update", action="store_true", help="pin the present answers of every inline query")
    add("--format", choices=["text", "json", "junit"], default="text", help="the form of the report")
    add("-v", "--verbose", action="store_true", help="list the tests that pass too")
    add("--diagnose", action="store_true", help="for each failure, point at the suspects and search for a repair")
    add(
        "--search-time",
        type=_seconds,
        metavar="S",
        help=f"the budget of one such search (default: {DEFAULT_SECONDS:g})",
    )
    add("--coverage", action="store_true", help="list the clauses that no test enters, or in which none succeeds")
    add("--lcov", metavar="FILE", help="write the coverage to this file, as LCOV")
    add_budget_options(parser)
    add_facts_option(parser)
    add_engine_option(parser)
    add_tree_options(parser, reads_standard_input=False)
    add_privacy_option(parser)


def _seconds(text: str) -> float:
    try:
        if 0 <= (seconds := float(text)) < float("inf"):
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")


def _options(arguments: argparse.Namespace) -> Options:
    seconds = DEFAULT_SECONDS if arguments.search_time is None and arguments.diagnose else arguments.search_time
    covers = arguments.coverage or arguments.lcov is not None
    options = Options(
        partial(budgets_from, arguments), arguments.update, arguments.facts, wants_swipl(arguments), seconds, covers
    )
    if options.uses_swipl and (covers or seconds is not None):
        raise UsageError("diagnosis and coverage need plint's own engine, so leave out --engine swipl")
    return options if arguments.quiet else replace(options, report=show_status)


def run(arguments: argparse.Namespace) -> int:
    selection = select_files(arguments)
    options = _options(arguments)
    results = run_suites(selection.project, selection.files, options, arguments.jobs)
    suites = sorted(with_progress(results, len(selection.files), "Tested", arguments.quiet), key=lambda each: each.path)
    suites = [_saved(suite) for suite in suites]
    notices = selection.notices + [suite.notice for suite in suites if suite.notice]
    suites = [suite for suite in suites if suite.cases]
    if arguments.format == "text":
        reports.print_text(suites, selection.name, arguments.verbose)
    else:
        (reports.print_json if arguments.format == "json" else reports.print_junit)(suites, selection.name)
    if options.measures_coverage:
        _report_coverage(suites, selection.name, arguments)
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


def _report_coverage(suites: list[Suite], name: Callable[[str], str], arguments: argparse.Namespace) -> None:
    from plint.cli.reports.coverage import as_lcov, as_text
    from plint.ide.facade import merged
    from plint.project.saving import write_atomically

    clauses = merged(clause for suite in suites for clause in suite.coverage)
    if arguments.lcov is not None:
        try:
            write_atomically(arguments.lcov, "".join(f"{line}\n" for line in as_lcov(clauses, name)).encode())
        except OSError as error:
            raise UsageError(f"{arguments.lcov} cannot be written: {error.strerror}") from None
    for line in as_text(clauses, name) if arguments.coverage else ():
        # Standard output holds one document when it is for programs.
        (print if arguments.format == "text" else say)(line)
