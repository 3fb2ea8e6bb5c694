"""Finds a program's plunit tests: the clauses of test/1 and test/2 in the modules that `begin_tests` has opened."""

from __future__ import annotations

from typing import NamedTuple

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, text
from plint.engine.copying import copy_term
from plint.engine.database import renamed
from plint.engine.modules import current_database
from plint.engine.predicates import Predicate, StoredClause
from plint.engine.registry import Effect, anything, builtin, integer, proper_list
from plint.engine.run import current_run
from plint.grammar.terms import NIL, Term


class UnitTest(NamedTuple):
    unit: str
    module: str
    unit_options: Term
    name: Term
    options: Term
    body: Term


class TestClause(NamedTuple):
    origin: tuple[str, int]
    module: str
    predicate: Predicate
    clause: StoredClause

    def as_test(self) -> UnitTest:
        head, body = renamed(self.predicate, self.clause)
        assert isinstance(head, list)
        unit, unit_options = self.module.removeprefix("plunit_"), copy_term(current_run().kept("units")[self.module])
        return UnitTest(unit, self.module, unit_options, head[1], head[2] if len(head) == 3 else NIL, body)


def test_clauses() -> list[TestClause]:
    """Unit by unit, in the order of the text. A test's position is its index here."""
    tests = []
    for name in current_run().kept("units"):
        defined = current_database().module(name).predicates
        predicates = [defined[key] for key in (("test", 1), ("test", 2)) if key in defined]
        found = [
            TestClause(clause.origin, name, predicate, clause)
            for predicate in predicates
            for clause in predicate.clauses
            if clause.origin is not None and not predicate.single_sided
        ]
        tests += sorted(found, key=lambda test: test.origin)
    return tests


@builtin("$unit_tests", anything)
@builtin("$unit_tests", anything, proper_list)
def list_unit_tests(tests: Term, positions: list[int] | None = None) -> bool:
    found = test_clauses()
    chosen = found if positions is None else [found[at] for at in map(integer, positions) if 0 <= at < len(found)]
    return unify(tests, new_list([["test", *each.as_test()] for each in chosen]))


@builtin("$start_in", text, effect=Effect.STATE)
def start_in(folder: str) -> bool:
    """As if the program had been started in this folder."""
    files = current_run().streams.files
    files.start_folder = files.working_folder = files.absolute(folder)
    return True
