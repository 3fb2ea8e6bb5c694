"""Applies fixes to a text, again and again until none is left."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from plint.analysis.diagnostics import Correction, Diagnostic
from plint.grammar.lines import LineIndex
from plint.grammar.records import dataclass

if TYPE_CHECKING:
    from plint.analysis.lint import Linter
    from plint.engine.worker import Worker

_MOST_ROUNDS = 100


@dataclass(frozen=True, slots=True)
class Fixed:
    text: str
    # How many fixes were applied.
    count: int


def automatic_fix(diagnostic: Diagnostic, unsafe: bool) -> Correction | None:
    """The fix that may be applied without asking. Pinning other answers would only hide a failed test."""
    if diagnostic.fixes and (unsafe or diagnostic.fixes[0].safe) and diagnostic.rule != "query-mismatch":
        return diagnostic.fixes[0]
    return None


def apply_corrections(text: str, corrections: Iterable[Correction]) -> tuple[str, list[Correction]]:
    """Applies each correction whole, unless it touches an earlier one. New lines end as the text's do."""
    lines = LineIndex(text)
    taken: list[tuple[int, int, list[str]]] = []
    applied = []
    for correction in corrections:
        edits: dict[tuple[int, int], list[str]] = {}
        for edit in correction.edits:
            span = (
                lines.offset(edit.start.line - 1, edit.start.column - 1),
                lines.offset(edit.end.line - 1, edit.end.column - 1),
            )
            # Text that is only moved keeps the line endings that it had, even in a file of mixed ones.
            is_moved = edit.text in text
            edits.setdefault(span, []).append(edit.text if is_moved else re.sub(r"\r\n?|\n", lines.newline, edit.text))
        if edits and not any(_touches(taken, *span) for span in edits):
            applied.append(correction)
            for (start, end), texts in edits.items():
                insort(taken, (start, end, texts))
    pieces, done = [], 0
    for start, end, texts in taken:
        pieces += [text[done:start], *texts]
        done = end
    return _ending_like(text, "".join(pieces) + text[done:]), applied


def _touches(taken: list[tuple[int, int, list[str]]], start: int, end: int) -> bool:
    index = bisect_left(taken, start, key=lambda edit: edit[1])
    return index < len(taken) and taken[index][0] <= end


def _ending_like(original: str, text: str) -> str:
    return text if original.endswith(("\n", "\r")) or not original else text.rstrip("\r\n")


def fix_text(
    linter: Linter,
    path: str,
    worker: Worker | None,
    unsafe: bool = False,
    wanted: Callable[[Diagnostic], bool] = lambda diagnostic: True,
) -> Fixed:
    """Leaves the fixed text in the linter's workspace, and nothing on the disk."""
    workspace = linter.workspace
    text, count = workspace.text(path), 0
    seen = {text}
    diagnostics = linter.lint(path, worker).diagnostics
    refused: set[Correction] = set()
    one_by_one = False
    for _ in range(_MOST_ROUNDS):
        offered = [fix for found in diagnostics if wanted(found) and (fix := automatic_fix(found, unsafe))]
        offered = [fix for fix in offered if fix not in refused]
        changed, applied = apply_corrections(text, offered[:1] if one_by_one else offered)
        if not applied:
            break
        workspace.set_text(path, changed)
        after = linter.lint(path, worker).diagnostics
        if changed not in seen and _syntax_errors(after) <= _syntax_errors(diagnostics):
            text, diagnostics, count = changed, after, count + len(applied)
            seen.add(text)
        elif len(applied) > 1:
            one_by_one = True
        else:
            refused.add(applied[0])
    workspace.set_text(path, text)
    return Fixed(text, count)


def _syntax_errors(diagnostics: Sequence[Diagnostic]) -> int:
    return sum(diagnostic.rule == "syntax-error" for diagnostic in diagnostics)
