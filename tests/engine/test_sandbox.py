"""The worker holds programs to their budgets and away from the machine, and Python's own limits never show."""

import math
import os
import sys
import threading
import time

import pytest

from plint.engine.protocol import Budgets, Cancelled, JobFailed, Outcome, Sources
from plint.engine.worker import Worker

PROGRAM = Sources.of("""
loop(N) :- M is N + 1, loop(M).
square(X) :- Y is X * X, square(Y).
double(X) :- atom_concat(X, X, Y), double(Y).
grow(L) :- grow([x|L]).
factorial(0, 1) :- !.
factorial(N, F) :- M is N - 1, factorial(M, G), F is N * G.
size([], 0).
size([_|T], N) :- size(T, M), N is M + 1.
count(N, N, Sum, Sum) :- !.
count(I, N, Sum0, Sum) :- next(f(I, J)), add(Sum0, I, Sum1), count(J, N, Sum1, Sum).
next(f(I, J)) :- J is I + 1.
add(X, Y, Z) :- Z is X + Y.
""")
SMALL = Budgets(steps=100_000, seconds=60, memory_bytes=100 << 20)
LIFTED = Budgets(10, 0, 0, 0, 0)


@pytest.fixture(scope="module")
def worker():
    with Worker() as running:
        yield running


def value(result):
    assert result.outcome is Outcome.COMPLETE, result
    return result.answers[0].bindings[-1][1]


@pytest.mark.parametrize(
    ("goal", "budgets", "spent"),
    [
        ("loop(0)", SMALL, "steps"),
        ("catch(loop(0), _, true)", SMALL, "steps"),
        ("setup_call_cleanup(true, loop(0), loop(0))", SMALL, "steps"),
        ("repeat, assertz(n(1)), fail", SMALL, "steps"),
        ("_L = [a|_L], member(b, _L)", SMALL, "steps"),
        ("between(1, inf, X), write(X), fail", SMALL, "output"),
        ('format("~1000000000c", [97])', SMALL, "output"),
        ("N is 10**9, length(L, N)", SMALL, "memory"),
        ("functor(T, f, 1000000000)", SMALL, "memory"),
        ("double(a)", Budgets(steps=0, seconds=60, memory_bytes=100 << 20), "memory"),
        ("grow([])", Budgets(steps=0, seconds=60, memory_bytes=50 << 20), "memory"),
        ("loop(0)", Budgets(steps=0, seconds=0.2), "time"),
        ("square(3)", Budgets(seconds=0.2), "time"),
    ],
)
def test_budgets_hold_and_the_next_query_works(worker, goal, budgets, spent):
    result = worker.query(PROGRAM, goal, budgets)
    assert (result.outcome, result.budget) == (Outcome.LIMIT, spent)
    assert len(result.output) <= budgets.output_bytes
    assert value(worker.query(PROGRAM, "add(1, 2, X)", SMALL)) == "3"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps the address space")
def test_each_job_has_the_cap_of_its_own_memory_budget(worker):
    import resource

    caps = []
    for budget in (1 << 30, 4 << 30, 0):
        worker.query(PROGRAM, "add(1, 2, X)", Budgets(memory_bytes=budget))
        caps.append(resource.prlimit(worker.pid, resource.RLIMIT_AS)[0])
    assert 2 << 30 < caps[0] < 4 << 30 < caps[1]
    assert caps[2] == resource.getrlimit(resource.RLIMIT_AS)[1]


def test_a_huge_power_is_refused_at_once(worker):
    assert "resource_error" in worker.query(PROGRAM, "X is 9**(9**9)", SMALL).error


def test_a_looping_directive_costs_that_directive_alone(worker):
    sources = Sources.of("loop(N) :- M is N + 1, loop(M).\nagain :- again.\n:- again.\n:- loop(0).\np(1).\n")
    assert value(worker.query(sources, "p(X)", SMALL)) == "1"


@pytest.mark.skipif(os.name != "posix", reason="it looks for the process with a signal")
def test_the_process_ends_with_a_worker_that_is_dropped():
    dropped = Worker()
    dropped.start()
    pid = dropped.pid
    del dropped
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_a_job_can_be_cancelled(worker):
    outcomes = []

    def run():
        try:
            outcomes.append(worker.query(PROGRAM, "loop(0)", Budgets(steps=0, seconds=120)))
        except Cancelled as cancelled:
            outcomes.append(cancelled)

    thread = threading.Thread(target=run)
    thread.start()
    while thread.is_alive():
        worker.cancel()
        time.sleep(0.05)
    assert isinstance(outcomes[0], Cancelled)
    assert value(worker.query(PROGRAM, "add(1, 2, X)", SMALL)) == "3"


def test_a_job_that_breaks_says_so(worker):
    with pytest.raises(JobFailed, match="internal error"):
        worker.call("math:nothing_here", None)


@pytest.mark.parametrize(
    "goal",
    [
        "open('{0}/new', write, S)",
        "tell('{0}/new')",
        "shell('touch {0}/new')",
        "use_module(library(process)), process_create(path(touch), ['{0}/new'], [])",
        "delete_file('{0}/secret.pl')",
        "consult('{0}/secret.pl')",
        "read_file_to_string('{0}/secret.pl', S, [])",
        "load_foreign_library('{0}/secret')",
        "use_module(library(socket)), tcp_socket(S)",
        "read(X)",
    ],
)
def test_nothing_reaches_a_file_a_process_or_the_network(worker, tmp_path, goal):
    (tmp_path / "secret.pl").write_text("secret(1).\n")
    goal = goal.format(tmp_path.as_posix())
    assert worker.query(PROGRAM, f"catch(({goal}), _, true)", SMALL).outcome is Outcome.UNSUPPORTED
    assert worker.query(Sources.of(f":- {goal}.\n"), "secret(X)", SMALL).answers == ()
    assert [path.name for path in tmp_path.iterdir()] == ["secret.pl"]


def test_atoms_stay_data_in_generated_code(worker):
    atom = r"'\'\"\n{k}\\ + 1 / 0 # \"\"\"'"
    program = f"{atom}(0, {atom}) :- !.\n{atom}(N, {atom}(X)) :- M is N - 1, {atom} == {atom}, {atom}(M, X).\n"
    goal = f"{atom}(10000, _T), functor(_T, _Name, _), atom_length(_Name, N)"
    assert value(worker.query(Sources.of(program), goal, LIFTED)) == "21"


def test_the_factorial_of_2000_prints(worker):
    digits = value(worker.query(PROGRAM, "factorial(2000, F)", SMALL))
    assert (len(digits), int(digits[:100])) == (5736, math.factorial(2000) // 10**5636)


@pytest.mark.parametrize(
    "body",
    [
        ", ".join(f"add(X{step}, 1, X{step + 1})" for step in range(500)) + ", Y is X500 - 450",
        ", ".join(f"X{step + 1} is X{step} + 1" for step in range(500)) + ", Y is X500 - 450",
        "".join(f"( X0 =\\= {step + 1} -> " for step in range(50)) + "Y = 50" + " ; fail )" * 50,
        "".join(f"( add(X0, 0, {step + 1}) -> fail ; " for step in range(50)) + "Y = 50" + " )" * 50,
        ", ".join(f"( X0 > 0 -> X{step + 1} = 0 ; X{step + 1} is X{step} + 1 )" for step in range(50)) + ", Y = X50",
        "_ = " + "f(" * 1200 + "X0" + ")" * 1200 + ", Y = 50",
    ],
    ids=["500 calls", "500 sums", "50 nested tests", "50 nested calls", "50 conditions in a row", "a deep term"],
)
def test_a_large_clause_runs_when_it_is_called_often(worker, body):
    program = (
        f"add(X, Y, Z) :- Z is X + Y.\np(X0, Y) :- {body}.\nall(0).\nall(N) :- N > 0, p(0, 50), M is N - 1, all(M)."
    )
    assert value(worker.query(Sources.of(program), "all(1500), p(0, Y)", LIFTED)) == "50"


def test_a_million_elements_and_a_recursion_as_deep(worker):
    goal = "numlist(1, 1000000, _L), findall(_L, true, [_M]), _L = _M, size(_M, N)"
    assert value(worker.query(PROGRAM, goal, LIFTED)) == "1000000"


def test_a_deterministic_loop_of_ten_million_steps_runs_in_constant_memory():
    with Worker() as fresh:
        result = fresh.query(PROGRAM, "( true ; fail ), count(0, 3400000, 0, Sum)", Budgets(10, 0, 0, 40 << 20, 0))
    assert value(result) == str(sum(range(3_400_000)))
