"""The witnesses leave out work that cannot change a finding, and no other."""

from random import Random

import pytest

from harness.findings import CASES, lint, loud, worker
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.analysis.termination.suspects import every_suspect
from plint.analysis.witnesses.sampling import _Chance


def workspace_of(text, folder):
    workspace, path = Workspace([str(folder)]), str(folder / "case.pl")
    workspace.set_text(path, text)
    return workspace, path


def queries_run(text, folder):
    asked = []

    def ask(sources, goal, budgets, *rest):
        asked.append((goal, budgets.steps))
        return worker().query(sources, goal, budgets, *rest)

    workspace, path = workspace_of(text, folder)
    Linter(workspace).examine(path).settle(ask, worker().call)
    return asked


@pytest.mark.parametrize(
    ("rule", "is_suspect"),
    [
        ("c(N, M) :- N > 0, K is N - 1, c(K, M).", False),
        ("c(N, M) :- K is N - 2, 0 =< K, c(K, M).", False),
        ("c(N, M) :- N < M, K is N + 1, c(K, M).", False),
        ("c(N, M) :- ( N >= M -> true ; K is N + 1, c(K, M) ).", False),
        ("c(N, M) :- N > 0, K is N + 1, c(K, M).", True),
        ("c(N, M) :- N =\\= 0, K is N - 1, c(K, M).", True),
        ("c(N, M) :- N > 0, K is N - 0, c(K, M).", True),
        ("c(N, M) :- N > 0, K is N - M, c(K, M).", True),
        ("c(N, M) :- N > 0, K is M - 1, c(K, M).", True),
        ("c(N, M) :- N < M, K is N + 1, L is M + 1, c(K, L).", True),
        ("c(N, M) :- \\+ N > 0, K is N - 1, c(K, M).", True),
        ("c(N, M) :- ( N > 0 ; true ), K is N - 1, c(K, M).", True),
        ("c(N, M) :- ( N > 0 -> true ; K is N - 1, c(K, M) ).", True),
        ("c(N, M) :- K is N - 1, c(K, M), N > 0.", True),
        ("c(N, M) :- N > 0, K is N - 1, c(K, M).\nc(N, M) :- N < 9, K is N + 1, c(K, M).", True),
        ("c(N, M) :- N >= 0, L is M / N, K is N - 1, c(K, L).", True),
        ("c(N, M) :- N > 0, L is M / N, K is N - 1, c(K, L).", False),
    ],
)
def test_a_counter_that_moves_towards_its_limit_is_no_suspect(rule, is_suspect, tmp_path):
    workspace, path = workspace_of(f"c(0, _).\n{rule}\n%? c(3, 5).\n", tmp_path)
    assert bool(every_suspect(workspace.program(path))) == is_suspect


@pytest.mark.parametrize("goal", ["L is 1 / N", "L is log(N)", "divmod(10, N, L, _)", "inverse(N, L)"])
def test_a_counter_that_passes_its_base_case_and_then_raises_is_reported(goal):
    rule = f"sum(N, S) :- N >= 0, {goal}, M is N - 1, sum(M, T), S is T + L."
    (found,) = loud(lint(f"sum(1, 1).\n{rule}\ninverse(N, L) :- L is 1 / N.\n"))
    assert found.rule == "overlapping-base-case" and found.fixes


@pytest.mark.parametrize("length", [3, 27, 33, 45])
def test_a_long_cycle_in_the_facts_is_found(length):
    facts = "".join(f"next(n{at}, n{(at + 1) % length}).\n" for at in range(length))
    (found,) = loud(lint(facts + "way(X, Y) :- next(X, Y).\nway(X, Y) :- next(X, Z), way(Z, Y).\n"))
    assert found.rule == "cyclic-data"


def test_a_sample_that_runs_on_gets_only_a_glance_if_another_works(tmp_path):
    text = "upto(N, N, [N]).\nupto(A, B, [A|T]) :- A \\= B, C is A + 1, upto(C, B, T).\n"
    asked = queries_run(text, tmp_path)
    assert asked and max(steps for _, steps in asked) < 1000
    assert loud(lint(text)) == []


def test_a_plain_generator_is_never_loaded(tmp_path):
    text = "final(X, [X]).\nfinal(X, [_|T]) :- final(X, T).\n"
    workspace, path = workspace_of(text, tmp_path)
    assert every_suspect(workspace.program(path))
    assert queries_run(text, tmp_path) == []


def test_a_slow_generator_is_not_said_to_stop_answering():
    text = """\
padded(_, []).
padded(X, [X|T]) :- padded(X, T).
digit(0). digit(1). digit(2).
digits([]).
digits([_|T]) :- digit(_), digits(T).
searched(L) :- digits(L), fail.
searched(_).
%! slow(+Item, -List) is nondet.
slow(Item, L) :- padded(Item, L), searched(L).
"""
    assert loud(lint(text)) == []
    (stops,) = loud(lint(text.replace("searched(_).", "searched([_]).")))
    assert stops.witness.detail.startswith("1 answer, then it loops")


def test_running_ahead_changes_no_verdict(tmp_path):
    batches = []

    def run_ahead(queries):
        batches.append(queries)
        return worker().run_ahead(queries)

    for case in [each for each in CASES if each["finds"] and "suffix" not in each]:
        workspace, path = workspace_of(case["text"], tmp_path)
        examination = Linter(workspace).examine(path)
        plain = examination.settle(worker().query, worker().call)
        assert examination.settle(worker().query, worker().call, run_ahead) == plain, case["name"]
    assert len(batches) > 20


@pytest.mark.parametrize("seed", range(5))
def test_samples_draw_as_pythons_generator_does(seed):
    ours, theirs = _Chance(seed), Random(seed)
    for count in range(1, 30):
        assert (ours.choice(range(count)), ours.random()) == (theirs.choice(range(count)), theirs.random())
