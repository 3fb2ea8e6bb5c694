"""Variable names that a person can follow: the query's own, and each clause's with the number of its use."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.copying import copy_term, term_variables, variant_key
from plint.engine.database import compile_clause, renamed
from plint.engine.errors import PrologError
from plint.engine.loading.grammar_rules import translate_rule
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.protocol import Sources
from plint.engine.state import state
from plint.grammar.reader import read_clauses
from plint.grammar.syntax import to_term
from plint.grammar.terms import Term, Var, deref
from plint.grammar.writer import TooLong, WriteOptions, letter_name, write_term

_LONGEST_GOAL: Final = 300
_LONGEST_CLAUSE: Final = 20_000


class Names:
    def __init__(self, sources: Sources, query: dict[str, Var]) -> None:
        self._sources = sources
        self._taken = set(query)
        self._names = {variable: name for name, variable in query.items()}
        self._unnamed = 0
        self._as_written: dict[StoredClause, list[str]] = {}

    def text(self, term: Term, priority: int = 999) -> str:
        options = WriteOptions(
            quoted=True,
            spaced=True,
            priority=priority,
            operators=state.operators,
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

    def name_clause(self, predicate: Predicate, clause: StoredClause, head: Term, body: Term, suffix: str) -> None:
        """Names the variables of a new copy of a clause."""
        variables = term_variables([":-", head, body])
        if clause not in self._as_written:
            found = self._names_in_source(predicate, clause) if variables else None
            self._as_written[clause] = found or [letter_name(number) for number in range(len(variables))]
        for variable, name in zip(variables, self._as_written[clause], strict=True):
            if name != "_":
                self._names[variable] = name + "_" * (name + suffix in self._taken and bool(suffix)) + suffix

    def _new_name(self, variable: Var) -> str:
        if variable not in self._names:
            self._unnamed += 1
            self._names[variable] = f"_{self._unnamed}"
        return self._names[variable]

    def _names_in_source(self, predicate: Predicate, clause: StoredClause) -> list[str] | None:
        """The database keeps no names, so the clause is read again. None if expansion has made it another."""
        if clause.origin is None or (text := self._sources.texts.get(clause.origin[0])) is None:
            return None
        start = clause.origin[1]
        source = next(read_clauses("", text[start : start + _LONGEST_CLAUSE], state.read_settings), None)
        if source is None or source[1].term is None:
            return None
        written: dict[str, Var] = {}
        term = to_term(source[1].term, written)
        names = {variable: name for name, variable in written.items()}
        try:
            match term:
                case ["-->", head, body]:
                    anonymous = set(term_variables(term))
                    term = translate_rule(head, body)
                    added = [variable for variable in term_variables(term) if variable not in anonymous]
                    spare = (name for number in range(len(added) + len(written)) if (name := f"S{number}") not in written)
                    names |= dict(zip(added, spare, strict=False))
            again = compile_clause(term, clause.module)[2]
        except PrologError:
            return None
        if variant_key(["", *renamed(predicate, again)], _LONGEST_CLAUSE) != variant_key(
            ["", *renamed(predicate, clause)], _LONGEST_CLAUSE
        ):
            return None
        return [names.get(variable, "_") for variable in term_variables(deref(term))]
