"""Recognises the clauses that are plunit tests."""

from __future__ import annotations

from dataclasses import replace

from plint.analysis.program.goals import NormalClause
from plint.analysis.program.inventory import TEST_MODULE_PREFIX
from plint.grammar.syntax import Compound, Node, Variable, list_parts, subterms


def is_test(clause: NormalClause) -> bool:
    """Whether it is a unit test, which may do odd things on purpose."""
    return clause.key is not None and clause.key.name == "test" and clause.module.startswith(TEST_MODULE_PREFIX)


def expects_error(clause: NormalClause) -> bool:
    """Whether it is a unit test that passes by raising."""
    if clause.key is None or (clause.key.name, clause.key.arity) != ("test", 2):
        return False
    return any(type(part) is Compound and part.name in ("error", "throws") for part in subterms(clause.args[1]))


def expected_errors(clause: NormalClause) -> list[Node]:
    """The terms that a unit test is to throw."""
    balls: list[Node] = []
    for option in list_parts(clause.args[1])[0] or [clause.args[1]] if expects_error(clause) else ():
        match option:
            case Compound("throws", (ball,)):
                balls.append(ball)
            case Compound("error", (formal, *_)):
                balls.append(replace(option, args=(formal, Variable(option.end, option.end, "_"))))
    return balls
