"""GitLab's Code Quality report."""

from __future__ import annotations

import json
from typing import TextIO

from plint.cli.reports import Findings, checkout_path, full_message
from plint.project.findings import Severity

_SEVERITIES = {Severity.ERROR: "critical", Severity.WARNING: "major", Severity.INFO: "info"}


def write(findings: Findings, stream: TextIO) -> None:
    issues = [
        {
            "type": "issue",
            "check_name": diagnostic.rule,
            "description": full_message(diagnostic),
            "categories": ["Bug Risk"],
            "severity": _SEVERITIES[diagnostic.severity],
            "fingerprint": fingerprint,
            "location": {
                "path": checkout_path(diagnostic.location.path),
                "lines": {"begin": diagnostic.location.start.line, "end": diagnostic.location.end.line},
            },
        }
        for diagnostic, fingerprint in findings.fingerprinted()
    ]
    stream.write(json.dumps(issues, indent=2) + "\n")
