"""What the rules about recursion say, which witness they pick, and which fixes they trust."""

from textwrap import dedent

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


def test_a_loop_is_found_behind_a_long_start():
    text = """
        wait(0).
        wait(N) :- N > 0, M is N - 1, wait(M).
        up(N) :- M is N + 1, up(M).
        up(-1).
        go :- wait(300), up(0).
        %? go.
    """
    assert any(each.witness and each.witness.outcome.value == "loops" for each in loud(lint(dedent(text))))


def test_a_sample_without_a_proof_does_not_hide_the_next():
    text = """
        count(0, []) :- !.
        count(N, L) :- append(Front, _, L), M is N - 1, count(M, Front).
        first(N, L) :- member(K, [1, 2, 3]), J is N * K, count(J, L).
    """
    assert [each.witness.outcome.value for each in loud(lint(dedent(text)))] == ["loops"]


def test_a_file_that_spends_its_allowance_is_only_partly_checked():
    # Each fix loads the whole text again, and that is paid for by its length.
    padding = f"% {'-' * 100}\n" * 3000
    powers = "".join(f"p{n}(0, 1).\np{n}(E, P) :- D is E - 1, p{n}(D, Q), P is Q * 2.\n" for n in range(20))
    found = lint(padding + powers)
    (gap,) = [each for each in found if each.rule == "partly-checked"]
    assert "used up their steps" in gap.message
    assert 0 < sum(bool(each.fixes) for each in found) < 20
    assert not [each for each in lint(powers[: powers.index("p3")]) if each.rule == "partly-checked"]
