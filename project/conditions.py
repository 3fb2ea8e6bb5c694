"""Conditional compilation: decides `:- if(Goal)` where the text and the dialect can tell."""

from __future__ import annotations

from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Atom, Compound, Node
from plint.project.declarations import specification_of

_DEEPEST = 20


class Conditions:
    """Follows the directives of one file. `holds` is None where the clauses may or may not be loaded."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        # For each open `if`: whether the text around it holds, and whether an earlier branch was taken.
        self._open: list[tuple[bool | None, bool | None]] = []
        self.holds: bool | None = True

    def follow(self, goal: Node) -> bool:
        """False if the directive is of another kind."""
        match goal:
            case Compound("if", (condition,)):
                self._open.append((self.holds, False))
                self._branch(decided(condition, self._dialect))
            case Compound("elif", (condition,)) if self._open:
                self._branch(decided(condition, self._dialect))
            case Atom("else") if self._open:
                self._branch(True)
            case Atom("endif") if self._open:
                self.holds = self._open.pop()[0]
            case _:
                return False
        return True

    def _branch(self, condition: bool | None) -> None:
        outer, taken = self._open[-1]
        self.holds = _both(outer, _both(_opposite(taken), condition))
        self._open[-1] = outer, _opposite(_both(_opposite(taken), _opposite(condition)))


def decided(goal: Node, dialect: Dialect, depth: int = 0) -> bool | None:
    """Whether the condition holds, if the text and the dialect can tell."""
    match goal if depth < _DEEPEST else None:
        case Atom("true" | "fail" | "false" as name):
            return name == "true"
        case Compound("\\+", (inner,)):
            return _opposite(decided(inner, dialect, depth + 1))
        case Compound(",", (left, right)):
            return _both(decided(left, dialect, depth + 1), decided(right, dialect, depth + 1))
        case Compound("current_prolog_flag", (Atom("dialect"), Atom(name))):
            own = dict(dialect.profile.flags).get("dialect")
            return None if own is None else name == own
        case Compound("exists_source", (named,)) if (file := specification_of(named)) and file.alias == "library":
            return True if system_of(dialect).library(file.path) else None
    return None


def _opposite(truth: bool | None) -> bool | None:
    return None if truth is None else not truth


def _both(one: bool | None, other: bool | None) -> bool | None:
    return False if one is False or other is False else one and other
