"""The cases with tokens replaced at random: no rule fails on them, and no fix stops a clause from reading."""

import re
from random import Random

import pytest

from harness.findings import CASES, after, lint
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Outcome, QueryResult
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document

PROGRAMS = [case["text"] for case in CASES if "suffix" not in case and "syntax-error" not in case["finds"]]
TOKEN = re.compile(r"\w+|:-|,")
TERMS = ["X", "_", "0", "1.5", "[]", '"s"', "{a}", "(a;b)", "m:X", "X.y", "f()", "call(X)", "[X]>>a"]
GOALS = [
    "!",
    "G",
    "(a->b;c)",
    "m:G",
    "repeat",
    "fail",
    "format(X)",
    "bagof(X,Y^Z,L)",
    "X is Y",
    "X=[a|X]",
    "phrase(G,L)",
]


def mutated(text, random):
    token = random.choice(list(TOKEN.finditer(text)))
    choices = {":-": ["-->", "=>"], ",": [" ; ", " -> ", *(f", {goal}, " for goal in GOALS)]}.get(token[0], TERMS)
    return text[: token.start()] + random.choice(choices) + text[token.end() :]


def unreadable(text):
    return sum(clause.term is None for clause in Document("case.pl", Dialect.SWI).read(text).clauses)


@pytest.mark.parametrize("seed", range(4))
def test_no_rule_fails_and_no_fix_breaks_a_clause(seed):
    random, fixes = Random(seed), 0
    for _ in range(60):
        text = mutated(mutated(random.choice(PROGRAMS), random), random)
        for finding in lint(text, select=("all",), witness_steps=1500):
            # A constraint reads only with its import, which a file read on its own does not follow.
            for fix in (each for each in finding.fixes if "constraint" not in each.title and "#" not in text):
                fixes += 1
                assert unreadable(after(text, fix)) <= unreadable(text), (text, fix.title)
    assert fixes > 10


@pytest.mark.parametrize("budget", ["time", "memory"])
def test_a_witness_that_the_machine_could_not_finish_is_a_gap_and_no_finding(budget):
    workspace = Workspace([])
    workspace.set_text("walk.pl", "e(a, b). e(b, a).\nw(X, X).\nw(X, Z) :- e(X, Y), w(Y, Z).\n")
    examination = Linter(workspace).examine("walk.pl")
    verdicts = examination.settle(lambda _, goal, *rest: QueryResult(goal, (), Outcome.LIMIT, budget=budget), None)
    report = examination.report(verdicts)
    assert [(each.rule, budget in each.message) for each in report.diagnostics] == [("partly-checked", True)]
    assert not report.is_repeatable and not report.internal_errors
