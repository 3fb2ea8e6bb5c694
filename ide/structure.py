"""What an editor folds, and how it widens a selection."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.syntax import Compound, Node, Notation
from plint.grammar.terms import CONS
from plint.ide.heads import head_of
from plint.ide.spans import comment_index, stands_alone

_MOST_SELECTIONS = 60


class Fold(NamedTuple):
    """Lines start at 0."""

    first: int
    last: int
    is_comment: bool = False


def folds(parsed: ParsedFile) -> list[Fold]:
    """Predicates, their later clauses and runs of comments. An editor takes one fold a line: the widest is kept."""

    def line(offset: int) -> int:
        return parsed.lines.position(offset)[0]

    found = []
    for run in _runs(parsed):
        extents = [(line(start), line(start + len(clause.text))) for start, clause in run]
        found += [Fold(extents[0][0], extents[-1][1]), *(Fold(*extent) for extent in extents)]
    comments: list[Fold] = []
    for comment in parsed.comments:
        if stands_alone(parsed, comment):
            first = line(comment.start)
            if comments and comments[-1].last == first - 1:
                first = comments.pop().first
            comments.append(Fold(first, line(comment.end), is_comment=True))
    widest = {fold.first: fold for fold in sorted(found + comments) if fold.last > fold.first}
    return list(widest.values())


def _runs(parsed: ParsedFile) -> list[list[tuple[int, Clause]]]:
    """Neighbouring clauses of one predicate."""

    def predicate(placed: tuple[int, Clause]) -> object:
        head = head_of(placed[1])
        return placed if head is None else (head.name, head.arity)

    return [list(run) for _, run in groupby(zip(parsed.starts, parsed.clauses, strict=True), predicate)]


def selections(parsed: ParsedFile, offset: int) -> list[tuple[int, int]]:
    """Spans around an offset, each inside the next: its term, the terms around that, clause, predicate and file."""
    spans = [(0, len(parsed.text))]
    if clause := parsed.clause_at(offset):
        start = parsed.offsets[clause]
        run = next(run for run in _runs(parsed) if run[-1][0] >= start)
        spans += [(run[0][0], run[-1][0] + len(run[-1][1].text)), (start, start + len(clause.text))]
        spans += [(start + first, start + last) for first, last in _nested(clause, offset - start)[-_MOST_SELECTIONS:]]
    elif (index := comment_index(parsed, offset + 1)) >= 0:
        spans.append((parsed.comments[index].start, parsed.comments[index].end))
    nested = spans[:1]
    for first, last in spans:
        if nested[-1][0] <= first <= offset <= last <= nested[-1][1] and (first, last) != nested[-1]:
            nested.append((first, last))
    return nested[::-1]


def _nested(clause: Clause, offset: int) -> list[tuple[int, int]]:
    spans = []
    node: Node | None = clause.term
    chain = None
    while node is not None:
        # The rest of a conjunction or of a list is nothing that a person would select.
        if not (isinstance(node, Compound) and node.name == chain and node not in clause.parentheses):
            spans += [clause.outer_span(node), (node.start, node.end)]
        if not isinstance(node, Compound):
            break
        if node.notation is Notation.FUNCTIONAL and offset <= node.name_end:
            spans.append((node.name_start, node.name_end))
        inner = [part for part in node.args if clause.outer_span(part)[0] <= offset <= clause.outer_span(part)[1]]
        is_rest = inner[:1] == list(node.args[1:]) and node.name in (",", CONS)
        chain, node = node.name if is_rest else None, inner[0] if inner else None
    return spans
