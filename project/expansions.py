"""Which terms and goals a program rewrites as it loads, going by the heads of its expansion hooks."""

from __future__ import annotations

from dataclasses import field

from plint.grammar.matching import can_match
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, Variable
from plint.project.declarations import unqualified
from plint.project.outline import Entry

HOOKS = frozenset({"term_expansion", "goal_expansion"})


@dataclass()
class Expansions:
    terms: list[Node] = field(default_factory=list)
    goals: set[tuple[str, int]] = field(default_factory=set)
    # A hook takes a variable, so only a run could tell what it rewrites.
    any_term: bool = False
    any_goal: bool = False

    def __bool__(self) -> bool:
        return bool(self.terms or self.goals or self.any_term or self.any_goal)

    def add(self, entry: Entry) -> None:
        if entry.name not in HOOKS or entry.arity not in (2, 4) or type(entry.head) is not Compound:
            return
        pattern = entry.head.args[0]
        if entry.name == "term_expansion":
            if _takes_any_clause(pattern):
                self.any_term = True
            else:
                self.terms.append(pattern)
        elif type(goal := unqualified(pattern)[1]) is Compound or type(goal) is Atom:
            self.goals.add((goal.name, len(goal.args) if type(goal) is Compound else 0))
        else:
            self.any_goal = True

    def extend(self, other: Expansions) -> None:
        self.terms += other.terms
        self.goals |= other.goals
        self.any_term |= other.any_term
        self.any_goal |= other.any_goal

    def rewrites(self, term: Node) -> bool:
        return any(can_match((pattern,), (term,)) for pattern in self.terms)


def _takes_any_clause(pattern: Node) -> bool:
    if type(pattern) is Compound and pattern.name in (":-", "-->", "=>", ":"):
        return all(type(part) is Variable for part in pattern.args)
    return type(pattern) is Variable
