"""Lints files and folders. Exits with 1 if there are errors or warnings."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from plint.cli.batch.excerpts import Excerpts
from plint.cli.batch.linting import fix_files, lint_files
from plint.cli.errors import CLEAN, FOUND_FAULTS, UsageError
from plint.cli.opening import Selection, select_files
from plint.cli.options import add_privacy_option, add_tree_options
from plint.cli.reports import FORMATS, Findings
from plint.cli.terminal import one_line, say, tell, with_progress
from plint.ide.facade import Diagnostic, Notice, automatic_fix
from plint.project.findings import Severity
from plint.project.plurals import counted

if TYPE_CHECKING:
    from plint.cli.batch.baseline import Baseline

_GRAVEST_FIRST = (Severity.ERROR, Severity.WARNING, Severity.INFO)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=FORMATS, default="text", help="the form of the report")
    severities = [severity.value for severity in _GRAVEST_FIRST]
    add("--severity", choices=severities, default="warning", help="the least that is shown (default: warning)")
    add("--select", action="append", metavar="RULES", help="run only these rules, with commas between; or 'all'")
    add("--extend-select", action="append", metavar="RULES", help="run these rules as well")
    add("--ignore", action="append", metavar="RULES", help="do not run these rules")
    add("--fix", action="store_true", help="apply the safe fixes")
    add("--unsafe-fixes", action="store_true", help="with --fix or --diff: also those that may change the answers")
    add("--diff", action="store_true", help="show what --fix would change, and change nothing")
    add("--baseline", metavar="FILE", help="report only the findings that are not in this file")
    add("--write-baseline", action="store_true", help="with --baseline: accept the present findings")
    add("--statistics", action="store_true", help="count the findings by rule")
    add("--exit-zero", action="store_true", help="exit with 0 even if there are findings")
    add("--no-cache", action="store_true", help="neither read nor write the cache")
    add("--cache-dir", metavar="DIR", help="keep the cache here, not in the user's cache folder")
    add_tree_options(parser)
    add_privacy_option(parser)


def run(arguments: argparse.Namespace) -> int:
    _check_combination(arguments)
    baseline = _open_baseline(arguments)
    selection = select_files(arguments)
    shown = _GRAVEST_FIRST[: _GRAVEST_FIRST.index(Severity(arguments.severity)) + 1]
    diagnostics, notices = _lint(selection, arguments)
    remarks = []
    if arguments.fix or arguments.diff:
        fixable = [found for found in diagnostics if found.severity in shown]
        fixes = _fix(selection, fixable, shown, arguments)
        remarks.append(f"{counted(fixes, 'fix', 'fixes')} {'would be applied' if arguments.diff else 'applied'}")
        if fixes and not arguments.diff:
            diagnostics, notices = _lint(selection, arguments)
    excerpts = Excerpts(selection.project.texts)
    reported = [found for found in diagnostics if found.severity in shown]
    if baseline:
        accepted = len(reported)
        reported = _apply_baseline(baseline, arguments.write_baseline, reported, notices, selection, excerpts)
        accepted -= len(reported)
        remarks.append(f"{accepted:,} {'written to' if arguments.write_baseline else 'in'} the baseline")
    if not arguments.diff:
        _print_report(Findings(reported, selection.files, excerpts, selection.name), selection, arguments)
    is_incomplete = tell(selection.notices + notices, selection.name)
    if not arguments.quiet:
        _tell_detected_dialects(diagnostics, selection)
    checked = len(selection.files) - len({notice.path for notice in notices if notice.is_final})
    if gaps := len({found.location.path for found in diagnostics if found.rule == "partly-checked"}):
        hint = "" if Severity.INFO in shown else ": --severity info says why"
        remarks.append(f"{counted(gaps, 'file')} only partly checked{hint}")
    if checked and not arguments.quiet:
        say(_summary(reported, checked, remarks))
    has_faults = any(found.severity is not Severity.INFO for found in reported) and not arguments.exit_zero
    return FOUND_FAULTS if has_faults or is_incomplete else CLEAN


def _tell_detected_dialects(diagnostics: list[Diagnostic], selection: Selection) -> None:
    """One line for each dialect, since these findings are info and so are hidden as a rule."""
    by_dialect: dict[str, list[Diagnostic]] = {}
    for found in diagnostics:
        if found.rule == "detected-dialect":
            by_dialect.setdefault(found.message.partition(",")[0], []).append(found)
    for first, *others in by_dialect.values():
        more = f" (and {counted(len(others), 'more file')})" if others else ""
        say(one_line(f"plint: {selection.name(first.location.path)}{more}: {first.message}"))


def _check_combination(arguments: argparse.Namespace) -> None:
    if arguments.write_baseline and not arguments.baseline:
        raise UsageError("--write-baseline needs --baseline FILE")
    if arguments.unsafe_fixes and not (arguments.fix or arguments.diff):
        raise UsageError("--unsafe-fixes needs --fix or --diff")
    if arguments.diff and arguments.format != "text":
        raise UsageError(f"--diff prints a difference, and cannot be combined with --format {arguments.format}")


def _lint(selection: Selection, arguments: argparse.Namespace) -> tuple[list[Diagnostic], list[Notice]]:
    project, cache = selection.project, None
    if not arguments.no_cache and selection.piped is None:
        from plint.cli.batch.cache import Cache

        cache = Cache(project.configurations, project.roots, arguments.cache_dir)
    results = lint_files(project, selection.files, cache, arguments.jobs)
    linted = list(with_progress(results, len(selection.files), "Checked", arguments.quiet))
    diagnostics = [found for file in linted for found in file.diagnostics]
    diagnostics.sort(key=lambda found: (selection.name(found.location.path), found.location, found.rule, found.message))
    return diagnostics, [notice for file in linted for notice in file.notices]


def _fix(
    selection: Selection, diagnostics: list[Diagnostic], shown: tuple[Severity, ...], arguments: argparse.Namespace
) -> int:
    """Gives the number of fixes. Text from standard input goes to standard output."""
    from plint.cli.rewriting import print_difference, print_program

    paths = sorted({found.location.path for found in diagnostics if automatic_fix(found, arguments.unsafe_fixes)})
    results = fix_files(selection.project, paths, shown, arguments.unsafe_fixes, arguments.jobs)
    fixes = 0
    for fixed in sorted(with_progress(results, len(paths), "Fixed", arguments.quiet), key=lambda fixed: fixed.path):
        notice = fixed.notice
        if fixed.is_changed and arguments.diff:
            print_difference(fixed, selection.name(fixed.path))
        elif fixed.is_changed and selection.piped:
            selection.project = replace(selection.project, texts={fixed.path: fixed.text})
        else:
            notice = notice or fixed.save()
        selection.notices += [notice] if notice else []
        fixes += 0 if notice else fixed.count
    if selection.piped and not arguments.diff:
        print_program(selection.piped, *selection.project.texts.values())
    return fixes


def _open_baseline(arguments: argparse.Namespace) -> Baseline | None:
    if not arguments.baseline:
        return None
    from plint.cli.batch.baseline import Baseline

    return Baseline.read(arguments.baseline, may_be_new=arguments.write_baseline)


def _apply_baseline(
    baseline: Baseline,
    write: bool,
    diagnostics: list[Diagnostic],
    notices: list[Notice],
    selection: Selection,
    excerpts: Excerpts,
) -> list[Diagnostic]:
    if not write:
        return baseline.new_among(diagnostics, excerpts)
    unread = {notice.path for notice in notices if notice.is_final}
    baseline.write(diagnostics, [path for path in selection.files if path not in unread], excerpts)
    return []


def _print_report(findings: Findings, selection: Selection, arguments: argparse.Namespace) -> None:
    """Statistics replace a text report. A report in another format is for a program, so it is still printed."""
    stream = sys.stderr if selection.piped and arguments.fix else sys.stdout
    if arguments.statistics:
        from plint.cli.reports.statistics import statistics

        print(statistics(findings), end="", file=stream if arguments.format == "text" else sys.stderr)
    if not (arguments.statistics and arguments.format == "text"):
        import_module(f"plint.cli.reports.{arguments.format}").write(findings, stream)


def _summary(diagnostics: list[Diagnostic], files: int, remarks: list[str]) -> str:
    counts = Counter(found.severity for found in diagnostics)
    nouns = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.INFO: "info finding"}
    totals = ", ".join(counted(counts[severity], noun) for severity, noun in nouns.items() if counts[severity])
    safe, all_fixes = (sum(bool(automatic_fix(found, unsafe)) for found in diagnostics) for unsafe in (False, True))
    if not any("applied" in remark for remark in remarks):
        remarks += [f"--fix mends {safe:,}"] if safe else []
        remarks += [f"--fix --unsafe-fixes mends {all_fixes:,}"] if all_fixes > safe else []
    return (
        f"{totals or 'No findings'} in {counted(files, 'file')}" + (f" ({'; '.join(remarks)})" if remarks else "") + "."
    )
