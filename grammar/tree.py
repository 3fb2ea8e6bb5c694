"""The tree-sitter tree of a text that is being edited."""

from __future__ import annotations

import re
from contextlib import suppress

from tree_sitter import Language, Parser, Tree

from plint.grammar import _prolog_language
from plint.grammar.characters import character_class
from plint.grammar.differences import changed_span

_LANGUAGE = Language(_prolog_language.language())
_WIDE = re.compile(r"[\ud800-\udfff\ufeff\U00010000-\U0010ffff]")
# One character of each `CharacterClass`.
_STAND_INS = "\xe9\xc9\u0301\u2192\xb2\u3000\x01"


class EditedTree:
    def __init__(self) -> None:
        self._text = ""
        self._tree = Parser(_LANGUAGE).parse(b"")

    def parse(self, text: str) -> Tree:
        """Parses the new text, reusing what it shares with the last. Each code point counts as two bytes."""
        if text != self._text:
            start, old_end, new_end = (2 * offset for offset in changed_span(self._text, text))
            # Nothing here uses tree-sitter's rows and columns.
            self._tree.edit(start, old_end, new_end, (0, start), (0, old_end), (0, new_end))
            self._tree = Parser(_LANGUAGE).parse(_code_units(text), self._tree, encoding="utf16le")
            self._text = text
        return self._tree

    def spans(self, text: str) -> list[tuple[int, int]]:
        """What `stretch_spans` gives for the new text."""
        return [(node.start_byte >> 1, node.end_byte >> 1) for node in self.parse(text).root_node.children]


def _code_units(text: str) -> bytes:
    """UTF-16 without pairs, so that offsets convert by a shift."""
    with suppress(UnicodeEncodeError):
        units = text.encode("utf-16-le")
        if len(units) == 2 * len(text) and "\ufeff" not in text:
            return units
    return _WIDE.sub(lambda wide: _STAND_INS[character_class(wide.group())], text).encode("utf-16-le")
