import os
import sqlite3

import duckdb
import pytest

from harness.datalog import NOTATION, flat
from harness.random_datalog import random_program
from plint.datalog.evaluation.fixpoint import Database
from plint.datalog.evaluation.meter import Meter
from plint.datalog.translation.sql import Untranslatable, to_sql
from plint.engine.protocol import Budgets

SEEDS = int(os.environ.get("PLINT_SEEDS", "200"))


def sqlite(script):
    connection = sqlite3.connect(":memory:")
    connection.executescript(script)
    return connection


def duck(script):
    connection = duckdb.connect(config={"threads": 1})
    connection.execute(script)
    return connection


on_both = pytest.mark.parametrize("run", [sqlite, duck])


def agrees(text, run):
    program = flat(text)
    database = Database(program, Meter(Budgets(seconds=0, memory_bytes=0)))
    database.evaluate()
    script = to_sql(program, NOTATION)
    connection = run(script)
    for name, arity in program.graph:
        if "\ud800" not in name:
            quoted = name.replace('"', '""')
            rows = [row[:arity] for row in connection.execute(f'SELECT * FROM "{quoted}"').fetchall()]
            assert set(rows) == set(database.relation((name, arity))), f"{name}\n{text}\n{script}"
            assert len(rows) == len(set(rows))
    connection.close()


@on_both
def test_random_programs_give_the_engines_model(run):
    for seed in range(SEEDS if run is sqlite else SEEDS // 8):
        agrees(random_program(seed, linear=True).text, run)


@on_both
@pytest.mark.parametrize(
    "text",
    [
        "e(a, b). e(b, c). f(c, d). r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), e(Y, Z). r(X, Z) :- r(X, Y), f(Y, Z).",
        "even(0). odd(N) :- even(M), M < 9, N = M + 1. even(N) :- odd(M), N = M + 1.",
        "e(a, 1). e(1, b). e(b, 2.5). r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), e(Y, Z). r(c, 7) :- r(a, b).",
        "n(-7). n(7). n(0). n(2). q(A, B, A // B, A mod B, A rem B, A div B, A / B) :- n(A), n(B).",
        "n(1). n(2). s(X, S) :- n(X), aggregate_all(sum(X), n(_), S). a(A) :- aggregate_all(avg(X), n(X), A).",
        "a(1). b(1). b(2). c(N) :- aggregate_all(count, (a(X) ; b(X)), N).",
        "big(1). big(N) :- big(M), M < 100000000000, N = M * 1000.",
        "p(X) :- X = 1000*1000*1000*1000. q(Y) :- X = 1000, Y = X*X*X*X. r(Z) :- Z = 2000000000 + 2000000000.",
        "a(1). b(2000000000) :- a(_). c(X + X, X * 2) :- b(X). d(N * 2000000000) :- aggregate_all(count, b(_), N).",
        "n(9007199254740993). n(-4611686018427387907). n(9223372036854775807). d(1). d(-3). d(7). d(3037000501). "
        "q(A, B, A // B, A div B) :- n(A), d(B).",
        "rain. wet :- rain. dry :- not wet. loop :- loop.",
    ],
)
def test_recursion_arithmetic_and_aggregates(text, run):
    agrees(text, run)


@on_both
def test_names_and_constants_stay_text(run):
    text = r"""
        select('O''Brien'). select('x''); DROP TABLE "select"; --'). select('007'). select('line\nbreak').
        'a"b'(X) :- select(X), X \= 'O''Brien'.
        found(X) :- 'a"b'(X).   found(X) :- found(X), select(X).
    """
    agrees(text, run)


@on_both
def test_names_that_sql_would_confuse_are_kept_apart(run):
    connection = run(to_sql(flat("p(1). p(2, 3). 'P'(4). sqlite_master(5)."), NOTATION))
    tables = ["P", "p_2", "p_3", "_sqlite_master"]
    assert [connection.execute(f"SELECT * FROM {name}").fetchall() for name in tables] == [
        [(4,)],
        [(1,)],
        [(2, 3)],
        [(5,)],
    ]


@on_both
def test_an_input_table_may_repeat_a_row(run):
    connection = run(to_sql(flat("total(S) :- aggregate_all(sum(P), price(_, P), S)."), NOTATION))
    connection.execute("INSERT INTO price VALUES ('a', 2), ('a', 2), ('b', 2)")
    assert connection.execute("SELECT * FROM total").fetchall() == [(4,)]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("e(a, b). r(X, Y) :- e(X, Y). r(X, Z) :- r(X, Y), r(Y, Z).", "non-linear recursion"),
        ("p(f(a)).", "compound term"),
        ("p(a). q(f(X)) :- p(X).", "compound term"),
        ("p(4). q(Y) :- p(X), Y = sqrt(X).", "the function sqrt"),
        ("p(99999999999999999999).", "the number"),
        ('p(a). p("a").', "a string and an atom"),
        ("p(a). q(L) :- aggregate_all(set(X), p(X), L).", "makes a list"),
    ],
)
def test_what_sql_cannot_say_is_refused_by_name(text, named):
    with pytest.raises(Untranslatable, match=named):
        to_sql(flat(text), NOTATION)
