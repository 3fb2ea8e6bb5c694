"""A candidate repair, and the view of a clause from which candidates are made."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final, NamedTuple

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.program import Program
from plint.grammar.syntax import Compound, Node, operands
from plint.project.findings import Edit
from plint.project.outline import Kind

# The arguments at these positions are goals.
GOAL_ARGUMENTS: Final[Mapping[tuple[str, int], tuple[int, ...]]] = {
    (",", 2): (0, 1),
    (";", 2): (0, 1),
    ("->", 2): (0, 1),
    ("*->", 2): (0, 1),
    ("\\+", 1): (0,),
    ("not", 1): (0,),
    ("once", 1): (0,),
    ("{}", 1): (0,),
    ("forall", 2): (0, 1),
    ("findall", 3): (1,),
    ("bagof", 3): (1,),
    ("setof", 3): (1,),
}
_VARIABLE: Final = re.compile(r"\b[A-Z_]\w*")
# A variable that occurs once is nearly always part of the mistake, and seldom part of the repair.
_COST_OF_A_SINGLETON: Final = 2.5


class Splice(NamedTuple):
    """Text that replaces a span of a file."""

    path: str
    start: int
    end: int
    text: str

    def overlaps(self, other: Splice) -> bool:
        return self.path == other.path and self.start <= other.end and other.start <= self.end


class Change(NamedTuple):
    # About the negative logarithm of the chance that this is the mistake. The search goes from the least up.
    cost: float
    title: str
    site: Site
    # The goal or head that is blamed. None for the clause as a whole.
    node: Node | None
    splices: tuple[Splice, ...]
    # For a change to the list of clauses: a clause or a new text, and its rank among the others, or None to drop it.
    placement: tuple[Site | str, float | None] | None = None

    @property
    def adds_clause(self) -> bool:
        return self.placement is not None and isinstance(self.placement[0], str)


@dataclass(frozen=True, eq=False)
class Site:
    """A clause that may be changed."""

    program: Program
    clause: NormalClause

    @cached_property
    def offset(self) -> int:
        return self.program.files[self.path].offsets[self.clause.source]

    @property
    def path(self) -> str:
        return self.clause.source.path

    @property
    def origin(self) -> tuple[str, int]:
        """How the engine names the clause."""
        return self.path, self.offset

    @property
    def is_grammar_rule(self) -> bool:
        return self.clause.kind is Kind.GRAMMAR

    @cached_property
    def head(self) -> Node:
        assert self.clause.head is not None
        return self.clause.head

    @cached_property
    def body(self) -> Node | None:
        term = self.clause.source.term
        return term.args[1] if self.clause.kind is not Kind.FACT and type(term) is Compound else None

    @cached_property
    def conjunctions(self) -> list[list[Node]]:
        """The goals of the body, and then those of each branch, negation and all-solutions call in it."""
        found = [operands(self.body, ",")] if self.body else []
        for goals in found:
            for goal in goals:
                found += [operands(inner, ",") for inner in goal_arguments(goal)]
        return found

    @cached_property
    def simple_goals(self) -> list[Node]:
        return [goal for goals in self.conjunctions for goal in goals if not goal_arguments(goal)]

    @cached_property
    def occurrences(self) -> Counter[str]:
        return Counter(variable.name for variable in self.clause.source.variables if variable.name != "_")

    @cached_property
    def singletons(self) -> frozenset[str]:
        return frozenset(name for name, count in self.occurrences.items() if count == 1 and name[0] != "_")

    def text(self, node: Node) -> str:
        """With any parentheses around it."""
        return self.clause.source.text[slice(*self.span(node))]

    def span(self, node: Node) -> tuple[int, int]:
        return self.clause.source.outer_span(node)

    def replacing(self, cost: float, node: Node, span: tuple[int, int], new: str, title: str = "") -> Change:
        """Puts `new` in place of a span of the clause. With no title, it is told by what becomes of `node`."""
        start, end = span
        whole = self.clause.source.text
        if not title:
            changed = one_line(whole[node.start : start] + new + whole[end : node.end])
            title = f"change {one_line(whole[node.start : node.end])} to {changed}"
        cost += self.cost_of_singletons(whole[start:end], new)
        return Change(cost, title, self, node, (Splice(self.path, self.offset + start, self.offset + end, new),))

    def editing(self, cost: float, node: Node | None, title: str, edits: Iterable[Edit]) -> Change:
        splices = tuple(
            Splice(self.path, shift + edit.place.start, shift + edit.place.end, edit.text)
            for edit in edits
            for shift in [self.program.files[self.path].offsets[edit.place.clause] if edit.place.clause else 0]
        )
        return Change(cost, title, self, node, splices)

    def cost_of_singletons(self, removed: str, added: str) -> float:
        """Positive if the change makes variables occur once, and negative if it cures that."""
        difference = Counter(_VARIABLE.findall(added))
        difference.subtract(_VARIABLE.findall(removed))
        cost = 0
        for name, more in difference.items():
            before = self.occurrences[name]
            if name[0] != "_":
                cost += (before + more == 1) - (before == 1)
            elif name != "_" and more > 0:
                cost += 1
        return cost * _COST_OF_A_SINGLETON


def goal_arguments(goal: Node) -> list[Node]:
    if type(goal) is not Compound:
        return []
    return [goal.args[position] for position in GOAL_ARGUMENTS.get((goal.name, len(goal.args)), ())]


def one_line(text: str) -> str:
    return " ".join(text.split())


def changed_clauses(sites: Sequence[Site], changes: Iterable[Change]) -> list[str]:
    """The texts of a predicate's clauses after changes to it. A clause's rank is its offset, unless it has moved."""
    texts: dict[Site | str, str] = {site: site.clause.source.text for site in sites}
    ranks: dict[Site | str, float | None] = {site: site.offset for site in sites}
    inside: list[tuple[Splice, Site]] = []
    for change in changes:
        if change.placement:
            ranks[change.placement[0]] = change.placement[1]
        else:
            inside += [(splice, change.site) for splice in change.splices]
    for (_, start, end, new), site in sorted(inside, key=lambda pair: pair[0], reverse=True):
        # What lies beyond the period is a comment.
        if end - site.offset < len(site.clause.source.text):
            texts[site] = texts[site][: start - site.offset] + new + texts[site][end - site.offset :]
    kept = sorted(((rank, clause) for clause, rank in ranks.items() if rank is not None), key=lambda pair: pair[0])
    return [clause if isinstance(clause, str) else texts[clause] for _, clause in kept]
