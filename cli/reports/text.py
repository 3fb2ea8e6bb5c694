"""The report for people: each finding with its line, its witness and its fix."""

from __future__ import annotations

from typing import TextIO
from unicodedata import combining, east_asian_width

from plint.cli.reports import Findings
from plint.cli.terminal import BLUE, BOLD, CYAN, DIM, GREEN, RED, YELLOW, Paint, one_line, painter
from plint.ide.facade import Diagnostic, Location
from plint.project.findings import Severity

_COLOURS = {Severity.ERROR: RED, Severity.WARNING: YELLOW, Severity.INFO: BLUE}
_LONGEST_EXCERPT = 160
_MOST_NOTES = 6


def write(findings: Findings, stream: TextIO) -> None:
    paint = painter(stream)
    bar = "│" if (stream.encoding or "utf").lower().startswith("utf") else "|"
    for index, diagnostic in enumerate(findings.diagnostics):
        stream.write("\n" * bool(index) + "\n".join(_lines(diagnostic, findings, paint, bar)) + "\n")


def _lines(diagnostic: Diagnostic, findings: Findings, paint: Paint, bar: str) -> list[str]:
    def place(location: Location) -> str:
        return one_line(f"{findings.name(location.path)}:{location.start.line}:{location.start.column}:")

    location, colour = diagnostic.location, _COLOURS[diagnostic.severity]
    label = paint(colour, f"{diagnostic.severity.value}[{diagnostic.rule}]")
    lines = [f"{paint(BOLD, place(location))} {label}: {one_line(diagnostic.message)}"]
    source = findings.excerpts.lines(location.path)
    if source.text and location.start.line <= len(source):
        code, indent, width = _excerpt(source.line(location.start.line - 1), location)
        number = f"  {location.start.line}"
        lines.append(f"{paint(DIM, f'{number} {bar}')} {code}")
        lines.append(f"{paint(DIM, ' ' * len(number) + ' ' + bar)} {' ' * indent}{paint(colour, '^' * width)}")
    for note in diagnostic.related[:_MOST_NOTES]:
        lines.append(f"  {paint(CYAN, 'see:')} {place(note.location)} {one_line(note.message)}")
    if len(diagnostic.related) > _MOST_NOTES:
        lines.append(f"  {paint(CYAN, 'see:')} and {len(diagnostic.related) - _MOST_NOTES:,} more places")
    if witness := diagnostic.witness:
        lines.append(f"  {paint(CYAN, 'try:')} ?- {one_line(witness.query)}.    {one_line(witness.detail)}")
    if diagnostic.fixes:
        lines.append(f"  {paint(GREEN, 'fix:')} {one_line(diagnostic.fixes[0].title)}")
    return lines


def _excerpt(line: str, location: Location) -> tuple[str, int, int]:
    """The line as it is shown, and where the marks under it start and how many they are."""
    start = location.start.column - 1
    end = location.end.column - 1 if location.end.line == location.start.line else len(line)
    if len(line) > _LONGEST_EXCERPT:
        first = max(start - _LONGEST_EXCERPT // 3, 0)
        last = first + _LONGEST_EXCERPT
        start, end = start - first + bool(first), min(end, last) - first + bool(first)
        line = "…" * bool(first) + line[first:last] + "…" * (last < len(line))
    before, through = (_width(one_line(line[:column]).expandtabs()) for column in (start, end))
    return one_line(line).expandtabs().rstrip(), before, max(through - before, 1)


def _width(text: str) -> int:
    return sum(0 if combining(character) else 1 + (east_asian_width(character) in "WF") for character in text)
