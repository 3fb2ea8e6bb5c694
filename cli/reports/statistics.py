"""Counts findings by rule."""

from collections import Counter

from plint.cli.reports import Findings
from plint.ide.facade import automatic_fix


def statistics(findings: Findings) -> str:
    counts = Counter(found.rule for found in findings.diagnostics)
    fixable = Counter(found.rule for found in findings.diagnostics if automatic_fix(found, unsafe=False))
    rows = sorted(counts.items(), key=lambda row: (-row[1], row[0]))
    width = len(str(rows[0][1])) if rows else 0
    return "".join(
        f"{count:>{width}}  {rule}" + (f"  ({fixable[rule]} with a safe fix)" if fixable[rule] else "") + "\n"
        for rule, count in rows
    )
