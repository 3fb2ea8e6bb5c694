import doctest
import subprocess
import sys

import pytest

import plint
from harness.tools import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_documented_examples():
    failed, attempted = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False, encoding="utf-8")
    assert attempted > 10 and failed == 0


def test_importing_plint_loads_nothing_else():
    code = "import sys; old = set(sys.modules); import plint; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert sorted(loaded) == ["plint", "plint._compiled"]


def test_a_folder_is_linted_under_its_configuration(tmp_path):
    (tmp_path / "plint.toml").write_text('exclude = ["vendor.pl"]')
    for name in ("b.pl", "a.pl", "vendor.pl"):
        (tmp_path / name).write_text("p(X).\n")
    (tmp_path / "script.pl").write_text("use strict;\n")
    found = [(finding.location.path, finding.rule) for finding in plint.lint(tmp_path)]
    assert found == [(str(tmp_path / name), "singleton-variable") for name in ("a.pl", "b.pl")]
    assert plint.lint("a.pl", ignore=["singleton-variable"]) == []


def test_a_finding_carries_its_witness():
    text = "e(a, b).\np(X, Y) :- e(X, Y).\np(X, Z) :- p(X, Y), e(Y, Z).\n"
    [finding] = plint.lint("p.pl", text=text, select=["left-recursion"])
    assert finding.witness.outcome.value == "loops"


def test_text_loads_the_files_beside_its_path(tmp_path):
    (tmp_path / "facts.pl").write_text("n(1). n(2). n(3).")
    result = plint.query("main.pl", "?- n(X).", text=":- ensure_loaded(facts).", limit=2)
    assert [dict(answer.bindings) for answer in result.answers] == [{"X": "1"}, {"X": "2"}]
    assert result.outcome is plint.Outcome.MORE


def test_input_relations_come_from_a_folder(tmp_path):
    (tmp_path / "edge.facts").write_text("1\t2\n")
    text = ".decl edge(x: number, y: number)\n.input edge\n.decl to(y: number)\n.output to\nto(y) :- edge(_, y).\n"
    assert plint.model("p.dl", text=text, facts=tmp_path) == [plint.Model(("to(2)",))]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: plint.lint("absent.pl"), "no such file"),
        (lambda: plint.lint("binary.pl"), "binary"),
        (lambda: plint.query("binary.pl", "p"), "binary"),
        (lambda: plint.query(".", "p"), "not a regular file"),
        (lambda: plint.query("p.pl", " ", text=""), "empty"),
        (lambda: plint.query("p.pl", "p", text="", limit=-1), "negative"),
        (lambda: plint.query("p.pl", "p", text="", dialect="swipl"), "did you mean 'swi'"),
        (lambda: plint.lint("wrong/p.pl", text=""), "selekt"),
        (lambda: plint.model("p.pl", text="p."), "needs Datalog"),
        (lambda: plint.model("p.dl", text="q(a). p(X) :- q(Y)."), "line 1: X is unsafe"),
        (lambda: plint.model("p.dl", text="p :- not p."), "well-founded"),
    ],
)
def test_a_wrong_call_names_its_cause(call, words, tmp_path):
    (tmp_path / "binary.pl").write_bytes(bytes(500))
    (tmp_path / "wrong").mkdir()
    (tmp_path / "wrong/plint.toml").write_text("selekt = []")
    with pytest.raises(plint.Error, match=words):
        call()
