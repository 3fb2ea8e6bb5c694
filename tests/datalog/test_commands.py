import gzip
import sqlite3
from contextlib import closing

import pytest

from harness.datalog import NOTATION, lowered
from harness.tools import ROOT
from plint.datalog.evaluation import models
from plint.engine.protocol import Budgets
from plint.engine.worker import Worker

GAME = "move(a, b). move(b, a). move(b, c). move(c, d).\nwin(X) :- move(X, Y), not win(Y).\n"
PATHS = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n"


def test_the_examples_are_clean_and_give_their_pinned_answers(plint):
    assert plint("check", "--no-cache", "-j1", ROOT / "examples" / "datalog").status == 0
    assert plint("test", "-j1", ROOT / "examples" / "datalog").errors.startswith("15 passed")


def test_a_cycle_is_refused_until_a_semantics_is_chosen(plint):
    plint.write("game.dl", GAME)
    refused = plint("model", "game.dl")
    assert (refused.status, refused.output) == (1, "")
    assert "game.dl:2:23: error: win/1 depends on its own negation" in refused.errors
    assert "--semantics well-founded" in refused.errors
    run = ["model", "game.dl", "--relation", "win", "--format", "json", "--semantics"]
    assert plint(*run, "well-founded").json == {"models": [{"true": ["win(c)"], "undefined": ["win(a)", "win(b)"]}]}
    assert [model["true"] for model in plint(*run, "stable").json["models"]] == [
        ["win(a)", "win(c)"],
        ["win(b)", "win(c)"],
    ]


def test_fact_files_go_in_and_relations_come_out(plint):
    plint.write("paths.dl", PATHS)
    plint.write("in/edge.csv", "from,to\na,b\nb,c\n")
    assert plint("model", "paths.dl", "--facts", "in", "--output", "out").status == 0
    assert plint.read("out/path.csv") == "a\tb\na\tc\nb\tc\n"
    assert plint("query", "paths.dl", "path(X, c)", "--facts", "in", "--format", "json").json["answers"] == [
        {"X": "a"},
        {"X": "b"},
    ]
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(plint("translate", "paths.dl", "--to", "sql", "--facts", "in").output)
        assert sorted(database.execute("SELECT * FROM path")) == [("a", "b"), ("a", "c"), ("b", "c")]


def test_options_of_output(plint):
    plint.write(
        "a.dl",
        """
        .decl a(x: symbol, n: number)
        a("p", 1).
        .output a(compress=true)
        .output a(filename="a.txt", delimiter=";", headers=true)
        .output a(IO=jsonfile, format=object)
        .output a(IO=stdout)
        .printsize a
        """,
    )
    assert plint("model", "a.dl", "--output", "out").output.split() == [
        "-" * 15,
        "a",
        "=" * 15,
        "p",
        "1",
        "=" * 15,
        "a",
        "1",
    ]
    assert gzip.decompress((plint.path / "out/a.csv.gz").read_bytes()) == b"p\t1\n"
    assert (plint.read("out/a.txt"), plint.read("out/a.json")) == ("x;n\np;1\n", '[{"x": "p", "n": 1}]\n')


def test_an_output_stays_in_its_folder(plint):
    plint.write("a.dl", '.decl a()\n.output a(filename="../a.dl")\n')
    run = plint("model", "a.dl", "--output", "out")
    assert run.status == 1 and "outside the output folder" in run.errors


def test_magic_transform_derives_only_what_the_outputs_use(plint):
    text = ".decl pair(x: number, y: number)\n.decl n, out(x: number)\n.output out\nn(range(0, 3000)).\n"
    plint.write(
        "a.dl", '.pragma "magic-transform" "*"\n' + text + "pair(x, y) :- n(x), n(y).\nout(y) :- pair(7, y), y < 1."
    )
    assert plint("model", "a.dl", "--max-steps", "100000").output == "out(0).\n"


def test_an_infinite_model_meets_its_budget_and_is_explained(plint):
    plint.write("tick.dl", "tick(0).\ntick(N) :- tick(M), N = M + 1.\n")
    run = plint("model", "tick.dl", "--max-steps", "5000")
    assert (run.status, run.output) == (1, "")
    assert "stopped after 5,000 steps" in run.errors and "line 2: tick/1 builds ever new numbers" in run.errors


def test_a_long_run_reports_its_progress():

    class Seen(Exception):
        pass

    def progress(line):
        raise Seen(line)

    rules = lowered("tick(0). tick(N + 1) :- tick(N).").rules
    request = models.Request(rules, NOTATION, models.Semantics.STRATIFIED, [("tick", 1)], progress=True)
    with Worker() as worker, pytest.raises(Seen, match=r"tick: round [\d,]+, [\d,]+ tuples"):
        worker.call("plint.datalog.evaluation.models:models", request, Budgets(steps=0, seconds=60), progress)


def test_the_notation_of_courses_answers_in_its_own_spelling(plint):
    plint.write("a.dl", "Par('ann', \"bob\")\nPar('bob', 'cy')\nGp(x, z) <- Par(x, y) and Par(y, z)\n")
    assert plint("query", "a.dl", "Gp(x, z)").output == "x = 'ann', z = 'cy'.\n"


@pytest.mark.parametrize(
    ("text", "algebra"),
    [
        ("free(R) :- room(R), not booked(R, _).", "free := ρ[R](room) − π[R](ρ[R, $1](booked))\n"),
        ("g(X, Z) :- p(X, Y), p(Y, Z), X != Z.", "g := π[X, Z](σ[X ≠ Z](ρ[X, Y](p) ⋈ ρ[Y, Z](p)))\n"),
        ("a(X) :- b(X). a(X) :- c(X, k).", "a := ρ[X](b)\n   ∪ π[X](σ[$1 = 'k'](ρ[X, $1](c)))\n"),
    ],
)
def test_algebra(plint, text, algebra):
    plint.write("a.dl", text)
    assert plint("translate", "a.dl", "--to", "algebra").output == algebra


@pytest.mark.parametrize(
    ("text", "reason"),
    [(PATHS + "path(X, Z) :- path(X, Y), path(Y, Z).", "non-linear recursion"), (GAME, "only stratified")],
)
def test_what_is_not_translated_says_why(plint, text, reason):
    plint.write("a.dl", text)
    run = plint("translate", "a.dl", "--to", "sql")
    assert (run.status, run.output) == (1, "") and reason in run.errors


@pytest.mark.parametrize(
    "text",
    [
        "% plint: facts=.\n%? edge(X).\n%= X = 1.\np(X) :- edge(X).\n",
        ".decl edge(x: number)\n.input edge\n//? edge(x)\n//= x = 1.\n",
    ],
)
def test_a_cached_finding_follows_the_fact_files(plint, text):
    plint.write("a.dl", text)
    assert plint("check", "a.dl").status == 1
    plint.write("edge.facts", "1\n")
    assert plint("check", "a.dl").status == 0
    plint.write("edge.facts", "22\n")
    assert [rule for *_, rule in plint.check("a.dl")] == ["query-mismatch"]


@pytest.mark.parametrize("value", ["x * x", "x ^ 2", "x bshl 20", "sum y : { n(y) }", "2147483647 + x"])
def test_numbers_that_wrap_at_32_bits_are_told_unless_the_size_was_chosen(plint, value):
    text = f".decl n, m(x: number)\nn(2000000000). n(1000000000).\nm(v) :- n(x), x > 0, v = {value}.\n"
    plint.write("wrap.dl", text)
    [caveat] = plint("query", "wrap.dl", "m(v)", "--format", "json").json["caveats"]
    assert "32 bits" in caveat and "RAM_DOMAIN_SIZE = 64" in caveat
    assert plint("query", "wrap.dl", "n(x), y = x - 1", "--format", "json").json["caveats"] == []
    plint.write("wrap.dl", "#define RAM_DOMAIN_SIZE 32\n" + text)
    assert plint("query", "wrap.dl", "m(v)", "--format", "json").json["caveats"] == []


def test_a_stray_byte_goes_from_input_to_output(plint):
    plint.write("copy.dl", ".decl s(x: symbol)\n.input s\n.output s\n")
    plint.write("s.facts", "é".encode() + b"\xff\n")
    assert plint("model", "copy.dl", "--output", "out").status == 0
    assert (plint.path / "out/s.csv").read_bytes() == "é".encode() + b"\xff\n"
