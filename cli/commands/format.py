"""Lays files out: one goal a line, and aligned if-then-else. No term, literal or comment changes."""

from __future__ import annotations

import argparse

from plint.cli.batch.formatting import format_files
from plint.cli.errors import CLEAN, FOUND_FAULTS
from plint.cli.opening import select_files
from plint.cli.options import add_tree_options
from plint.cli.rewriting import print_difference, print_program
from plint.cli.terminal import one_line, say, tell, with_progress
from plint.project.plurals import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--check", action="store_true", help="change nothing; list the files that would change")
    parser.add_argument("--diff", action="store_true", help="change nothing; show what would change")
    add_tree_options(parser)


def run(arguments: argparse.Namespace) -> int:
    selection = select_files(arguments)
    only_reports = arguments.check or arguments.diff
    changed, unchanged, notices = [], 0, selection.notices
    results = format_files(selection.project, selection.files, arguments.jobs)
    for formatted in with_progress(results, len(selection.files), "Formatted", arguments.quiet):
        if formatted.notice:
            notices.append(formatted.notice)
        elif formatted.is_changed:
            changed.append(formatted)
        else:
            unchanged += 1
    changed.sort(key=lambda formatted: formatted.path)
    failures = []
    for formatted in changed:
        if arguments.diff:
            print_difference(formatted, selection.name(formatted.path))
        elif arguments.check:
            print(f"would format {one_line(selection.name(formatted.path))}")
        elif selection.piped is None and (failure := formatted.save()):
            failures.append(failure)
    if selection.piped and not only_reports:
        print_program(selection.piped, changed[0].text if changed else selection.piped.text)
    is_incomplete = tell(notices + failures, selection.name)
    if selection.files and not arguments.quiet and selection.piped is None:
        done = "would be formatted" if only_reports else "formatted"
        say(f"{counted(len(changed) - len(failures), 'file')} {done}, {unchanged:,} already in shape.")
    return FOUND_FAULTS if is_incomplete or (only_reports and changed) else CLEAN
