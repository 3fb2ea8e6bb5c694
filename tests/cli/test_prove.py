"""`plint prove`, and the hints that the prover words."""

import pytest

PROGRAM = """
    %! rev(+List, -Reversed) is det.
    rev([], []).
    rev([H|T], R) :- rev(T, S), append(S, [H], R).

    %! nat(-N) is multi.
    nat(0).
    nat(N) :- nat(M), N is M + 1.

    %! down(+N:nonneg) is det.
    down(0) :- !.
    down(N) :- M is N - 1, down(M).
"""


def test_a_mode_that_ends_gives_its_reason_and_assumptions(plint):
    plint.write("a.pl", PROGRAM)
    run = plint("prove", "a.pl", "rev(+, -)")
    assert run.status == 0
    assert run.output.splitlines() == [
        "rev(+,-) terminates: in rev/2, the length of argument 1 falls on each call",
        "  assumes: no term is cyclic",
    ]


def test_a_mode_that_loops_gives_a_query_and_the_calls(plint):
    plint.write("a.pl", PROGRAM)
    run = plint("prove", "a.pl", "rev(?,+)", "--format", "json")
    found = run.json
    assert (run.status, found["mode"], found["verdict"], found["assumes"]) == (1, "rev(?,+)", "loops", [])
    assert found["witness"].keys() == {"query", "outcome", "detail"} and found["witness"]["query"].startswith("rev(X, ")
    assert found["calls"] == [{"path": "a.pl", "line": 3, "column": 18}]


def test_no_verdict_fails_the_run(plint):
    plint.write("a.pl", "p(G) :- call(G).\n")
    run = plint("prove", "a.pl", "p(+)")
    assert run.status == 1 and "unknown: it calls a goal that is not known" in run.output and "a.pl:1:9" in run.output


def test_a_folder_is_proven_in_its_documented_and_called_modes(plint):
    plint.write("src/a.pl", PROGRAM)
    plint.write("src/b.pl", "walk([]).\nwalk([_|T]) :- walk(T).\n%? walk([a, b]).\n")
    plint.write("src/c.dl", "p(a).\n")
    run = plint("prove", "src", "--format", "json")
    found = [(each["mode"], each["verdict"], each["generator"]) for each in run.json]
    assert run.status == 0
    assert found == [
        ("rev(+,-)", "terminates", False),
        ("nat(-)", "loops", True),
        ("down(+)", "terminates", False),
        ("walk(+)", "terminates", False),
    ]
    plint.write("src/b.pl", "walk([_|T]) :- walk(T).\nwalk([]).\n%? walk(L).\n")
    assert plint("prove", "src").status == 1


def test_a_proof_follows_calls_into_other_modules(plint):
    plint.write("a.pl", ":- module(a, [p/1]).\n:- use_module(b).\np([]).\np(L) :- rest(L, R), p(R).\n")
    plint.write("b.pl", ":- module(b, [rest/2]).\nrest([_|T], T).\n")
    assert plint("prove", "a.pl", "p(+)").status == 0
    plint.write("b.pl", ":- module(b, [rest/2]).\nrest([H|T], [H|T]).\n")
    assert plint("prove", "a.pl", "p(+)", "--format", "json").json["verdict"] == "loops"


@pytest.mark.parametrize(
    ("mode", "complaint"),
    [
        ("rev(+)", "does not define rev/1; it has rev/2"),
        ("rev(a,b)", "is not a mode"),
        ("rev(+,", "is not a mode"),
        ("length(+,-)", "it is built in"),
    ],
)
def test_a_wrong_mode_is_named(plint, mode, complaint):
    plint.write("a.pl", PROGRAM)
    run = plint("prove", "a.pl", mode)
    assert run.status == 2 and complaint in run.errors


def test_a_query_whose_argument_grows_is_said_to_loop(plint):
    plint.write("a.pl", "level(3).\nlevel(X) :- level(X-1).\n")
    assert plint("query", "a.pl", "level(4)").output.startswith("loops: level(4")
    assert plint("query", "a.pl", "level(3)").output.startswith("true ;\nloops: ")


@pytest.mark.parametrize(
    ("goal", "outcome"),
    [
        ("nat(N), _ is 1 / (N - 300), fail", "error"),
        ("call_with_inference_limit(again, 1000, _)", "complete"),
        ("call_with_depth_limit(again, 10, _)", "complete"),
        ("down(300000)", "complete"),
    ],
)
def test_a_query_that_only_looks_endless_runs_to_its_end(plint, goal, outcome):
    plint.write("a.pl", PROGRAM + "    again :- again.\n")
    assert plint("query", "a.pl", goal, "--format", "json").json["outcome"] == outcome
