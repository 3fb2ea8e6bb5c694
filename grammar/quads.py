"""Scryer Prolog's quads: `?- Goal.` in a file is an example, which loading skips with the answers that follow it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound

_ANSWERS = frozenset(
    {("true", 0), ("false", 0), ("...", 0), ("loops", 0), ("=", 2), (",", 2), (";", 2), ("|", 2), ("throw", 1)}
    | {("error", 2), ("instantiation_error", 0), ("type_error", 2), ("domain_error", 2), ("syntax_error", 1)}
    | {("representation_error", 1), ("resource_error", 1), ("uninstantiation_error", 1)}
)


def is_in_quad(clause: Clause, follows_quad: bool) -> bool:
    match clause.term:
        case Compound("?-", (_,)):
            return True
        case Compound(name, args):
            return follows_quad and (name, len(args)) in _ANSWERS
        case Atom(name):
            return follows_quad and (name, 0) in _ANSWERS
    return False


def without_quads(clauses: Iterable[Clause]) -> Iterator[Clause]:
    in_quad = False
    for clause in clauses:
        if not (in_quad := is_in_quad(clause, in_quad)):
            yield clause
