"""Lays programs out in the style of SWI-Prolog's library, and proves that their terms have not changed.

The formatter decides where goals and control constructs stand. Inside a goal, the author's line breaks are kept.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plint.grammar.formatter.style import FormatRefused, Replacement, Style

if TYPE_CHECKING:
    from plint.grammar.clauses import ParsedFile

__all__ = ["FormatRefused", "Replacement", "Style", "format_edits", "format_text"]

# What is aligned depends on the neighbouring lines, so one pass can give the next something to do.
_MOST_PASSES = 8


def format_text(parsed: ParsedFile, style: Style | None = None) -> str:
    """A text that formatting leaves as it is. Raises `FormatRefused` rather than change a term or lose a comment."""
    for _ in range(_MOST_PASSES):
        edits, parsed = _one_pass(parsed, style or Style(), None)
        if not edits:
            return parsed.text
    raise FormatRefused("its layout does not settle")


def format_edits(
    parsed: ParsedFile, style: Style | None = None, span: tuple[int, int] | None = None
) -> list[Replacement]:
    """Edits in order, which do not overlap. With a span, only for the clauses that touch it."""
    from plint.grammar.differences import changed_span

    edits, once = _one_pass(parsed, style or Style(), span)
    if not edits:
        return []
    if span is not None or (settled := format_text(once, style)) == once.text:
        return edits
    start, old_end, new_end = changed_span(parsed.text, settled)
    return [Replacement(start, old_end, settled[start:new_end])]


def _one_pass(parsed: ParsedFile, style: Style, span: tuple[int, int] | None) -> tuple[list[Replacement], ParsedFile]:
    from plint.grammar.formatter.file import replacements
    from plint.grammar.formatter.proof import read_again

    edits = replacements(parsed, style, span)
    try:
        return edits, read_again(parsed, _applied(parsed.text, edits)) if edits else parsed
    except FormatRefused:
        # Where a broken clause ends can depend on the layout of all that follows, as with an unclosed quote.
        damage = next((start for clause, start in parsed.offsets.items() if clause.problem), None)
        if damage is None:
            raise
    edits = [edit for edit in edits if edit.end < damage]
    return edits, read_again(parsed, _applied(parsed.text, edits)) if edits else parsed


def _applied(text: str, edits: list[Replacement]) -> str:
    pieces, done = [], 0
    for start, end, new in edits:
        pieces += [text[done:start], new]
        done = end
    return "".join(pieces) + text[done:]
