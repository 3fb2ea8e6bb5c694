"""What the rules about recursion say, which witness they pick, and which fixes they trust."""

import pytest

from harness.findings import check, lint, lint_project, loud

NAT = "nat(0).\nnat(N) :- nat(M), N is M + 1.\n"


def finding(text, rule):
    (found,) = [each for each in lint(text) if each.rule == rule]
    return found


@pytest.mark.parametrize(
    "rest",
    [
        "go :- nat(N), _ is 1 / (N - 300), fail.",
        "go :- catch(call_with_time_limit(1, (nat(_), fail)), _, true).",
        "go :- call_with_inference_limit((nat(_), fail), 100000, _).",
        "go :- call_with_depth_limit((nat(_), fail), 1000, _).",
        "go :- nat(N), N > 100000, !.",
    ],
)
def test_a_generator_that_something_stops_is_not_said_to_loop(rest):
    assert loud(lint(f"{NAT}{rest}\n%? go.\n")) == []


@pytest.mark.parametrize(
    ("text", "query"),
    [
        ("pad(L, L).\npad(L, R) :- pad([x|L], R).\n", "pad("),
        ("fact(0, 1).\nfact(N, F) :- fact(N-1, G), F is N * G.\n", "fact(3, X)"),
    ],
)
def test_an_argument_that_grows_is_not_called_unchanged(text, query):
    found = finding(text, "left-recursion")
    assert "before any argument has shrunk" in found.message and found.witness.query.startswith(query)


def test_a_fix_that_ends_only_the_witness_is_not_offered():
    found = finding("level(3).\nlevel(X) :- level(X-1).\n%? level(3).\n", "left-recursion")
    assert (found.witness.query, found.fixes) == ("level(3)", ())


def test_a_fix_that_is_proven_to_end_comes_first_and_says_so():
    text = "e(a, b).\ne(b, c).\nt(X, X, [X]).\nt(X, Z, [Z|P]) :- t(X, Y, P), e(Y, Z).\n"
    titles = [fix.title for fix in finding(text, "left-recursion").fixes]
    assert titles == ["call e/2 first (then proven to end)", "table t/3"]


def test_a_documented_mode_that_loops():
    check(
        """
        %! size(-List, +Count) is det.
        size([], 0).
        size([_|T], N) :- size(T, M), N is M + 1.
        %                 ^^^^^^^^^^ non-termination
        """,
        says="in its documented mode size(-List, +Count)",
    )


def test_a_documented_generator_is_left_alone():
    check("%! list(-List) is multi.\nlist([]).\nlist([_|T]) :- list(T).")


def test_a_cycle_through_two_modules(tmp_path):
    files = {
        "ping.pl": ":- module(ping, [ping/1]).\n:- use_module(pong).\nping(X) :- pong(X).\n",
        "pong.pl": ":- module(pong, [pong/1]).\n:- use_module(ping).\npong(X) :- ping(X).\n",
    }
    (found,) = loud(lint_project(tmp_path, files, "ping.pl"))
    assert found.rule == "left-recursion" and found.message.startswith("ping/1 calls pong/1, which calls ping/1")
