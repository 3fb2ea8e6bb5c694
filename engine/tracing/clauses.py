"""The clauses of a predicate that match a goal or nearly do, and their numbers."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import islice
from typing import Any, Final

from plint.engine._kernel import subsume
from plint.engine.bindings import can_unify
from plint.engine.clock import clock
from plint.engine.database import renamed
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.tracing.steps import ClauseUse
from plint.grammar.terms import Term, Var, deref, new_var

_NEAREST: Final = 3
# For each argument of the goal, so many of the clauses that agree with it are compared.
_MOST_COMPARED: Final = 500
_LONGEST_MISSPELLING: Final = 40
_AGREES: Final = 8
_MISSPELT: Final = 3
_MISPLACED: Final = 1


class Numbering:
    def __init__(self) -> None:
        self._numbers: dict[Predicate, tuple[int, dict[StoredClause, int]]] = {}

    def of(self, predicate: Predicate) -> dict[StoredClause, int]:
        """From 1, as its clauses stand now."""
        generation, numbers = self._numbers.get(predicate, (-1, {}))
        if generation != predicate.generation:
            numbers = {clause: number for number, clause in enumerate(predicate.clauses, 1)}
            self._numbers[predicate] = predicate.generation, numbers
        return numbers

    def use(self, predicate: Predicate, clause: StoredClause) -> ClauseUse:
        """The number is 0 if the clause has been retracted."""
        return clause_use(predicate, self.of(predicate).get(clause, 0), clause)


def clause_use(predicate: Predicate, number: int, clause: StoredClause) -> ClauseUse:
    return ClauseUse(f"{predicate.name}/{predicate.arity}", number, clause.origin)


def candidate_clauses(goal: Term, predicate: Predicate) -> Iterator[StoredClause]:
    """In order and by the logical update view, all that match and some that do not."""
    arguments = goal[1:] if type(goal) is list else ()
    for clause in predicate.candidates(arguments):
        if not predicate.single_sided or subsume(clause.head, arguments, clause.size):
            yield clause


def matching_clauses(goal: Term, predicate: Predicate) -> list[StoredClause]:
    found = []
    for clause in candidate_clauses(goal, predicate):
        clock.charge(1)
        if can_unify(goal, renamed(predicate, clause)[0]):
            found.append(clause)
    return found


def nearest_clauses(goal: Any, predicate: Predicate, facts_only: bool) -> list[tuple[StoredClause, str]]:
    """Those that miss the goal by least, each with how it differs."""
    if type(goal) is not list:
        return []
    compared = dict.fromkeys(islice(predicate.clauses, _MOST_COMPARED))
    for position in range(1, len(goal)):
        looser = [part if place in (0, position) else new_var() for place, part in enumerate(goal)]
        compared |= dict.fromkeys(islice(candidate_clauses(looser, predicate), _MOST_COMPARED))
    clock.charge(len(compared))
    heads = {clause: renamed(predicate, clause)[0] for clause in compared if clause.body == "true" or not facts_only}
    likeness = {clause: _likeness(goal, head) for clause, head in heads.items() if not can_unify(goal, head)}
    best = max(likeness.values(), default=0)
    nearest = [clause for clause, value in likeness.items() if value == best and (best or not facts_only)]
    return [(clause, _difference(goal, heads[clause])) for clause in nearest[:_NEAREST]]


def _likeness(goal: Any, head: Any) -> int:
    total = 0
    for given, offered in zip(map(deref, goal[1:]), head[1:], strict=True):
        if isinstance(given, Var):
            continue
        if can_unify(given, offered):
            total += _AGREES
        elif type(given) is str and type(offered) is str and _are_spelt_alike(given, offered):
            total += _MISSPELT
        elif type(given) is not list and given in head[1:]:
            total += _MISPLACED
    return total


def _are_spelt_alike(left: str, right: str) -> bool:
    if max(len(left), len(right)) > _LONGEST_MISSPELLING:
        return False
    return SequenceMatcher(None, left.lower(), right.lower()).ratio() >= 0.75


def _difference(goal: Any, head: Any) -> str:
    positions = [str(number) for number in range(1, len(goal)) if not can_unify(goal[number], head[number])]
    if not positions:
        return "each argument fits, but not all at once"
    return f"differs in argument{'s' * (len(positions) > 1)} {', '.join(positions)}"
