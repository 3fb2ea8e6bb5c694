"""Injects one mistake at a time into a correct program. It knows nothing of plint's analyses."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import NamedTuple

from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.syntax import Atom, Compound, Node, operands

KINDS = ("swap goals", "swap clauses", "drop a guard", "drop a cut", "misspell a variable")

_TESTS = frozenset(r"< > =< >= =:= =\= == \== \= @< @> \+ atom atomic number integer memberchk".split())  # noqa: SIM905
# The arguments of these are goals.
_HOLDERS = {";": (0, 1), "->": (0, 1), "\\+": (0,), "{}": (0,), "findall": (1,)}


class Mutant(NamedTuple):
    kind: str
    text: str
    # An offset in the clause that was changed.
    offset: int


def mutants(text: str) -> Iterator[Mutant]:
    parsed = Document("program.pl", Dialect.SWI).read(text)
    placed = [(start, each) for start, each in zip(parsed.starts, parsed.clauses, strict=True) if _name(each)]
    for start, clause in placed:
        for kind, changed in _changes(clause):
            yield Mutant(kind, text[:start] + changed + text[start + len(clause.text) :], start)
    for (start, clause), (next_start, following) in pairwise(placed):
        if _name(clause) == _name(following) and (clause.variables or following.variables or _body(clause)):
            between, end = text[start + len(clause.text) : next_start], next_start + len(following.text)
            yield Mutant("swap clauses", text[:start] + following.text + between + clause.text + text[end:], start)


def _body(clause: Clause) -> Node | None:
    term = clause.term
    return term.args[1] if type(term) is Compound and term.name in (":-", "-->") and len(term.args) == 2 else None


def _name(clause: Clause) -> tuple[str, int] | None:
    """None for a directive."""
    head = clause.term.args[0] if _body(clause) and type(clause.term) is Compound else clause.term
    if type(head) is Atom:
        return head.name, 0
    return (head.name, len(head.args)) if type(head) is Compound and head.name != ":-" else None


def _changes(clause: Clause) -> Iterator[tuple[str, str]]:
    text = clause.text
    pending = [body] if (body := _body(clause)) else []
    for conjunction in pending:
        goals = operands(conjunction, ",")
        spans = [clause.outer_span(goal) for goal in goals]
        for at, (goal, (start, end)) in enumerate(zip(goals, spans, strict=True)):
            if type(goal) is Compound:
                pending += [goal.args[position] for position in _HOLDERS.get(goal.name, ())]
            is_cut = text[start:end] == "!"
            if is_cut or (type(goal) is Compound and goal.name in _TESTS):
                without = text[:start] + (text[spans[at + 1][0] :] if spans[at + 1 :] else "true" + text[end:])
                yield "drop a cut" if is_cut else "drop a guard", without
            if spans[at + 1 :] and not is_cut and text[slice(*spans[at + 1])] != "!":
                first, last = spans[at + 1]
                yield "swap goals", text[:start] + text[first:last] + text[end:first] + text[start:end] + text[last:]
    if named := [variable for variable in clause.variables if variable.name != "_"]:
        variable = Random(text).choice(named)
        yield "misspell a variable", text[: variable.end] + "x" + text[variable.end :]
