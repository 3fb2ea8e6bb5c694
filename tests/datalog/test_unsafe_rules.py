"""A query whose bound arguments make the unsafe rules safe is answered, and any other is refused."""

import pytest

from harness.findings import worker
from plint.analysis.program.workspace import Workspace
from plint.datalog.running.answers import answer_query, explain_goal
from plint.engine.protocol import Budgets, Outcome

PROGRAM = """
len([], 0).
len([_|T], N) :- len(T, M), N = M + 1.
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
rev([], A, A).
rev([H|T], A, R) :- rev(T, [H|A], R).
mem(X, [X|_]).
mem(X, [_|T]) :- mem(X, T).
fib(N, N) :- N < 2.
fib(N, F) :- N >= 2, A = N - 1, B = N - 2, fib(A, X), fib(B, Y), F = X + Y.
outside(X, L) :- not mem(X, L).
list([a]). list([a, b]).
known(L) :- list(L).
size(N) :- len(L, N), known(L).
total(L, S) :- aggregate_all(sum(X), mem(X, L), S).
up(N) :- M = N + 1, up(M).
twice :- not list(X), not known(X).
"""


def program(text=PROGRAM):
    workspace = Workspace([])
    workspace.set_text("lists.dl", text)
    return workspace.datalog_program("lists.dl")


def ask(goal, text=PROGRAM):
    return answer_query(program(text), goal, worker(), Budgets(answers=50, steps=400_000))


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("len([a,b,c], N)", ["3"]),
        ("len([a], 2)", []),
        ("app([a], [b], L)", ["[a,b]"]),
        ("app(X, Y, [a,b])", ["[] [a,b]", "[a,b] []", "[a] [b]"]),
        ("rev([a,b,c], [], R)", ["[c,b,a]"]),
        ("fib(30, F)", ["832040"]),
        ("mem(X, [a,b,c]), outside(X, [b])", ["a", "c"]),
        ("size(N)", ["1", "2"]),
        ("total([1,2,4], S)", ["7"]),
        ("list(L)", ["[a,b]", "[a]"]),
    ],
)
def test_bound_arguments_make_a_rule_safe(goal, expected):
    result = ask(goal)
    assert result.outcome is Outcome.COMPLETE, result.detail
    assert sorted(" ".join(value.replace(" ", "") for _, value in each.bindings) for each in result.answers) == expected


@pytest.mark.parametrize(
    ("goal", "line"),
    [("len(L, 3)", 3), ("app([a], X, Y)", 4), ("fib(N, 5)", 11), ("outside(X, [a])", 12), ("twice", 18)],
)
def test_a_query_that_leaves_a_rule_unsafe_is_refused_with_that_rule(goal, line):
    result = ask(goal)
    assert result.outcome is Outcome.ERROR and f"line {line}: " in result.detail and "unsafe" in result.detail


def test_demands_without_end_meet_the_budget():
    assert ask("up(0)").outcome is Outcome.LIMIT


def test_souffle_refuses_as_it_does_itself():
    assert "unsafe" in ask("p(1)", ".decl p(x: number)\np(x) :- x > 0.").detail


def test_such_an_answer_has_a_proof():
    proof = explain_goal(program(), "len([a,b], N)", worker(), Budgets()).proof
    assert [step.atom.replace(" ", "") for step in proof] == ["len([a,b],2)", "len([b],1)", "len([],0)"]
