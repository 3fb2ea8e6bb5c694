"""The report for programs: one array, with a finding on each line."""

from __future__ import annotations

import json
from typing import Any, TextIO

from plint.cli.reports import Findings
from plint.ide.facade import Diagnostic, Position


def write(findings: Findings, stream: TextIO) -> None:
    rows = [json.dumps(_finding(diagnostic, findings)) for diagnostic in findings.diagnostics]
    stream.write("[" + ",\n ".join(rows) + "]\n")


def _finding(diagnostic: Diagnostic, findings: Findings) -> dict[str, Any]:
    location, witness = diagnostic.location, diagnostic.witness
    fix = diagnostic.fixes[0] if diagnostic.fixes else None
    return {
        "path": findings.name(location.path),
        "rule": diagnostic.rule,
        "severity": diagnostic.severity.value,
        "message": diagnostic.message,
        **span(location.start, location.end),
        "witness": witness and {"query": witness.query, "outcome": witness.outcome.value, "detail": witness.detail},
        "fix": fix
        and {
            "title": fix.title,
            "safe": fix.safe,
            "edits": [{**span(edit.start, edit.end), "text": edit.text} for edit in fix.edits],
        },
        "related": [
            {
                "path": findings.name(note.location.path),
                **span(note.location.start, note.location.end),
                "message": note.message,
            }
            for note in diagnostic.related
        ],
    }


def span(start: Position, end: Position) -> dict[str, dict[str, int]]:
    return {"start": {"line": start.line, "column": start.column}, "end": {"line": end.line, "column": end.column}}
