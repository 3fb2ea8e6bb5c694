"""The reports of `plint test`: for people, as JSON, and as JUnit XML."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

from plint.cli.batch.testing import Suite
from plint.cli.reports.json import span
from plint.cli.terminal import BOLD, CYAN, DIM, GREEN, RED, YELLOW, Paint, one_line, painter
from plint.ide.facade import Case, Diagnosis, Location
from plint.ide.facade import TestVerdict as Verdict

_COLOURS = {Verdict.PASSED: GREEN, Verdict.FAILED: RED, Verdict.SKIPPED: YELLOW, Verdict.UPDATED: GREEN}
_SIGN_COLOURS = {"-": RED, "+": GREEN, " ": DIM}
_CONTEXT_LINES = 3
_SUSPECTS_SHOWN = 3

Name = Callable[[str], str]


def print_text(suites: list[Suite], name: Name, verbose: bool) -> None:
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
        for diagnosis in suite.diagnoses or ():
            print("", *_diagnosis_lines(suite, diagnosis, name, paint), sep="\n")


def _diagnosis_lines(suite: Suite, diagnosis: Diagnosis, name: Name, paint: Paint) -> Iterator[str]:
    lines = sorted(line for path, line in diagnosis.tests if path == suite.path)
    tests = f"test on line {lines[0]} fails" if len(lines) == 1 else f"tests on lines {', '.join(map(str, lines))} fail"
    yield f"{paint(BOLD, one_line(f'{name(suite.path)}:'))} why the {tests}"
    for note in diagnosis.suspects[: 1 if diagnosis.repair and not diagnosis.remark else _SUSPECTS_SHOWN]:
        place = f"{name(note.location.path)}:{note.location.start.line}:{note.location.start.column}:"
        yield f"  {paint(CYAN, 'suspect:')} {one_line(place)} {one_line(note.message)}"
    if diagnosis.repair:
        yield f"  {paint(GREEN, 'repair:')} {one_line(diagnosis.repair.title)}"
    if diagnosis.remark:
        yield f"  {paint(YELLOW, 'note:')} {one_line(diagnosis.remark)}"


def _diagnosis_of(suite: Suite, case: Case) -> Diagnosis:
    """The latest counts, since a later repair may mend a test for which an earlier search found none."""
    found = [each for each in suite.diagnoses or () if (suite.path, case.line) in each.tests]
    return found[-1] if found else Diagnosis((), (), None, "plint cannot run this test by itself")


def _diagnosis_fields(diagnosis: Diagnosis, name: Name) -> dict[str, Any]:
    def placed(location: Location) -> dict[str, Any]:
        return {"path": name(location.path), **span(location.start, location.end)}

    repair = diagnosis.repair
    return {
        "suspects": [placed(note.location) | {"message": note.message} for note in diagnosis.suspects],
        "repair": repair
        and {"title": repair.title, "edits": [placed(edit.location) | {"text": edit.text} for edit in repair.edits]},
        "note": diagnosis.remark,
    }


def _shortened(difference: tuple[str, ...]) -> list[str]:
    """Leaves out the matching answers that are far from any difference."""
    lines: list[str] = []
    for index, line in enumerate(difference):
        if any(near[0] != " " for near in difference[max(index - _CONTEXT_LINES, 0) : index + _CONTEXT_LINES + 1]):
            lines.append(line)
        elif lines[-1:] != ["  …"]:
            lines.append("  …")
    return lines


def print_json(suites: list[Suite], name: Name) -> None:
    def row(suite: Suite, case: Case) -> str:
        fields: dict[str, Any] = {
            "path": name(suite.path),
            "line": case.line,
            "name": case.name,
            "verdict": case.verdict.value,
        }
        fields |= {"reason": case.reason, "difference": list(case.difference)}
        if suite.diagnoses is not None and case.verdict is Verdict.FAILED:
            fields |= _diagnosis_fields(_diagnosis_of(suite, case), name)
        return json.dumps(fields)

    print("[" + ",\n ".join(row(suite, case) for suite in suites for case in suite.cases) + "]")


def print_junit(suites: list[Suite], name: Name) -> None:
    from plint.cli.reports import junit

    def converted(case: Case) -> junit.Case:
        element = {Verdict.FAILED: "failure", Verdict.SKIPPED: "skipped"}.get(case.verdict)
        details = "\n".join([case.reason, *case.difference])
        return junit.Case(case.name, case.line, element, "mismatch", case.reason, details)

    by_file = {name(suite.path): [converted(case) for case in suite.cases] for suite in suites}
    junit.write_suites("plint test", by_file, sys.stdout)
