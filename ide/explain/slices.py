"""A program with parts struck out: whole clauses, and whatever follows a `false` that is put into a conjunction."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.syntax import Atom, Compound, Node, Notation, subterms
from plint.ide.explain.diagram import Part

_NECKS = (":-", "-->", "=>")


@dataclass(eq=False)
class SliceableClause:
    """A fact or a rule of the program."""

    clause: Clause
    offset: int
    head: Node
    body: Node | None
    is_grammar_rule: bool

    @property
    def origin(self) -> tuple[str, int]:
        return self.clause.path, self.offset

    @property
    def name(self) -> str:
        return self.head.name if isinstance(self.head, Atom | Compound) else ""

    @property
    def predicate(self) -> tuple[str, int]:
        return self.name, (len(self.head.args) if isinstance(self.head, Compound) else 0) + 2 * self.is_grammar_rule

    @cached_property
    def conjunctions(self) -> list[list[Node]]:
        """The body's conjunction, followed by those of its branches. A condition is never sliced."""
        found = []
        pending = [self.body] if self.body else []
        while pending:
            node, goals = pending.pop(), list[Node]()
            while isinstance(node, Compound) and (node.name, len(node.args)) == (",", 2) and self._is_open(node, goals):
                goals.append(node.args[0])
                node = node.args[1]
            found.append([*goals, node])
            pending += reversed([branch for goal in found[-1] for branch in _branches(goal)])
        return found

    def pieces(self, stops: Stops) -> list[tuple[Part, str]]:
        text, false = self.clause.text, "{false}" if self.is_grammar_rule else "false"
        changes = []
        for number, stop in stops.items():
            spans = [self.clause.outer_span(goal) for goal in self.conjunctions[number]]
            end = spans[-1][1]
            changes.append((spans[stop][0], end, false) if stop < len(spans) else (end, end, f", {false}"))
        pieces, done = [], 0
        for start, end, added in sorted(changes, key=lambda change: (change[0], -change[1])):
            if start >= done:
                pieces += [(Part.KEPT, text[done:start]), (Part.ADDED, added)]
                pieces += [(Part.STRUCK, ", " + text[start:end])] * (start < end)
                done = end
        return [*pieces, (Part.KEPT, text[done:])]

    def _is_open(self, conjunction: Compound, before: list[Node]) -> bool:
        """A conjunction in its own parentheses counts as a single goal."""
        return conjunction.notation is Notation.INFIX and (not before or conjunction not in self.clause.parentheses)


# For a clause that is kept: by the number of a conjunction, how many of its goals stand before `false`.
Stops: TypeAlias = Mapping[int, int]


def sliceables(file: ParsedFile) -> Iterator[SliceableClause]:
    for offset, clause in zip(file.starts, file.clauses, strict=True):
        match clause.term:
            case None | Compound(":-" | "?-", (_,)) | Atom("end_of_file"):
                continue
            case Compound(neck, (head, body)) if neck in _NECKS:
                yield SliceableClause(clause, offset, _plain_head(head), body, neck == "-->")
            case head:
                yield SliceableClause(clause, offset, _plain_head(head), None, False)


def sliced_text(file: ParsedFile, clauses: list[SliceableClause], kept: Mapping[SliceableClause, Stops]) -> str:
    parts, done = [], 0
    for each in clauses:
        parts.append(file.text[done : each.offset])
        if each in kept:
            parts += [text for part, text in each.pieces(kept[each]) if part is not Part.STRUCK]
        done = each.offset + len(each.clause.text)
    return "".join([*parts, file.text[done:]])


def names_in(node: Node) -> set[str]:
    return {part.name for part in subterms(node) if isinstance(part, Atom | Compound)}


def _plain_head(head: Node) -> Node:
    while isinstance(head, Compound) and len(head.args) == 2 and head.name in (":", ","):
        head = head.args[head.name == ":"]
    return head


def _branches(goal: Node) -> list[Node]:
    found, pending = [], [(goal, True)]
    while pending:
        match pending.pop():
            case Compound(";" | "|", (left, right), notation=Notation.INFIX), _:
                pending += [(right, False), (left, False)]
            case Compound("->" | "*->", (_, then), notation=Notation.INFIX), _:
                found.append(then)
            case branch, False:
                found.append(branch)
    return found
