"""Small changes to a loaded program, which cost the clauses that change and not a new load.

They are made at the start of a run, and so are rolled back like any change that a query makes. Directives do not run
again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, Final

from plint.engine.bindings import trail, undo_to
from plint.engine.clock import clock
from plint.engine.database import compile_clause
from plint.engine.errors import PrologError
from plint.engine.loading.expansion import expand_term
from plint.engine.loading.finding import mentions_setarg
from plint.engine.loading.loader import Loader
from plint.engine.observing import PROBE
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.protocol import GoalSite, NewText
from plint.engine.standard import term_of
from plint.grammar.reader import read_clauses, read_term
from plint.grammar.terms import Var

_MOST_KEPT_CLAUSES: Final = 2000


class BadEdit(ValueError):
    """There is no clause at the place, or a text is not one clause for the same predicate."""


class Editor:
    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self._owners: dict[tuple[str, int] | None, Predicate] = {}
        self._texts: dict[tuple[str, int], str] = {}
        # So that a clause which many versions share is read and compiled once.
        self._clauses: dict[tuple[Any, ...], tuple[StoredClause, bool]] = {}

    def redefine(self, place: tuple[str, int], texts: Sequence[str]) -> None:
        """Gives these clauses to the predicate that has one at the place."""
        predicate = self._owner(place)
        repeats: Counter[str] = Counter()
        made = []
        for text in texts:
            repeats[text] += 1
            made.append(self._clause(place, predicate, text, repeats[text]))
        if len(kinds := {single_sided for _, single_sided in made}) > 1:
            raise BadEdit("a predicate cannot have both `:-` and `=>` clauses")
        self._replace(predicate, [clause for clause, _ in made])
        predicate.single_sided = any(kinds)

    def probe(self, site: GoalSite) -> None:
        """Has the run note each port of the goal."""
        place = (site.path, site.clause)
        predicate = self._owner(place)
        text = self._written(place)
        text = f"{text[: site.start]} '{PROBE}'(({text[site.start : site.end]})){text[site.end :]}"
        self._rewrite(place, predicate, text)

    def revise(self, clauses: Sequence[NewText]) -> None:
        """Raises `BadEdit` unless loading the files with these clauses in them would give the same program."""
        database = self._loader.database
        for path, offset, text in clauses:
            predicate = self._owner((path, offset))
            if not text.endswith(".") or "%" in text.rpartition("\n")[2]:
                raise BadEdit(f"{text} does not end as a clause does")
            # Whether a lambda is compiled depends on the libraries that were loaded before its clause.
            if ">>" in text or mentions_setarg(text) or self._loader.goals_run.may_reach(predicate.name, database):
                raise BadEdit(f"loading may depend on {predicate.name}/{predicate.arity}")
            if self._loader.goals_run.has_hooks and not self._expands_as_before((path, offset), predicate):
                raise BadEdit("the hooks have changed since the clause was loaded")
            self._rewrite((path, offset), predicate, text)

    def _expands_as_before(self, place: tuple[str, int], predicate: Predicate) -> bool:
        again, _ = self._clause(place, predicate, self._written(place), 1)
        loaded = [(each.head, each.body) for each in predicate.clauses if each.origin == place]
        return loaded == [(again.head, again.body)]

    def _written(self, place: tuple[str, int]) -> str:
        if place not in self._texts:
            settings, _, source = self._loader.reading_at(*place)
            self._texts[place] = next(read_clauses(place[0], source[place[1] :], lambda: settings))[1].text
        return self._texts[place]

    def _rewrite(self, place: tuple[str, int], predicate: Predicate, text: str) -> None:
        new, single_sided = self._clause(place, predicate, text, 1)
        if single_sided != predicate.single_sided or sum(each.origin == place for each in predicate.clauses) != 1:
            raise BadEdit("the clause is not loaded as it is written")
        self._replace(predicate, [new if clause.origin == place else clause for clause in predicate.clauses])

    def _owner(self, place: tuple[str, int]) -> Predicate:
        if not self._owners:
            predicates = self._loader.database.predicates()
            self._owners = {clause.origin: predicate for predicate in predicates for clause in predicate.clauses}
        if place not in self._owners:
            raise BadEdit(f"no clause was loaded from offset {place[1]} of {place[0]}")
        return self._owners[place]

    def _replace(self, predicate: Predicate, clauses: list[StoredClause]) -> None:
        self._loader.database.will_change(predicate)
        predicate.clear()
        for clause in clauses:
            predicate.add(clause)

    def _clause(
        self, place: tuple[str, int], predicate: Predicate, text: str, repeat: int
    ) -> tuple[StoredClause, bool]:
        key = (place, text, repeat)
        if key not in self._clauses:
            if len(self._clauses) == _MOST_KEPT_CLAUSES:
                self._clauses.clear()
            mark = len(trail)
            try:
                with clock.refunded():
                    self._clauses[key] = self._compiled(place, predicate, text)
            except PrologError:
                raise BadEdit(f"Prolog refuses the clause {text}") from None
            finally:
                undo_to(mark)
        return self._clauses[key]

    def _compiled(self, place: tuple[str, int], predicate: Predicate, text: str) -> tuple[StoredClause, bool]:
        settings, module, _ = self._loader.reading_at(*place)
        node = read_term(text, settings).term
        names: dict[str, Var] = {}
        terms = [] if node is None else expand_term(term_of(node, text, names), module)
        if len(terms) != 1:
            raise BadEdit(f"{text} is not one clause")
        owner, key, clause, single_sided = compile_clause(terms[0], module, names)
        if owner.home(key) != (predicate.module, (predicate.name, predicate.arity)):
            raise BadEdit(f"{text} is not a clause of {predicate.name}/{predicate.arity}")
        clause.origin = place
        return clause, single_sided
