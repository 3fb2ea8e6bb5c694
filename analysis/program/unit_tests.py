"""Recognises the clauses that are plunit tests."""

from __future__ import annotations

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.inventory import TEST_MODULE_PREFIX
from plint.grammar.syntax import Compound, subterms


def is_test(clause: NormalClause) -> bool:
    """Whether it is a unit test, which may do odd things on purpose."""
    return clause.key is not None and clause.key.name == "test" and clause.module.startswith(TEST_MODULE_PREFIX)


def expects_error(clause: NormalClause) -> bool:
    """Whether it is a unit test that passes by raising."""
    if clause.key is None or (clause.key.name, clause.key.arity) != ("test", 2):
        return False
    return any(type(part) is Compound and part.name in ("error", "throws") for part in subterms(clause.args[1]))
