"""JUnit XML, for findings and for tests: a suite for each file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TextIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from plint.cli.reports import Findings, full_message
from plint.project.findings import Severity

# XML 1.0 cannot hold these, even escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Case(NamedTuple):
    name: str
    line: int | None = None
    # The element that says how it ended: "failure", "error" or "skipped"; None if it passed.
    verdict: str | None = None
    kind: str = ""
    message: str = ""
    details: str = ""


def write(findings: Findings, stream: TextIO) -> None:
    suites: dict[str, list[Case]] = {findings.name(path): [] for path in findings.files}
    for found in findings.diagnostics:
        path, start = findings.name(found.location.path), found.location.start
        details = f"{path}:{start.line}:{start.column}: {full_message(found)}"
        # An info finding is never a reason to fail.
        verdict = "skipped" if found.severity is Severity.INFO else "failure"
        name = f"{found.rule} at {start.line}:{start.column}"
        suites.setdefault(path, []).append(Case(name, start.line, verdict, found.rule, found.message, details))
    write_suites("plint", {path: cases or [Case("no findings")] for path, cases in suites.items()}, stream)


def write_suites(title: str, suites: Mapping[str, Sequence[Case]], stream: TextIO) -> None:
    root = Element("testsuites", _totals([case for cases in suites.values() for case in cases]), name=title)
    for path, cases in suites.items():
        suite = SubElement(root, "testsuite", {"name": _legal(path), **_totals(cases)})
        for case in cases:
            element = SubElement(suite, "testcase", name=_legal(case.name), classname=_legal(path), file=_legal(path))
            if case.line is not None:
                element.set("line", str(case.line))
            if case.verdict:
                ending = SubElement(element, case.verdict, message=_legal(case.message))
                if case.verdict != "skipped":
                    ending.set("type", case.kind)
                    ending.text = _legal(case.details)
    indent(root)
    stream.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n')


def _totals(cases: Sequence[Case]) -> dict[str, str]:
    verdicts = Counter(case.verdict for case in cases)
    counts = {"tests": len(cases), "failures": verdicts["failure"], "errors": verdicts["error"]}
    return {name: str(count) for name, count in (counts | {"skipped": verdicts["skipped"]}).items()}


def _legal(text: str) -> str:
    return _FORBIDDEN.sub("\ufffd", text)
