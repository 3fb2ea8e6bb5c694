"""Which arguments a predicate calls, where its declaration says only `:`. It goes by the text of the clauses alone."""

from __future__ import annotations

from collections.abc import Sequence

from plint.grammar.syntax import Compound, Node, Variable
from plint.project.outline import Entry, Kind

# The positions of the arguments that each runs as goals.
_GOAL_POSITIONS = {
    **dict.fromkeys([(",", 2), (";", 2), ("->", 2), ("*->", 2), ("forall", 2), ("call_cleanup", 2)], (0, 1)),
    **dict.fromkeys([("\\+", 1), ("once", 1), ("ignore", 1), ("call", 1)], (0,)),
    **dict.fromkeys([("findall", 3), ("findall", 4), ("aggregate_all", 3), ("with_mutex", 2)], (1,)),
    **dict.fromkeys([("catch", 3), ("catch_with_backtrace", 3)], (0, 2)),
    ("setup_call_cleanup", 3): (0, 1, 2),
}


def refined(meta: tuple[str, ...], clauses: Sequence[Entry]) -> tuple[str, ...]:
    """Each `:` becomes a number, if every clause takes any term there and those that call it do so alike."""
    return tuple(_specifier(position, clauses) if each == ":" else each for position, each in enumerate(meta))


def _specifier(position: int, clauses: Sequence[Entry]) -> str:
    counts: set[int] = set()
    for clause in clauses:
        head = clause.head
        if (
            clause.kind is Kind.GRAMMAR
            or type(head) is not Compound
            or type(taken := head.args[position]) is not Variable
        ):
            return ":"
        counts |= _added_arguments(taken.name, clause.body) if clause.body and taken.name != "_" else set()
    return str(counts.pop()) if len(counts) == 1 and max(counts) <= 9 else ":"


def _added_arguments(variable: str, body: Node) -> set[int]:
    """For each call of the variable, how many arguments it is given."""
    counts, pending = set(), [body]
    while pending:
        match pending.pop():
            case Variable(name) if name == variable:
                counts.add(0)
            case Compound("call", (Variable(name), *added)) if name == variable:
                counts.add(len(added))
            case Compound(name, args):
                pending += [args[position] for position in _GOAL_POSITIONS.get((name, len(args)), ())]
    return counts
