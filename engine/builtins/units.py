"""Finds a program's plunit tests: the clauses of test/1 and test/2 in the modules that `begin_tests` has opened."""

from __future__ import annotations

from typing import NamedTuple

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list
from plint.engine.copying import copy_term
from plint.engine.database import renamed
from plint.engine.registry import anything, builtin
from plint.engine.state import state
from plint.grammar.terms import NIL, Term


class UnitTest(NamedTuple):
    unit: str
    module: str
    unit_options: Term
    name: Term
    options: Term
    body: Term
    origin: tuple[str, int]


def unit_tests() -> list[UnitTest]:
    """Unit by unit, in the order of the text."""
    tests = []
    for name, unit_options in state.kept("units").items():
        found = []
        for key, predicate in state.database.module(name).predicates.items():
            for clause in predicate.clauses if key in (("test", 1), ("test", 2)) else ():
                head, body = renamed(predicate, clause)
                if clause.origin is not None and isinstance(head, list) and not predicate.single_sided:
                    options = head[2] if len(head) == 3 else NIL
                    unit = name.removeprefix("plunit_")
                    found.append(UnitTest(unit, name, copy_term(unit_options), head[1], options, body, clause.origin))
        tests += sorted(found, key=lambda test: test.origin)
    return tests


@builtin("$unit_tests", anything)
def list_unit_tests(tests: Term) -> bool:
    return unify(tests, new_list([["test", *test[:-1]] for test in unit_tests()]))
