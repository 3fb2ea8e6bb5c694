"""Edits that add a load directive where a file keeps them."""

from __future__ import annotations

from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Compound
from plint.project.findings import Edit, Place

_HEADER_GOALS = frozenset({"module", "encoding", "use_module", "ensure_loaded", "autoload", "reexport"})


def add_import(parsed: ParsedFile, library: str) -> Edit:
    return add_load(parsed, f"use_module(library({library}))")


def add_load(parsed: ParsedFile, goal: str) -> Edit:
    """After the header and the loads at the top of the file, or else above its first clause and that one's comments."""
    lines, directive, end = parsed.lines, f":- {goal}.", None
    for clause, start in zip(parsed.clauses, parsed.starts, strict=True):
        match clause.term:
            case Compound(":-", (Compound(name),)) if name in _HEADER_GOALS:
                end = start + len(clause.text)
            case _:
                break
    if end is not None:
        line, column = lines.position(end)
        rest = lines.line(line)[column:]
        end += len(rest) if rest.strip()[:1] in ("", "%") else 0
        return Edit(Place(parsed.path, end, end), lines.newline + directive)
    line = lines.position(parsed.starts[0])[0] if parsed.starts else 0
    comments = {comment.start for comment in parsed.comments if comment.text.startswith("%")}
    while line > 0 and lines.starts[line - 1] in comments:
        line -= 1
    start = lines.starts[line]
    if any(comment.start < start < comment.end for comment in parsed.comments):
        start = parsed.starts[0]
    return Edit(Place(parsed.path, start, start), directive + lines.newline * 2)
