"""`--engine swipl`, and plunit's verdicts on both engines."""

import shutil
import sys

import pytest

from harness.tools import ROOT, require

PROGRAM = """
:- op(200, xfy, ==>).
:- table path/2, win/1.
:- initialization(main).
main :- throw(never).
edge(a, b). edge(b, a).
path(X, Y) :- edge(X, Y) ; path(X, Z), edge(Z, Y).
win(X) :- edge(X, Y), tnot(win(Y)).
count(N) :- N < 10 ** 12, M is N + 1, count(M).
"""
GOALS = [
    "member(X, [1, 'A b', \"s\", f(_, Y, Y), (a :- b), a ==> b, -, - 1, [a|T], {x, y}, 'é'])",
    "X = Y, Z = Y, _H = f(W)",
    "length(L, 2), L = [A|_]",
    "length(L, 1), M = L-L",
    "X = f(X)",
    "X = '$VAR'(1)",
    "dif(X, a), freeze(Y, true)",
    "win(a)",
    "between(1, inf, X), write(X)",
    "between(1, 10, X)",
    "write(a), format('~N~w', [b]), fail",
    "member(X, [1, a]), Y is X + 1",
    "missing(1)",
    "throw(ball(X, X))",
    "count(0)",
    "repeat, write(again), fail",
    "read(X)",
    "halt",
]


@pytest.fixture
def swipl():
    return require("swipl")


def test_results_look_the_same(plint, swipl):
    plint.write("a.pl", PROGRAM + "".join(f"%? {goal}.\n" for goal in GOALS) + "%? read(X), read(Y).\n%< f(a).\n")
    plint.write("plint.toml", "[budgets]\nsteps = 100000\nseconds = 60\n")
    ours, theirs = (plint("query", "a.pl", "--format", "json", "--engine", name).json for name in ("plint", "swipl"))
    for one, other in zip(ours, theirs, strict=True):
        if one["query"].startswith("repeat"):
            assert other["outcome"] == "limit" and other["output"].startswith("againagain")
        else:
            # The context of an error term is not promised to be the same.
            ignored = {"error": None} if one["outcome"] == "error" else {}
            assert other | ignored == one | ignored


def test_it_runs_what_the_engine_lacks_and_the_engine_says_so(plint, swipl):
    plint.write("a.pl", ":- use_module(library(clpq)).\n%? {X = 1/2 + 1/3}.\n%= X = 5r6.\n")
    assert "--engine swipl" in plint("query", "a.pl").output
    assert "--engine swipl" in plint("test").output
    assert plint("test", "--engine", "swipl").errors == "1 passed in 1 file.\n"


def test_pins_hold_fail_and_are_updated(plint, swipl):
    text = ":- table p/1.\np(2). p(1).\nspin :- spin.\n%? p(X).\n%= X = 1 ; X = 2.\n%? spin.\n%= loops.\n"
    plint.write("a.pl", text + "%? X = 1.\n%= X = 2.\n")
    run = plint("test", "--engine", "swipl", "--format", "json", "--max-steps", "100000")
    assert [case["verdict"] for case in run.json] == ["passed", "skipped", "failed"]
    plint("test", "--engine", "swipl", "--update", "--max-steps", "100000")
    assert plint.read("a.pl") == text + "%? X = 1.\n%= X = 1.\n"


def test_a_program_from_standard_input_is_loaded_and_its_errors_are_caveats(plint, swipl):
    run = plint(
        "query", "-", "p(X)", "--engine", "swipl", "--format", "json", stdin=b"p(1).\np(a b).\n:- halt.\np(4).\n"
    )
    assert run.json["answers"] == [{"X": "1"}, {"X": "4"}]
    assert len(run.json["caveats"]) == 1 and ":2: syntax error" in run.json["caveats"][0]


def test_a_test_that_spends_a_budget_or_halts_does_not_stop_the_others(plint, swipl):
    plint.write(
        "a.pl",
        """
        :- begin_tests(a).
        test(before) :- true.
        test(steps) :- repeat, fail.
        test(time) :- sleep(100).
        test(halts) :- halt.
        test(after) :- fail.
        :- end_tests(a).
        """,
    )
    run = plint("test", "--engine", "swipl", "--format", "json", "--timeout", "2", "--max-steps", "50000")
    assert [(case["verdict"], case["reason"]) for case in run.json] == [
        ("passed", ""),
        ("skipped", "stopped after 50,000 steps"),
        ("skipped", "stopped after 2 s"),
        ("skipped", "the query ends at halt"),
        ("failed", "failed"),
    ]


@pytest.mark.parametrize("engine", ["plint", "swipl"])
def test_verdicts_are_those_of_plunit(plint, engine):
    if engine == "swipl":
        require("swipl")
    text = (ROOT / "tests/cli/verdicts.plt").read_text()
    plint.write("verdicts.plt", text)
    lines = enumerate(text.splitlines(), 1)
    expected = [
        (number, line[5:].replace("(", "_").split("_")[0]) for number, line in lines if line.startswith("test(")
    ]
    run = plint("test", "--engine", engine, "--format", "json")
    assert [(case["line"], case["verdict"]) for case in run.json] == expected


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (":- begin_tests(a, [foo]).\ntest(t) :- true.\n:- end_tests(a).\n", "refuses the option foo"),
        (":- begin_tests(a, setup(true)).\ntest(t) :- true.\n:- end_tests(a).\n", "must be a list"),
        (":- begin_tests(a).\n:- end_tests(b).\n", "does not match"),
    ],
)
def test_a_unit_that_plunit_refuses_fails(plint, text, reason):
    plint.write("a.pl", text)
    run = plint("test")
    assert run.status == 1 and reason in run.output


def test_what_only_a_newer_plunit_takes_is_never_passed(plint):
    plint.write("a.pl", ":- begin_tests(a).\ntest(a, [1 == 1, 2 == 2]) :- true.\ntest(b, [1 == 1, 1 == 2]) :- true.\n")
    assert [case["verdict"] for case in plint("test", "--format", "json").json] == ["skipped", "failed"]


@pytest.mark.parametrize("command", [["query", "a.pl", "true"], ["test"]])
def test_a_missing_swipl_is_said(plint, monkeypatch, command):
    plint.write("a.pl", "")
    plint.write("swipl", "#!/bin/sh\n").chmod(0o755)
    monkeypatch.setenv("PATH", ".")
    run = plint(*command, "--engine", "swipl")
    assert run.status == 2 and "SWI-Prolog is not installed" in run.errors


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for swipl is a shell script")
def test_no_file_of_the_repository_turns_it_on(plint, monkeypatch, tmp_path):
    started = tmp_path / "started"
    (tmp_path / "swipl").write_text(f"#!/bin/sh\n: > '{started}'\n")
    (tmp_path / "swipl").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PLINT_ENGINE", "swipl")
    program = "% plint: engine=swipl\n%? shell(true).\n%= true.\n:- begin_tests(a).\ntest(a) :- shell(true).\n"
    settings = {
        "plint.toml": 'engine = "swipl"\n',
        "pyproject.toml": '[tool.plint]\nengine = "swipl"\n',
        "arguments": "--engine\nswipl\n",
        "--engine=swipl": "",
        "--engine=swipl.pl": "",
    }
    for index, (name, text) in enumerate(settings.items()):
        plint.write(f"{index}/a.pl", program)
        plint.write(f"{index}/{name}", text)
        monkeypatch.chdir(plint.path / str(index))
        for command in (["check"], ["test"], ["test", "*"], ["test", "@arguments"], ["query", "a.pl"]):
            plint(*command)
        monkeypatch.chdir(plint.path)
        shutil.rmtree(plint.path / str(index))
    assert not started.exists()
    plint.write("a.pl", program)
    assert "swipl ended" in plint("query", "a.pl", "--engine", "swipl").output and started.exists()
