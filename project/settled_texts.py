"""A file's text as the project model reads it. It stays the same while someone types in the body of a rule.

The model looks at directives, heads, loads and qualified names. Most key presses change none of them, and with this
they cost the model one comparison, in place of several searches through the file.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import NamedTuple

from plint.grammar.detection import PROLOG_SUFFIXES
from plint.grammar.differences import changed_span
from plint.grammar.tokens import CLOSERS, raw_tokens, stretch_spans
from plint.project.files import Files
from plint.project.store import TrackedResults, stored

# Typing these cannot move the end of a term, unless they come beside a character that starts or ends a token.
_HARMLESS = re.compile(r"[\w\s,;()\[\]|=<>+!-]*")
_DELICATE = frozenset(".'/*\\%\"`{")
_MATTERS = re.compile(
    r"consult|ensure_loaded|load_files|module|include|compile|assert|dynamic|retractall|_expansion|foreign"
    r"|file_search_path|library_directory|attach_packs|pack_attach"
)
_QUALIFIED = re.compile(r"[\w']*:(?!-)\s*[\w'(\[]*")
_CLOSERS = frozenset(CLOSERS.values())


class _Version(NamedTuple):
    text: str
    spans: list[tuple[int, int]] | None
    settled: str


class SettledTexts:
    def __init__(self, files: Files) -> None:
        self._files = files
        self.results = TrackedResults(files.store, self)
        self._latest: dict[str, _Version] = {}

    @stored
    def of(self, path: str) -> str | None:
        text, before = self._files.text(path), self._latest.pop(path, None)
        if text is None or not self._files.buffer(path) or not path.endswith(PROLOG_SUFFIXES):
            return text
        spans = _spans_after_a_body_edit(before, text) if before else None
        latest = self._latest[path] = _Version(text, spans, before.settled if before and spans else text)
        return latest.settled


def _spans_after_a_body_edit(before: _Version, new: str) -> list[tuple[int, int]] | None:
    """None if the edit may matter to the model."""
    old = before.text
    start, old_end, new_end = changed_span(old, new)
    changed = old[start:old_end] + new[start:new_end]
    beside = old[max(start - 1, 0) : start] + old[old_end : old_end + 1]
    if not _HARMLESS.fullmatch(changed) or not _DELICATE.isdisjoint(beside):
        return None
    spans, growth = before.spans or stretch_spans(old), len(new) - len(old)
    index = bisect_right(spans, (start, len(old))) - 1
    if index < 0 or old_end >= spans[index][1]:
        return None
    first, last = spans[index]
    terms = old[first:last], new[first : last + growth]
    if any(map(_MATTERS.search, terms)) or _QUALIFIED.findall(terms[0]) != _QUALIFIED.findall(terms[1]):
        return None
    # Other files see which of its `:` arguments a meta-predicate calls.
    if "meta_predicate" in old and re.search(rf"{re.escape(terms[0].partition('(')[0][:99])}\([^()]*:\s*[,)]", old):
        return None
    if len(stretch_spans(terms[1] + " x.")) != 2 or not _is_in_body(terms[0], start - first):
        return None
    return [
        *spans[:index],
        (first, last + growth),
        *[(low + growth, high + growth) for low, high in spans[index + 1 :]],
    ]


def _is_in_body(term: str, offset: int) -> bool:
    depth = 0
    for kind, start, end, text in raw_tokens(term[:offset]):
        depth += (kind in CLOSERS) - (kind in _CLOSERS)
        if depth == 0 and text in (":-", "-->", "=>", "?-"):
            return start > 0 and end < offset
    return False
