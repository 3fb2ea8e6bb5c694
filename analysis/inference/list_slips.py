"""Finds the lists that a recursion builds or takes apart in a way that no flat list fits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.inference.blame import is_reportable
from plint.analysis.inference.intent import Basis, Intent, survey
from plint.analysis.inference.types import CELL, K_NUMBER, LIST, NOTHING, Type
from plint.analysis.program.goals import NormalClause
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.grammar.matching import identical, symbol
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Notation, Number, Variable, list_parts
from plint.grammar.terms import CONS

_MOST_CLAUSES = 40


class ListSlip(NamedTuple):
    predicate: Predicate
    clause: NormalClause
    node: Node
    position: int
    # The last element, which stands where a tail was meant. None if the list ends in something else.
    tail: Node | None
    intent: Intent | None = None


def commas_for_bars(program: Program) -> Iterator[ListSlip]:
    """`[H, T]`, where a recursive call has T in the place of the whole, or the whole in the place of T."""
    for predicate in program.predicates:
        for clause in predicate.clauses[:_MOST_CLAUSES] if predicate.key in predicate.callees else ():
            for call in clause.calls:
                if call.key == predicate.key and "," in clause.source.text:
                    for at, pair in enumerate(zip(clause.args, call.args, strict=True)):
                        yield from _nested(program, predicate, clause, at, *pair)


def _nested(
    program: Program, predicate: Predicate, clause: NormalClause, position: int, head: Node, passed: Node
) -> Iterator[ListSlip]:
    for whole, other in ((head, passed), (passed, head)):
        items, end = list_parts(whole)
        if len(items) < 2 or type(end) is not EmptyList or type(items[-1]) is not Variable:
            continue
        is_tail = identical(items[-1], list_parts(other)[1])
        if (
            is_tail
            and is_reportable(program, clause)
            and not _is_nested_on_purpose(program, predicate, clause, position)
        ):
            yield ListSlip(predicate, clause, whole, position, items[-1])


def _is_nested_on_purpose(program: Program, predicate: Predicate, clause: NormalClause, position: int) -> bool:
    """A tree of lists recurses on other elements too, or the program has one written out."""
    items = list_parts(clause.args[position])[0]
    passed = [call.args[position] for call in clause.calls if call.key == predicate.key]
    if any(identical(item, each) for item in items[:-1] for each in passed):
        return True
    heads = [list_parts(each.args[position]) for each in predicate.clauses[:_MOST_CLAUSES]]
    if (items and type(items[0]) is Atom) or any(type(end) is Atom and not found for found, end in heads):
        return True
    for intent in survey(program).by_predicate.get(predicate, ()):
        is_from_outside = intent.clause is not None and intent.clause.key != predicate.key
        if is_from_outside and _has_nested_list(intent.pattern[position], len(items)):
            return True
    return False


def _has_nested_list(given: Type, length: int) -> bool:
    for _ in range(length - 1):
        given = given.argument(CONS, 2, 1)
    return length > 0 and CELL in given.functors and CELL in given.unfolded[CELL][0].functors


def improper_ends(program: Program) -> Iterator[ListSlip]:
    """A result that is built of list cells, and whose end is a number or an atom."""
    reported: set[tuple[Predicate, int]] = set()
    for summary, intent in survey(program).by_summary.items():
        if summary.exit is None or summary.program is not program or intent.basis is Basis.DOUBTFUL:
            continue
        for at, given in enumerate(summary.exit):
            is_suspect = CELL in given.functors and not summary.call[at].functors and _ends_wrongly(given)
            if is_suspect and (summary.predicate, at) not in reported:
                for clause, node in _wrong_ends(summary.predicate, at):
                    if is_reportable(program, clause):
                        reported.add((summary.predicate, at))
                        yield ListSlip(summary.predicate, clause, node, at, None, intent)


def _ends_wrongly(given: Type) -> bool:
    tail = given.unfolded[CELL][1]
    while (cell := tail.unfolded.get(CELL)) and cell[1] is not tail and not (tail.kinds or tail.constants):
        tail = cell[1]
    return tail.closed & LIST is NOTHING and bool(tail.constants or tail.kinds & K_NUMBER)


def _wrong_ends(predicate: Predicate, position: int) -> Iterator[tuple[NormalClause, Node]]:
    """A constant that stands for the whole beside a clause that adds a cell, or else the first such cell."""
    arguments = [(clause, clause.args[position]) for clause in predicate.clauses[:_MOST_CLAUSES]]
    cells = [
        (clause, node)
        for clause, node in arguments
        if type(node) is Compound and symbol(node) == (CONS, 2) and node.notation is Notation.LIST
        if type(list_parts(node)[1]) is Variable and any(call.key == predicate.key for call in clause.calls)
    ]
    if cells:
        yield next(((clause, node) for clause, node in arguments if type(node) in (Atom, Number)), cells[0])
