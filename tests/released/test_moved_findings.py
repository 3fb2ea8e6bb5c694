"""A baseline entry or a comment that an earlier analysis led to still matches, and hides nothing else."""

import json

import pytest

from harness.command import Folder
from plint.cli.batch.excerpts import line_digest

# The finding is left-recursion, on the fourth line.
PROGRAM = [
    "edge(a, b). edge(b, c).",
    "go(X) :- path(a, X).",
    "path(X, Y) :- edge(X, Y).",
    "path(X, Z) :- path(X, Y), edge(Y, Z).",
    "apart(X) :- edge(X, _).",
]
EARLIER = [
    ("no-base-case", 4, True),
    ("left-recursion", 3, True),
    ("cyclic-data", 3, True),
    ("left-recursion", 2, True),
    ("left-recursion", 5, False),
    ("singleton-variable", 4, False),
]


@pytest.fixture
def plint(tmp_path, monkeypatch):
    return Folder(tmp_path, monkeypatch)


def write_baseline(plint, rule, line):
    entry = {"path": "a.pl", "rule": rule, "within": line.partition("(")[0], "code": "old", "line": line_digest(line)}
    plint.write("old.jsonl", "\n".join(map(json.dumps, [{"format": "plint-baseline", "version": 1}, entry])))


@pytest.mark.parametrize(("rule", "line", "matches"), EARLIER)
def test_a_baseline_entry(plint, rule, line, matches):
    plint.write("a.pl", "\n".join(PROGRAM))
    write_baseline(plint, rule, PROGRAM[line - 1])
    assert plint.check("--baseline", "old.jsonl") == ([] if matches else [("a.pl", 4, "left-recursion")])


@pytest.mark.parametrize(("rule", "line", "matches"), EARLIER)
def test_a_comment(plint, rule, line, matches):
    lines = [text + f"  % plint: ignore[{rule}]" * (number == line) for number, text in enumerate(PROGRAM, 1)]
    plint.write("a.pl", "\n".join(lines))
    found = sorted(rule for _, _, rule in plint.check("--severity", "info", "--ignore", "unused-predicate"))
    assert found == ([] if matches else ["left-recursion", "unused-ignore"])


def test_the_entry_of_a_mended_line_does_not_accept_a_new_hazard(plint):
    plint.write("a.pl", "\n".join(PROGRAM))
    write_baseline(plint, "left-recursion", "path(X, Y) :- path(Y, X).")
    assert plint.check("--baseline", "old.jsonl") == [("a.pl", 4, "left-recursion")]


def test_a_comment_that_has_its_finding_takes_no_second_one(plint):
    plint.write("a.pl", "p(X) :- X is _ + 1.  % plint: ignore[unbound-arithmetic]\np(X) :- X is _ + 2.\n")
    assert plint.check() == [("a.pl", 2, "unbound-arithmetic")]
