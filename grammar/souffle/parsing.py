"""Runs the tree-sitter parser over the text of a few statements."""

from __future__ import annotations

import re
import threading

from tree_sitter import Language, Node, Parser

from plint.grammar._souffle_language import language

_LANGUAGE = Language(language())
_POSITION = re.compile(r"row:(\d+), col:(\d+)")


class _Parsers(threading.local):
    def __init__(self) -> None:
        self.parser = Parser(_LANGUAGE)
        # A statement is parsed to find its ends and again to be built, so the last tree is kept.
        self.last: tuple[str, Node] | None = None


_parsers = _Parsers()


class Syntax:
    """A tree, and its offsets in code points."""

    def __init__(self, text: str) -> None:
        self.text = text
        if _parsers.last is None or _parsers.last[0] != text:
            _parsers.last = text, _parsers.parser.parse(_encode(text)).root_node
        self.root = _parsers.last[1]
        self._offsets = None
        if not text.isascii():
            self._offsets = [index for index, character in enumerate(text) for _ in _encode(character)] + [len(text)]

    def offset(self, byte: int) -> int:
        return byte if self._offsets is None else self._offsets[byte]

    def span(self, node: Node) -> tuple[int, int]:
        if self._offsets is None:
            return node.byte_range
        return self._offsets[node.start_byte], self._offsets[node.end_byte]

    def source(self, node: Node) -> str:
        start, end = self.span(node)
        return self.text[start:end]

    def error_offset(self) -> int:
        """The end of the longest start of the text that could still be continued to a program.

        The tree shows where recovery chose to skip, which may be well before the mistake. The parser's log is exact.
        """
        data = _encode(self.text)
        steps = ["row:0, col:0"]
        stopped = False

        def note(_: object, message: str) -> None:
            nonlocal stopped
            stopped = stopped or message.startswith("detect_error")
            if not stopped and message.startswith("process"):
                steps[0] = message

        Parser(_LANGUAGE, logger=note).parse(data)
        position = _POSITION.search(steps[0])
        row, column = (int(position[1]), int(position[2])) if position else (0, 0)
        return self.offset(min(sum(len(line) + 1 for line in data.split(b"\n")[:row]) + column, len(data)))


def parts(node: Node) -> list[Node]:
    """The named children, without comments and annotations."""
    return [child for child in node.named_children if not child.is_extra]


def _encode(text: str) -> bytes:
    # In a comment that never closes, tree-sitter would search for the end again from each further `/*`.
    is_unclosed = text.startswith("/*") and text.find("*/", 2) < 0
    return ("/*" if is_unclosed else text).encode("utf-8", "replace")
