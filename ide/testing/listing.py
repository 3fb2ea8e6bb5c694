"""Finds tests without running anything."""

from __future__ import annotations

from collections.abc import Iterable

from plint.analysis.program.inline_queries import inline_queries
from plint.analysis.program.workspace import Workspace
from plint.grammar.syntax import Atom, Compound, to_term
from plint.grammar.writer import write_term
from plint.project.files import Unreadable
from plint.project.outline import outline


def files_with_tests(workspace: Workspace, paths: Iterable[str]) -> list[str]:
    """Going by their words alone, so a few of them may have none."""
    texts = ((path, workspace.files.text(path) or "") for path in paths)
    return [path for path, text in texts if any(marker in text for marker in ("%= ", "//= ", "begin_tests"))]


def listed_tests(workspace: Workspace, path: str) -> list[tuple[int, str]]:
    """The line, from 1, and the name of each pinned query and each plunit test."""
    try:
        if not files_with_tests(workspace, [path]):
            return []
        parsed = workspace.parsed(path)
    except Unreadable:
        return []
    tests = [
        (query.line, f"?- {query.goal}.")
        for query in inline_queries(workspace.source_program(path), parsed)
        if query.pin
    ]
    unit = None
    for start, entry in zip(parsed.starts, map(outline, parsed.clauses), strict=True):
        match entry and (entry.head or entry.body):
            case Compound("begin_tests", (Atom(name), *_)):
                unit = name
            case Compound("end_tests", (_,)):
                unit = None
            case Compound("test", (name_node,) | (name_node, _)) if unit is not None:
                tests.append((parsed.lines.position(start)[0] + 1, f"{unit}:{write_term(to_term(name_node))}"))
    return sorted(tests)
