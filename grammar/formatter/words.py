"""A clause of any dialect as a row of words: its tokens as they are spelt, and what stands between them."""

from __future__ import annotations

import re
from typing import NamedTuple

from plint.grammar import textbook
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.souffle.lexemes import COMMENT, NAME, STRING
from plint.grammar.syntax import Node
from plint.grammar.tokens import TokenKind, raw_tokens

OPENERS = frozenset("([{")
CLOSERS = frozenset(")]}")

_SOUFFLE_WORD = re.compile(rf"({COMMENT})|{STRING}|\d[\w]*(?:\.\d+)*|{NAME}|:-|<:|[<>!]=|\S")


class Word(NamedTuple):
    start: int
    end: int
    text: str


class Words:
    """Offsets are the clause's own."""

    def __init__(self, clause: Clause, dialect: Dialect) -> None:
        self.clause = clause
        text = clause.text
        if dialect is Dialect.SOUFFLE:
            spans = [found.span() for found in _SOUFFLE_WORD.finditer(text) if not found[1]]
        else:
            tokens = [token for token in raw_tokens(text) if token[0] is not TokenKind.COMMENT]
            spans = [token[1:3] for token in (textbook.respell(tokens, text) if dialect is Dialect.DATALOG else tokens)]
        self.words = [Word(start, end, text[start:end]) for start, end in spans if start < end]
        self._starting = {word.start: index for index, word in enumerate(self.words)}
        self._ending = {word.end: index for index, word in enumerate(self.words)}
        # By the index of the word that follows them.
        self.comments: dict[int, list[Word]] = {}
        index = 0
        for comment in clause.comments:
            while index < len(self.words) and self.words[index].start < comment.start:
                index += 1
            self.comments.setdefault(index, []).append(Word(comment.start, comment.end, comment.text))

    def __getitem__(self, index: int) -> Word:
        return self.words[index]

    def __len__(self) -> int:
        return len(self.words)

    @property
    def is_complete(self) -> bool:
        """Whether words and comments are all that the clause's text holds."""
        parts = sorted(self.words + [comment for comments in self.comments.values() for comment in comments])
        return "".join("".join(part.text for part in parts).split()) == "".join(self.clause.text.split())

    def extent(self, node: Node) -> range | None:
        """The words of a node with its parentheses, unless a macro call overlaps its start or end."""
        start, end = self.clause.outer_span(node)
        first, last = self._starting.get(start), self._ending.get(end)
        return None if first is None or last is None or last < first else range(first, last + 1)

    def gap(self, index: int) -> str:
        """What stands before a word."""
        return self.clause.text[self.words[index - 1].end : self.words[index].start]

    def source(self, extent: range) -> str:
        return self.clause.text[self.words[extent[0]].start : self.words[extent[-1]].end]

    def is_one_line(self, extent: range) -> bool:
        source = self.source(extent)
        has_comments = bool(self.comments) and any(index in self.comments for index in extent[1:])
        return "\n" not in source and "\r" not in source and not has_comments
