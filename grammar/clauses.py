"""What reading a file gives: clauses that do not know their place, and a snapshot that says where each one stands."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import field
from functools import cached_property
from typing import NamedTuple

from plint.grammar.dialects import Dialect
from plint.grammar.lines import LineIndex
from plint.grammar.operators import OperatorTable
from plint.grammar.records import dataclass
from plint.grammar.syntax import Node, Variable


@dataclass(frozen=True, slots=True)
class Repair:
    """Put `text` in place of the span, which is relative to the clause."""

    title: str
    start: int
    end: int
    text: str


@dataclass(frozen=True, slots=True)
class SyntaxProblem:
    """Why a clause does not read, at the place to change."""

    start: int
    end: int
    message: str
    repair: Repair | None = None
    # The argument of SWI-Prolog's `syntax_error/1` term.
    code: str = "operator_expected"
    # Names that stand where an operator would: a missing import may be the real cause.
    suspected_operators: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # A message is one line, but a token that it quotes may span several.
        object.__setattr__(self, "message", " ".join(self.message.splitlines()))


class Comment(NamedTuple):
    """A comment with its markers, without its line ending."""

    start: int
    end: int
    text: str


@dataclass(slots=True, eq=False, weakref_slot=True)
class Clause:
    """One clause, directive or query, from its first token to its period.

    The same object comes back after every edit that changes neither its text nor the operators in force, so whatever
    is computed from a clause can be cached on its identity. `term` is None exactly when there is a `problem`.
    """

    path: str
    text: str
    term: Node | None
    problem: SyntaxProblem | None = None
    # Every occurrence, left to right.
    variables: tuple[Variable, ...] = ()
    # Those inside the clause, relative to it.
    comments: tuple[Comment, ...] = ()
    parentheses: Mapping[Node, tuple[int, int]] = field(default_factory=dict)
    # The table that it was read with.
    operators: OperatorTable | None = None
    # For a broken clause, the name that it starts with: probably the predicate that it was meant for.
    intended_name: str | None = None

    def outer_span(self, node: Node) -> tuple[int, int]:
        """The node's span with any parentheses around it."""
        return self.parentheses.get(node) or (node.start, node.end)

    def source(self, node: Node) -> str:
        return self.text[node.start : node.end]


@dataclass(frozen=True, eq=False)
class ParsedFile:
    """One version of a file. Offsets count code points of `text`, which keeps its line endings and has no BOM."""

    path: str
    text: str
    dialect: Dialect
    clauses: tuple[Clause, ...]
    # Where each clause starts.
    starts: tuple[int, ...]
    # All comments in order, those inside clauses too, with offsets in the file.
    comments: tuple[Comment, ...]
    # The table in force at the end of the file.
    operators: OperatorTable

    @cached_property
    def offsets(self) -> Mapping[Clause, int]:
        return dict(zip(self.clauses, self.starts, strict=True))

    @cached_property
    def lines(self) -> LineIndex:
        return LineIndex(self.text)

    def clause_at(self, offset: int) -> Clause | None:
        """The clause that holds the offset, or ends at it."""
        index = bisect_right(self.starts, offset) - 1
        if index >= 0 and offset <= self.starts[index] + len(self.clauses[index].text):
            return self.clauses[index]
        return None
