"""Injects one mistake at a time into a correct program. It knows nothing of plint's analyses."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Notation, Number, Variable, operands, subterms

# How often each kind of mistake is drawn. These were fixed before any analysis was tuned on the benchmark.
WEIGHTS = {
    "wrong variable": 20,
    "wrong operator": 10,
    "wrong constant": 10,
    "swapped arguments": 15,
    "comma for bar": 10,
    "missing goal": 10,
    "missing clause": 10,
    "swapped goals": 10,
    "swapped clauses": 5,
}

_CONFUSED_OPERATORS = {
    "+": ("-", "*"),
    "-": ("+",),
    "*": ("+",),
    "/": ("*", "//"),
    "//": ("/", "mod"),
    "mod": ("//",),
    "<": ("=<", ">"),
    ">": (">=", "<"),
    "=<": ("<", ">="),
    ">=": (">", "=<"),
    "=:=": ("=\\=", "="),
    "=\\=": ("=:=",),
    "is": ("=", "=:="),
    "=": ("==", "is", "\\="),
    "==": ("=", "\\=="),
    "\\=": ("=",),
    "\\==": ("==",),
}
_SYMMETRIC = frozenset({"+", "*", "=", "==", "\\=", "\\==", "=:=", "=\\=", "dif", "max", "min"})
# The arguments at these positions are goals.
_CONTROL = {",": (0, 1), ";": (0, 1), "->": (0, 1), "\\+": (0,), "not": (0,), "{}": (0,), "findall": (1,)}

Indicator = tuple[str, int]
# The kind of mistake, a span, and the text that replaces it.
_Change = tuple[str, int, int, str]


class Mutant(NamedTuple):
    kind: str
    text: str
    predicate: Indicator
    # Where the changed clauses start in `text`. A missing clause has none.
    clauses: tuple[int, ...]


def read(text: str) -> ParsedFile:
    return Document("program.pl", Dialect.SWI).read(text)


def head_and_body(clause: Clause) -> tuple[Node | None, Node | None]:
    term = clause.term
    if type(term) is Compound and term.name in (":-", "?-", "-->"):
        return (term.args[0], term.args[1]) if len(term.args) == 2 else (None, term.args[0])
    return term, None


def indicator_of(clause: Clause) -> Indicator | None:
    """None for a directive."""
    head, _ = head_and_body(clause)
    hidden = 2 * (type(clause.term) is Compound and clause.term.name == "-->")
    if type(head) is Atom:
        return head.name, hidden
    return (head.name, len(head.args) + hidden) if type(head) is Compound else None


def drawn_mutants(text: str, predicates: Collection[Indicator]) -> Iterator[Mutant]:
    """Mistakes in the given predicates, in a random order that follows the weights and depends on the text alone."""
    random = Random(text)
    by_kind: dict[str, list[Mutant]] = {}
    for mutant in {each.text: each for each in _mutants(text, predicates) if each.text != text}.values():
        by_kind.setdefault(mutant.kind, []).append(mutant)
    while by_kind:
        (kind,) = random.choices(list(by_kind), [WEIGHTS[kind] for kind in by_kind])
        mutant = by_kind[kind].pop(random.randrange(len(by_kind[kind])))
        if not by_kind[kind]:
            del by_kind[kind]
        if all(clause.term is not None for clause in read(mutant.text).clauses):
            yield mutant


def _mutants(text: str, predicates: Collection[Indicator]) -> Iterator[Mutant]:
    parsed = read(text)
    for predicate in sorted(predicates):
        placed = [(parsed.offsets[clause], clause) for clause in parsed.clauses if indicator_of(clause) == predicate]
        for offset, clause in placed:
            for kind, start, end, new in (*_term_changes(clause), *_goal_changes(clause)):
                yield Mutant(kind, text[: offset + start] + new + text[offset + end :], predicate, (offset,))
            if len(placed) > 1:
                yield Mutant("missing clause", text[:offset] + text[offset + len(clause.text) :], predicate, ())
        for (first, clause), (second, following) in pairwise(placed):
            swapped = _swapped(text, (first, first + len(clause.text)), (second, second + len(following.text)))
            changed = text[:first] + swapped + text[second + len(following.text) :]
            yield Mutant(
                "swapped clauses", changed, predicate, (first, second + len(following.text) - len(clause.text))
            )


def _swapped(text: str, first: tuple[int, int], second: tuple[int, int]) -> str:
    return text[slice(*second)] + text[first[1] : second[0]] + text[slice(*first)]


def _term_changes(clause: Clause) -> Iterator[_Change]:
    assert clause.term is not None
    names = sorted({variable.name for variable in clause.variables if not variable.name.startswith("_")})
    for node in subterms(clause.term):
        match node:
            case Variable(name) if name in names:
                yield from (("wrong variable", node.start, node.end, other) for other in names if other != name)
            case Number(int(value)):
                for other in (value + 1, value - 1)[: 2 if value > 0 else 1]:
                    yield "wrong constant", node.start, node.end, str(other)
            case EmptyList() if clause.source(node) == "[]":
                yield from (("wrong constant", node.start, node.end, other) for other in ("0", "[_]"))
            case Compound(_, (item, tail), notation=Notation.LIST):
                bar = clause.text.find("|", clause.outer_span(item)[1], clause.outer_span(tail)[0])
                if bar >= 0:
                    yield "comma for bar", bar, bar + 1, ","
            case Compound(name, arguments) if node is not clause.term or not head_and_body(clause)[1]:
                if node.notation is Notation.INFIX:
                    for other in _CONFUSED_OPERATORS.get(name, ()):
                        yield "wrong operator", node.name_start, node.name_end, f" {other} "
                if name not in _SYMMETRIC and name not in _CONTROL:
                    for first, second in combinations(map(clause.outer_span, arguments), 2):
                        yield "swapped arguments", first[0], second[1], _swapped(clause.text, first, second)


def _goal_changes(clause: Clause) -> Iterator[_Change]:
    head, body = head_and_body(clause)
    if head is None or body is None:
        return
    pending = [body]
    for conjunction in pending:
        goals = operands(conjunction, ",")
        for goal in goals:
            if type(goal) is Compound:
                pending += [
                    goal.args[position] for position in _CONTROL.get(goal.name, ()) if position < len(goal.args)
                ]
        spans = [clause.outer_span(goal) for goal in goals]
        for first, second in pairwise(spans):
            yield "swapped goals", first[0], second[1], _swapped(clause.text, first, second)
            yield "missing goal", first[0], second[0], ""
        if len(spans) > 1:
            yield "missing goal", spans[-2][1], spans[-1][1], ""
        elif conjunction is body and clause.term.name == ":-":
            yield "missing goal", clause.outer_span(head)[1], spans[0][1], ""
