"""Goals as text that a person can follow: the query's own variables, and each clause's with the number of its use."""

from __future__ import annotations

from itertools import count
from typing import Any, Final

from plint.engine.copying import copy_term, term_variables
from plint.engine.database import renamed
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.run import current_run
from plint.grammar.terms import Term, Var, deref
from plint.grammar.writer import TooLong, WriteOptions, letter_name, write_term

_LONGEST_GOAL: Final = 300
# The writer sets these tight. In a goal they read better with room, down to this depth of nesting.
_DEEPEST_SPACED: Final = 6
_CONNECTIVES: Final = {",": (1000, ", "), "->": (1050, " -> "), "*->": (1050, " *-> "), ";": (1100, " ; ")}
_RELATIONS: Final = frozenset(
    {"=", "\\=", "==", "\\==", "=..", "is", "<", ">", "=<", ">=", "=:=", "=\\=", "@<", "@>", "@=<", "@>="}
    | {"#=", "#\\=", "#<", "#>", "#=<", "#>="}
)


class Names:
    def __init__(self, query: dict[str, Var]) -> None:
        self._taken = set(query)
        self._names = {variable: name for name, variable in query.items()}
        self._spare = (name for number in count(1) if (name := f"_{number}") not in query)

    def goal(self, term: Term) -> str:
        text = self._spaced(term, 999, _DEEPEST_SPACED)
        return text if len(text) <= _LONGEST_GOAL else text[:_LONGEST_GOAL] + "…"

    def text(self, term: Term, priority: int = 999) -> str:
        options = WriteOptions(
            quoted=True,
            spaced=True,
            priority=priority,
            operand=priority < 999,
            operators=current_run().operators,
            names=self._names,
            name_variable=self._new_name,
            max_length=_LONGEST_GOAL,
        )
        try:
            return write_term(term, options)
        except TooLong as long:
            return long.beginning[:_LONGEST_GOAL] + "…"

    def of(self, variable: Var) -> str | None:
        return self._names.get(variable)

    def snapshot(self, term: Term) -> Any:
        """A copy that outlives backtracking, whose variables have the same names."""
        twins: dict[Var, Any] = {}
        copy = copy_term(term, renamed=twins)
        self._names.update({twin: self._names[old] for old, twin in twins.items() if old in self._names})
        return copy

    def renamed(self, predicate: Predicate, clause: StoredClause, suffix: str) -> tuple[Term, Term]:
        """A new copy of a clause's head and body, whose variables have their names in the source and the suffix."""
        written: dict[Var, str] = {}
        head, body = renamed(predicate, clause, written)
        if len(written) < clause.size:
            written |= _made_up_names(head, body, written, is_asserted=clause.origin is None)
        for variable, name in written.items():
            while name + suffix in self._taken:
                name += "_"
            self._names[variable] = name + suffix
        return head, body

    def _spaced(self, term: Term, priority: int, depth: int) -> str:
        match deref(term):
            case [str(name), left, right] if depth and name in _CONNECTIVES:
                own, joint = _CONNECTIVES[name]
                text = self._spaced(left, own - 1, depth - 1) + joint + self._spaced(right, own, depth - 1)
                return f"({text})" if own > priority else text
            case ["\\+", negated] if depth:
                return "\\+ " + self._spaced(negated, 900, depth - 1)
            case [str(name), left, right] if name in _RELATIONS:
                return f"{self.text(left, 699)} {name} {self.text(right, 699)}"
        return self.text(term, priority)

    def _new_name(self, variable: Var) -> str:
        if variable not in self._names:
            self._names[variable] = next(self._spare)
        return self._names[variable]


def _made_up_names(head: Term, body: Term, written: dict[Var, str], is_asserted: bool) -> dict[Var, str]:
    """For the variables that occur twice and have no name: an asserted clause's, and a grammar rule's hidden ones."""
    seen: set[Var] = set()
    shared: set[Var] = set()
    parts = [head, body]
    while parts:
        if type(part := parts.pop()) is list:
            parts += part[1:]
        elif isinstance(part, Var):
            (shared if part in seen else seen).add(part)
    nameless = [each for each in term_variables(["", head, body]) if each in shared and each not in written]
    offered = (letter_name(number) if is_asserted else f"S{number}" for number in count())
    return dict(zip(nameless, (name for name in offered if name not in written.values()), strict=False))
