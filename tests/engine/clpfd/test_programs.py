"""Constraints inside programs, as a hint shows them, and on input that could run away."""

import re

import pytest

from harness.tools import ROOT
from plint.analysis.queries.hints import hint_label
from plint.engine.machine import Machine
from plint.engine.protocol import Budgets, Outcome, Sources

PROGRAM = """
:- use_module(library(clpfd)).
:- use_module(library(reif)).

factorial(0, 1).
factorial(N, F) :- N #> 0, M #= N - 1, F #= N*G, factorial(M, G).

:- table reached/1.
reached(0).
reached(X) :- X in 1..3, label([X]), reached(Y), X #= Y + 1.
"""
HUGE = 10**18


@pytest.fixture(scope="module")
def machine():
    return Machine(Sources.of(PROGRAM))


@pytest.mark.parametrize(
    ("goal", "hint"),
    [
        ("X #> 0, X #< 6", "X in 1..5.  (conditional)"),
        ("X #\\= Y, abs(X - Y) #\\= 2", "X#\\=Y, abs(X-Y)#\\=2.  (conditional)"),
        ("X #\\= Y, (abs(X - Y) #\\= 2, fail ; X = 1, Y = 3)", "X = 1, Y = 3."),
        ("factorial(N, 120)", "N = 5."),
        ("factorial(N, 3)", "false."),
        ("factorial(25, F)", "F = 15511210043330985984000000."),
        ("findall(_X, reached(_X), _Xs), msort(_Xs, Sorted)", "Sorted = [0, 1, 2, 3]."),
        ("X in 1..3, freeze(X, X =\\= 2), label([X])", "X = 1 ; X = 3."),
        ("X #> 0, label([X])", "error: an argument is still unbound"),
        (f"X in 0..{HUGE}, X*X #= 10^12, label([X])", "X = 1000000."),
        (f"X in 0..{HUGE}, once(labeling([down, enum], [X]))", f"X = {HUGE}."),
        ("if_(X = 1, Y = a, Y = b)", "X = 1, Y = a ; Y = b, dif(X, 1).  (conditional)"),
        ("if_((1 = 2 ; 1 = 1), Y = a, Y = b)", "Y = a."),
        ("tfilter(=(a), [a, b, a], Kept)", "Kept = [a, a]."),
        ("memberd_t(X, [a, b, a], true)", "X = a ; X = b."),
    ],
)
def test_hints(machine, goal, hint):
    assert hint_label(machine.query(goal, Budgets(seconds=0))) == hint


def test_clpz_is_another_name():
    machine = Machine(Sources.of(":- use_module(library(clpz)).\nthree(X) :- #X #= 1 + 2.\n"))
    assert hint_label(machine.query("three(X), #<(X, 2, Truth)")) == "X = 3, Truth = false."


@pytest.mark.parametrize(
    "goal",
    [
        f"[X, Y] ins 0..{HUGE}, X #> Y, Y #> X",
        f"X in 0..{HUGE}, X mod 7 #= 3, X mod 14 #= 4, label([X])",
        "X #= 9^9^9",
        "X = X + 1, Y #= X",
        "Domain = 1 \\/ Domain, X in Domain",
        "Formula = (X #= 1 #\\/ Formula), Formula",
    ],
)
def test_what_would_not_end_spends_a_budget(machine, goal):
    result = machine.query(goal, Budgets(steps=60_000, seconds=60))
    assert result.outcome is Outcome.LIMIT and result.budget != "time"


def test_bounds_that_chase_each_other_to_infinity_stay_in_the_answer(machine):
    (answer,) = machine.query("X #> Y, Y #> X, X #> 0").answers
    assert "Y#=<X+ -1" in answer.conditions and "X#=<Y+ -1" in answer.conditions


def test_a_loop_after_a_constraint_is_still_proven():
    machine = Machine(Sources.of(PROGRAM + "spin :- spin.\n"))
    assert machine.query("X in 1..3, spin", Budgets(seconds=0)).outcome is Outcome.LOOP


def test_a_sum_of_many_variables_is_shown_once(machine):
    (answer,) = machine.query("length(_L, 5000), _L ins 0..1, sum(_L, #=, S)", Budgets(seconds=0)).answers
    assert len(answer.conditions) == 5002 and "S in 0..5000" in answer.conditions


def test_the_example_sudoku_is_solved_within_the_default_budgets():
    machine = Machine(Sources.of((ROOT / "examples/sudoku.pl").read_text()))
    hints = [hint_label(machine.query(f"row({number}, Row)")) for number in range(1, 10)]
    assert all(re.fullmatch(r"Row = \[\d(, \d){8}\]\.", hint) for hint in hints)
    rows = [re.sub(r"\D", "", hint) for hint in hints]
    boxes = [[row[left : left + 3] for row in rows[top : top + 3]] for top in (0, 3, 6) for left in (0, 3, 6)]
    assert all("".join(sorted("".join(unit))) == "123456789" for unit in [*rows, *zip(*rows, strict=True), *boxes])
