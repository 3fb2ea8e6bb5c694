"""Conditional compilation: decides `:- if(Goal)` where the text and the dialect can tell."""

from __future__ import annotations

from collections.abc import Sequence

from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Atom, Compound, Node
from plint.project.declarations import indicators, loads_in, specification_of

_DEEPEST = 20


class Conditions:
    """Follows the directives of one file. `holds` is None where the clauses may or may not be loaded."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        # For each open `if`: whether the text around it holds, and whether an earlier branch was taken.
        self._open: list[tuple[bool | None, bool | None]] = []
        self.holds: bool | None = True
        # The other directives that have surely run.
        self._before: list[Node] = []

    def follow(self, goal: Node) -> bool:
        """False if the directive is of another kind."""
        match goal:
            case Compound("if", (condition,)):
                self._open.append((self.holds, False))
                self._branch(decided(condition, self._dialect, self._before))
            case Compound("elif", (condition,)) if self._open:
                self._branch(decided(condition, self._dialect, self._before))
            case Atom("else") if self._open:
                self._branch(True)
            case Atom("endif") if self._open:
                self.holds = self._open.pop()[0]
            case _:
                if self.holds:
                    self._before.append(goal)
                return False
        return True

    def _branch(self, condition: bool | None) -> None:
        outer, taken = self._open[-1]
        self.holds = _both(outer, _both(_opposite(taken), condition))
        self._open[-1] = outer, _opposite(_both(_opposite(taken), _opposite(condition)))


def decided(goal: Node, dialect: Dialect, before: Sequence[Node] = (), depth: int = 0) -> bool | None:
    """Whether the condition holds, if the text and the dialect can tell. `before` are the directives that have run."""
    match goal if depth < _DEEPEST else None:
        case Atom("true" | "fail" | "false" as name):
            return name == "true"
        case Compound("\\+", (inner,)):
            return _opposite(decided(inner, dialect, before, depth + 1))
        case Compound(",", (left, right)):
            return _both(decided(left, dialect, before, depth + 1), decided(right, dialect, before, depth + 1))
        case Compound("current_prolog_flag", (Atom("dialect"), Atom(name))):
            own = dict(dialect.profile.flags).get("dialect")
            return None if own is None else name == own
        case Compound("exists_source", (named,)) if (file := specification_of(named)) and file.alias == "library":
            return True if system_of(dialect).library(file.path) else None
        case Compound("current_predicate", (named,)):
            asked = next(indicators(named, heads=False), None)
            if asked and asked.module is None and _is_imported(asked.name, asked.arity, dialect, before):
                return True
    return None


def _is_imported(name: str, arity: int, dialect: Dialect, directives: Sequence[Node]) -> bool:
    """From one of the system's libraries."""
    for load in [load for goal in directives for load in loads_in(goal)]:
        file, exported = load.specification, load.exported_name(name, arity)
        is_sure = not (load.optional or load.into) and (load.lists_imports or load.goal.name != "autoload")
        library = system_of(dialect).library(file.path) if is_sure and file and file.alias == "library" else None
        if library and exported and library.export(exported, arity):
            return True
    return False


def _opposite(truth: bool | None) -> bool | None:
    return None if truth is None else not truth


def _both(one: bool | None, other: bool | None) -> bool | None:
    return False if one is False or other is False else one and other
