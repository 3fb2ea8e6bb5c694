"""Silence on good code: SWI-Prolog's own library, of which docs/accuracy.md lists the warnings."""

import json
import subprocess

from harness.command import PLINT
from harness.tools import swi_home

LINES_PER_WARNING = 2000


def test_no_error_and_few_warnings():
    library = swi_home() / "library"
    run = subprocess.run([*PLINT, "--no-cache", "--format", "json", str(library)], capture_output=True, timeout=600)
    findings = json.loads(run.stdout)
    lines = sum(path.read_bytes().count(b"\n") for path in library.rglob("*.pl"))
    assert b"internal error" not in run.stderr
    assert [each for each in findings if each["severity"] == "error"] == []
    assert 0 < len(findings) <= lines // LINES_PER_WARNING
    assert {each["rule"] for each in findings} <= {
        "duplicate-clause",
        "unreachable-clause",
        "unreachable-goal",
        "constant-test",
        "undefined-predicate",
    }
