"""The source text around a diagnostic: to show it, and to know it again after the lines have moved."""

from __future__ import annotations

from typing import NamedTuple

from plint.grammar.lines import LineIndex
from plint.ide.facade import Diagnostic, site_at

_CODE_LENGTH = 60


class Anchor(NamedTuple):
    """Baselines store these, so how they are made must never change within a format version."""

    rule: str
    # The name that the clause starts with.
    within: str
    # The text that the diagnostic points at, without its white space.
    code: str
    # A digest of the whole line, which tells apart the diagnostics that are alike in all else.
    line: str


class Excerpts:
    def __init__(self, texts: dict[str, str] | None = None) -> None:
        """`texts` stand in for what is on the disk."""
        self._texts = texts or {}
        self._last: tuple[str, LineIndex] | None = None

    def lines(self, path: str) -> LineIndex:
        """Only the last file's lines are kept, since diagnostics arrive sorted by path."""
        if self._last is None or self._last[0] != path:
            self._last = path, LineIndex(self._texts[path] if path in self._texts else _read(path))
        return self._last[1]

    def anchor(self, diagnostic: Diagnostic) -> Anchor:
        start, end = diagnostic.location.start, diagnostic.location.end
        lines = self.lines(diagnostic.location.path)
        number = min(start.line, len(lines)) - 1
        first, last = lines.offset(number, start.column - 1), lines.offset(end.line - 1, end.column - 1)
        code = "".join(lines.text[first : min(last, first + 50 * _CODE_LENGTH)].split())[:_CODE_LENGTH]
        site = site_at(lines, number)
        return Anchor(diagnostic.rule, site.within, code, line_digest(site.text))


def line_digest(text: str) -> str:
    from hashlib import blake2b

    return blake2b("".join(text.split()).encode("utf-8", "surrogatepass"), digest_size=4).hexdigest()


def _read(path: str) -> str:
    from plint.grammar.decoding import NotText, decode

    try:
        with open(path, "rb") as file:
            return decode(file.read()).text
    except (OSError, NotText):
        return ""
