"""Workflow commands, which GitHub Actions shows as annotations."""

from __future__ import annotations

from typing import TextIO

from plint.cli.reports import Findings, checkout_path, full_message
from plint.ide.facade import printable
from plint.project.findings import Severity

_COMMANDS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.INFO: "notice"}
_IN_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def write(findings: Findings, stream: TextIO) -> None:
    for diagnostic in findings.diagnostics:
        start, end = diagnostic.location.start, diagnostic.location.end
        properties = {"file": checkout_path(diagnostic.location.path), "line": start.line, "endLine": end.line}
        if start.line == end.line:  # GitHub takes columns only within one line.
            properties |= {"col": start.column, "endColumn": end.column}
        properties["title"] = f"plint ({diagnostic.rule})"
        listed = ",".join(f"{name}={str(value).translate(_IN_PROPERTY)}" for name, value in properties.items())
        message = full_message(diagnostic).translate(_IN_MESSAGE)
        stream.write(printable(f"::{_COMMANDS[diagnostic.severity]} {listed}::{message}\n"))
