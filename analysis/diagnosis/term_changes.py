"""Candidate repairs inside a head or a goal: another variable, constant, operator, name, order or list syntax."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Final

from plint.analysis.diagnosis.changes import Change, Site, goal_arguments
from plint.analysis.diagnosis.vocabulary import Vocabulary
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Notation, Number, Variable, list_parts, subterms
from plint.grammar.terms import CONS

_COMPARISONS: Final = ("<", "=<", ">", ">=", "=:=", "=\\=")
_EQUALITIES: Final = ("=", "is", "==", "\\=", "\\==", "=:=", "=\\=")
# Operators of one family are taken for each other.
_FAMILIES: Final = (
    _COMPARISONS,
    _EQUALITIES,
    ("+", "-", "*", "//", "/", "mod"),
    ("@<", "@=<", "@>", "@>=", "<", ">"),
    ("#<", "#=<", "#>", "#>=", "#=", "#\\="),
    ("min", "max"),
)
# The slips that are made most often, within a family.
_CLOSEST: Final = frozenset(
    map(frozenset, [("<", "=<"), (">", ">="), ("<", ">"), ("=<", ">="), ("+", "-"), ("=", "is"), ("=:=", "=\\=")])
)
_SYMMETRIC: Final = frozenset({"+", "*", "=", "==", "\\=", "\\==", "=:=", "=\\=", "#=", "#\\=", "dif", "max", "min"})
_CONFUSED_PREDICATES: Final[Mapping[str, tuple[str, ...]]] = {
    "nth0": ("nth1",),
    "nth1": ("nth0",),
    "sort": ("msort",),
    "msort": ("sort",),
    "member": ("memberchk",),
    "memberchk": ("member",),
    "include": ("exclude",),
    "exclude": ("include",),
    "max_list": ("min_list",),
    "min_list": ("max_list",),
    "var": ("nonvar",),
    "nonvar": ("var",),
    "atom_codes": ("atom_chars",),
    "atom_chars": ("atom_codes",),
    "findall": ("setof", "bagof"),
    "bagof": ("findall", "setof"),
    "setof": ("findall", "bagof"),
}
# With the inferred type or mode of a place. Those come from the wrong program, so they rule nothing out.
_COST_OF_A_CLASH: Final = 3.0
_MOST_SUBTERMS: Final = 200


def term_changes(site: Site, vocabulary: Vocabulary) -> Iterator[Change]:
    yield from _Changes(site, vocabulary, site.head).inside(site.head)
    for goal in (goal for goals in site.conjunctions for goal in goals):
        changes = _Changes(site, vocabulary, goal)
        yield from changes.of_name()
        yield from changes.inside(goal)


class _Changes:
    def __init__(self, site: Site, vocabulary: Vocabulary, blamed: Node) -> None:
        self._site, self._vocabulary, self._blamed = site, vocabulary, blamed
        self._names = list(site.occurrences)
        self._is_arithmetic = type(blamed) is Compound and blamed.name in ("is", *_COMPARISONS)

    def _to(self, cost: float, node: Node, new: str) -> Change:
        return self._site.replacing(cost, self._blamed, (node.start, node.end), new)

    def of_name(self) -> Iterator[Change]:
        goal = self._blamed
        if type(goal) is Compound and goal.notation is Notation.FUNCTIONAL:
            span = goal.name_start, goal.name_end
            for other in _CONFUSED_PREDICATES.get(goal.name, ()):
                yield self._site.replacing(6, goal, span, other)
            for other, cost in self._vocabulary.other_predicates(self._site, goal):
                yield self._site.replacing(cost, goal, span, other)

    def inside(self, term: Node) -> Iterator[Change]:
        if type(term) is not Compound:
            return
        inner_goals = goal_arguments(term)
        if not inner_goals or len(inner_goals) < len(term.args):
            yield from self._of_compound(term)
        pending = [(term, index, argument) for index, argument in enumerate(term.args) if argument not in inner_goals]
        for parent, index, node in pending:
            # In `[a, b]` the cell of `b` and the closing `[]` are not written as terms of their own.
            is_written = parent.notation is not Notation.LIST or index == 0 or self._bar(parent) is not None
            if is_written:
                yield from self._of_term(node, parent, index)
            if type(node) is Compound and len(pending) < _MOST_SUBTERMS:
                yield from self._of_cell(node, is_written) if node.name == CONS else self._of_compound(node)
                pending += [(node, position, argument) for position, argument in enumerate(node.args)]

    def _of_term(self, node: Node, parent: Compound, index: int) -> Iterator[Change]:
        site, text = self._site, self._site.text(node)
        for name in self._names:
            if name != text:
                is_evaluated = self._is_arithmetic and not (
                    parent is self._blamed and parent.name == "is" and index == 0
                )
                is_unbound = is_evaluated and name in self._vocabulary.unbound_before(site, self._blamed)
                clash = _COST_OF_A_CLASH * (is_unbound or self._vocabulary.clashes(site, name, parent, index))
                yield self._to((5 if type(node) is Variable and text != "_" else 8) + clash, node, name)
        match node:
            case Variable(name):
                yield from self._of_variable(node, name)
            case Number(int(value)):
                others = {value + 1: 4, value - 1: 4, -value: 6} | {small: 3.5 for small in (0, 1) if abs(value) <= 2}
                for other, cost in ({0: 6, 1: 6, 2: 6} | others).items():
                    if other != value:
                        yield self._to(cost + 2 * (other < 0), node, f"({other})" if other < 0 else str(other))
                yield self._to(4.5 if value == 0 else 8, node, "[]")
            case EmptyList():
                yield from (self._to(cost, node, other) for other, cost in (("0", 6), ("[_]", 6), ("_", 7)))
                yield from (self._to(7, node, f"[{name}]") for name in self._names)
            case Atom():
                for atom, cost in self._vocabulary.other_atoms(node, parent, index):
                    yield self._to(cost, node, atom)
            case Compound(_, arguments) if node.name != CONS:
                # An operation too many: `N + 1` for `N`.
                yield from (self._to(7, node, site.text(each)) for each in arguments if len(arguments) <= 2)
        if parent.name in ("is", *_COMPARISONS) and (index or parent.name != "is") and type(node) is not Number:
            yield from (self._to(7, node, f"{text} {sign} 1") for sign in "+-")

    def _of_variable(self, node: Node, name: str) -> Iterator[Change]:
        site = self._site
        if name != "_":
            yield self._to(8, node, "_")
        yield self._to(7, node, "[_]" if name == "_" else f"[{name}]")
        yield from (self._to(9, node, constant) for constant in ("[]", "0", "1"))
        lists = {site.text(part) for part in subterms(site.head) if site.text(part).startswith("[") and _is_cell(part)}
        yield from (self._to(8.5, node, text) for text in sorted(lists))
        for other in self._names if name != "_" else ():
            if other != name:
                yield self._to(9.5, node, f"[{other}|{name}]")

    def _of_compound(self, node: Compound) -> Iterator[Change]:
        if len(node.args) == 2:
            for other in dict.fromkeys(other for family in _FAMILIES if node.name in family for other in family):
                if other != node.name:
                    yield self._with_operator(3.5 if {node.name, other} in _CLOSEST else 5, node, other)
        if node.name not in _SYMMETRIC and len(node.args) <= 8:
            yield from self._swaps(node.args, 4)
        if node.notation is Notation.FUNCTIONAL and 3 <= len(node.args) <= 6:
            # One argument at the wrong end.
            texts = [self._site.text(each) for each in node.args]
            span = self._site.span(node.args[0])[0], self._site.span(node.args[-1])[1]
            for rotated in (texts[1:] + texts[:1], texts[-1:] + texts[:-1]):
                yield self._site.replacing(7, self._blamed, span, ", ".join(rotated))

    def _with_operator(self, cost: float, node: Compound, operator: str) -> Change:
        text, start, end = self._site.clause.source.text, node.name_start, node.name_end
        if node.notation is Notation.INFIX:
            # Symbols would fuse with a neighbouring symbol, and letters with a neighbouring name.
            is_apart = text[start - 1].isspace() and text[end].isspace()
            is_between_names = all(each.isalnum() or each in " _)" for each in (text[start - 1], text[end]))
            if not is_apart and (operator.isalpha() or not is_between_names):
                operator = " " * (not text[start - 1].isspace()) + operator + " " * (not text[end].isspace())
        return self._site.replacing(cost, self._blamed, (start, end), operator)

    def _swaps(self, nodes: Sequence[Node], cost: float) -> Iterator[Change]:
        site = self._site
        for first, second in combinations(nodes, 2):
            (start, first_end), (second_start, end) = site.span(first), site.span(second)
            if site.text(first) != site.text(second):
                swapped = site.text(second) + site.clause.source.text[first_end:second_start] + site.text(first)
                yield site.replacing(cost, self._blamed, (start, end), swapped)

    def _bar(self, cell: Compound) -> int | None:
        """Where the `|` after the cell's element stands."""
        found = self._site.clause.source.text.find("|", self._site.span(cell.args[0])[1], cell.args[1].start)
        return found if found >= 0 else None

    def _of_cell(self, cell: Compound, is_whole_list: bool) -> Iterator[Change]:
        if cell.notation is not Notation.LIST:
            return
        site, (item, rest) = self._site, cell.args
        if (bar := self._bar(cell)) is not None:
            yield site.replacing(6, self._blamed, (bar, bar + 1), ",")
            yield from self._swaps([item, rest], 6.5)
            if is_whole_list:
                yield self._to(8.5, cell, site.text(rest))
            return
        items, tail = list_parts(rest)
        if len(items) == 1 and type(tail) is EmptyList and type(rest) is Compound and self._bar(rest) is None:
            yield from self._bar_for_comma(item, items[0])
        if not items and type(tail) is EmptyList:
            end = site.span(item)[1]
            yield site.replacing(7, self._blamed, (end, end), "|_")
            yield from (site.replacing(8, self._blamed, (end, end), f"|{name}") for name in self._names)
            if is_whole_list:
                yield self._to(6, cell, site.text(item))
                yield self._to(4 if site.text(item) == "_" else 7, cell, "[]")
        elif items and type(rest) is Compound:
            yield from self._swaps([item, items[0]], 5.5)

    def _bar_for_comma(self, item: Node, last: Node) -> Iterator[Change]:
        site = self._site
        start, end = site.span(item)[1], site.span(last)[0]
        between = site.clause.source.text[start:end]
        if "," in between and (type(last) in (Variable, EmptyList) or _is_cell(last)):
            bar = "|" if between in (",", ", ") else between.replace(",", "|", 1)
            yield site.replacing(2.5, self._blamed, (start, end), bar)


def _is_cell(node: Node) -> bool:
    return type(node) is Compound and node.name == CONS
