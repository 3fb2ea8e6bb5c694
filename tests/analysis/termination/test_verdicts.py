"""What the prover decides, by the method that each program needs. SWI-Prolog runs every looping query."""

import pytest

from harness.proofs import judge
from harness.replay import ask_swipl
from harness.tools import require
from plint.analysis.termination.prover import Effort, Verdict

APPEND = "app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).\n"
REVERSE = "rev([], []). rev([H|T], R) :- rev(T, S), append(S, [H], R).\n"
SPLIT = "split([], [], []). split([X|Xs], [X|As], Bs) :- split(Xs, Bs, As).\n"
MERGESORT = (
    SPLIT + "ms([], []). ms([X], [X]). ms([X,Y|Z], S) :- split([X,Y|Z], A, B), ms(A, C), ms(B, D), append(C, D, S).\n"
)
QUICKSORT = """
    qs([], []).
    qs([P|Xs], S) :- partition(>(P), Xs, Low, High), qs(Low, A), qs(High, B), append(A, [P|B], S).
"""
PATH = "path(X, X). path(X, Z) :- edge(X, Y), path(Y, Z).\n"
NAT = "nat(0). nat(N) :- nat(M), N is M + 1.\n"
CHAIN = "".join(f"edge(n{n}, n{n + 1}). " for n in range(30))
MODEST = Effort(120_000, 30_000, 20_000)

ENDING = {
    "structure": (APPEND, "app(+,?,?)", "the length of argument 1 falls on each call"),
    "another argument": (APPEND, "app(?,?,+)", "the length of argument 3"),
    "sizes of results": (QUICKSORT, "qs(+,-)", "given the sizes of what partition/4"),
    "halves": (MERGESORT, "ms(+,-)", "split/3"),
    "one argument, then another": (
        "ack(0, N, s(N)). ack(s(M), 0, R) :- ack(M, s(0), R). ack(s(M), s(N), R) :- ack(s(M), N, S), ack(M, S, R).",
        "ack(+,+,-)",
        "in ack/3",
    ),
    "a list of unbound elements": (
        "go(N) :- make(N, L), walk(L). make(0, []). make(s(N), [_|T]) :- make(N, T). walk([]). walk([_|T]) :- walk(T).",
        "go(+)",
        "in walk/1, the length of argument 1",
    ),
    "a counter that falls": ("f(N) :- N > 0, M is N - 1, f(M).", "f(+)", "argument 1 falls towards a limit"),
    "a counter that rises": (
        "f(I, N) :- I < N, J is I + 1, f(J, N).",
        "f(+,+)",
        "the gap from argument 1 to argument 2",
    ),
    "division": ("gcd(A, 0, A) :- !. gcd(A, B, G) :- B > 0, R is A mod B, gcd(B, R, G).", "gcd(+,+,-)", "argument 2"),
    "phases": ("f(X, Y) :- X > 0, X1 is X + Y, Y1 is Y - 1, f(X1, Y1).", "f(+,+)", "argument 1"),
    "what the caller has tested": (
        "d(X, Y) :- Y > 0, sub(X, Y). sub(X, Y) :- X >= Y, Z is X - Y, sub(Z, Y).",
        "d(+,+)",
        "in sub/2",
    ),
    "a cut": ("f(N) :- N =< 0, !. f(N) :- M is N - 1, f(M).", "f(+)", "argument 1"),
    "a condition": ("f(N) :- ( N =< 0 -> true ; M is N - 1, f(M) ).", "f(+)", "argument 1"),
    "a negation": ("n(0). n(X) :- \\+ X = 0, down(X, Y), n(Y). down(0, 0). down(s(X), X).", "n(+)", "size"),
    "a cut that prunes the recursion": ("p :- q, !. q. q :- q.", "p", "no call can lead back"),
    "between/3": ("f(N) :- between(1, N, I), J is I - 1, f(J).", "f(+)", "in f/1, argument 1"),
    "a grammar": ("e --> t, [+], e. e --> t. t --> [n]. t --> ['('], e, [')'].", "e(+,?)", "of the input"),
    "closures": ("d(t(Ts), N) :- maplist(d, Ts, Ns), foldl([X,A,B]>>(B is A + X), Ns, 1, N).", "d(+,-)", "size"),
    "facts with no cycle": (CHAIN + PATH, "path(?,?)", "edge/2, whose facts have no cycle"),
    "tabling": (":- table p/2. e(a, b). e(b, a). p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z).", "p(?,?)", "tables"),
    "a mode that leaves a term open": ("p([_|T]) :- p(T).\nq(L) :- length(L, 3), p(L).", "q(-)", "in p/1"),
}
LOOPING = {
    "an unbound list": (APPEND, "app(?,+,?)"),
    "reverse, backwards": (REVERSE, "rev(?,+)"),
    "mergesort, backwards": (MERGESORT, "ms(?,+)"),
    "permutation, backwards": ("perm([], []). perm(L, [X|P]) :- select(X, L, R), perm(R, P).", "perm(?,+)"),
    "an argument that grows": ("p(X) :- p(f(X)).", "p(+)"),
    "rounds that grow longer": ("p(0, Y) :- p(s(Y), 0). p(s(X), Y) :- p(X, s(Y)).", "p(+,+)"),
    "past the base case": ("f(0, 1). f(N, F) :- M is N - 1, f(M, G), F is N * G.", "f(+,-)"),
    "below the base case": ("f(0) :- !. f(N) :- M is N - 1, f(M).", "f(+)"),
    "counters that part": ("f(X, Y) :- X > Y, X1 is X + 2, Y1 is Y + 1, f(X1, Y1).", "f(+,+)"),
    "one value only": ("f(N) :- N > 40, N < 42, f(N).", "f(+)"),
    "a cycle of facts": ("edge(a, b). edge(b, c). edge(c, a).\n" + PATH, "path(+,-)"),
    "a generator behind a test": (NAT + "small(N) :- nat(N), N < 3.", "small(-)"),
    "negation": ("p(X) :- \\+ q(X). q(X) :- \\+ p(X).", "p(+)"),
    "a cut that needs the output unbound": ("len([], 0) :- !. len(L, N) :- len(L, N).", "len(+,?)"),
    "a library generator": ("p(L) :- length(L, _), fail.", "p(-)"),
    "between/3 with no end": ("p :- between(1, inf, _), fail.", "p"),
}
# Each of these ends in SWI-Prolog, or raises an error, so it must never be said to loop.
NOT_LOOPING = {
    "an error far ahead": NAT + "go :- nat(N), _ is 1 / (N - 300), fail.",
    "a cut far ahead": NAT + "go :- nat(N), N > 5000, !.",
    "a halt far ahead": NAT + "go :- nat(N), N > 5000, halt.",
    "a long count": "go :- f(1000000). f(N) :- N > 0, M is N - 1, f(M).",
    "a time limit": "l :- l. go :- catch(call_with_time_limit(0.1, l), _, true).",
    "an inference limit": "l :- l. go :- call_with_inference_limit(l, 1000, _).",
    "a depth limit": "l :- l. go :- call_with_depth_limit(l, 10, _).",
    "a caught overflow": "l :- l, true. go :- catch(l, _, true).",
    "state": ":- dynamic c/1. c(3). go :- retract(c(N)), N > 0, M is N - 1, assertz(c(M)), go.",
    "chance": "go :- X is random(2), X =:= 0, go.",
}
# Each of these loops for some call of the mode, so it must never be said to end.
NOT_ENDING = {
    "halving a float": ("f(X) :- X > 0, Y is X / 2 + 1, f(Y).", "f(+)"),
    "a float made on the way": ("go :- X is 1.0e20, f(X). f(X) :- X > 0, Y is X - 1, f(Y).", "go"),
    "a cyclic term": ("go :- X = f(X), p(X). p(f(X)) :- p(X).", "go"),
    "a term changed in place": ("p(f(X)) :- T = f(X), setarg(1, T, f(X)), T = f(Y), p(Y).", "p(+)"),
    "a goal from outside": ("p(G) :- call(G).", "p(+)"),
    "a goal in a format": ('l :- l. p :- format("~@", [l]).', "p"),
    "an asserted rule": (":- dynamic q/0. p :- assertz((q :- q)), q.", "p"),
    "a cut that may be retracted": (":- dynamic q/0. q :- !. q :- q. p :- retract((q :- !)), q.", "p"),
    "a frozen goal": ("l :- l. p :- freeze(X, l), X = 1.", "p"),
    "a table of ever larger terms": (":- table n/1. n(0). n(s(X)) :- n(X).", "n(-)"),
    "a table of ever larger numbers": (":- table n/1. n(0). n(N) :- n(M), N is M + 1.", "n(-)"),
    "a guard that may fail for a hidden reason": ("p(X) :- atom_length(X, 1), !. p(X) :- p(X).", "p(+)"),
    "an argument that is qualified": (":- meta_predicate m(0). m(_:_) :- m(a). p :- m(a).", "p"),
    "reverse/2 in GNU Prolog": ("% plint: dialect=gnu\np(L) :- reverse(_, L).", "p(+)"),
    "a recovery that loops": ("l :- l. p :- catch(throw(a), _, l).", "p"),
}


@pytest.mark.parametrize("name", ENDING)
def test_it_proves_an_end_and_says_why(name):
    text, mode, reason = ENDING[name]
    found = judge(text, mode)
    assert found.verdict is Verdict.TERMINATES and reason in found.reason, found


def test_it_finds_queries_that_loop_far_beyond_what_it_ran():
    found = {name: judge(text, mode) for name, (text, mode) in LOOPING.items()}
    assert [name for name, each in found.items() if each.verdict is not Verdict.LOOPS] == []
    require("swipl")
    jobs = [(LOOPING[name][0], [f"({each.witness.query}), fail"]) for name, each in found.items()]
    outcomes = [verdict.runs[0].outcome for verdict in ask_swipl(jobs, inferences=2_000_000)]
    assert dict(zip(found, outcomes, strict=True)) == dict.fromkeys(found, "loops")


@pytest.mark.parametrize("name", NOT_LOOPING)
def test_a_run_that_only_looks_endless_is_not_said_to_loop(name):
    assert judge(NOT_LOOPING[name], "go", MODEST).verdict is not Verdict.LOOPS


@pytest.mark.parametrize("name", NOT_ENDING)
def test_a_hidden_loop_is_not_said_to_end(name):
    assert judge(*NOT_ENDING[name], MODEST).verdict is not Verdict.TERMINATES


def test_a_proof_states_what_it_assumes():
    assert judge(APPEND, "app(+,?,?)").assumptions == ("no term is cyclic",)
    assert "the numbers in the arguments are integers" in judge(*ENDING["a counter that falls"][:2]).assumptions
    (assumption,) = judge(":- dynamic seen/1. p(X) :- seen(X).", "p(?)").assumptions
    assert "seen/1" in assumption and "facts" in assumption


def test_no_verdict_names_the_call_that_could_not_be_bounded():
    collatz = "c(1) :- !. c(N) :- N > 1, ( N mod 2 =:= 0 -> M is N // 2 ; M is 3 * N + 1 ), c(M)."
    found = judge(collatz, "c(+)", MODEST)
    assert found.verdict is Verdict.UNKNOWN
    assert [site.clause.source.source(site.call.node) for site in found.sites] == ["c(M)"]


@pytest.mark.parametrize(
    "text",
    [
        "p([" + ",".join(["a"] * 5000) + "|T]) :- p(T).",
        "p(X) :- " + "".join(f"(X{n} = 1 ; X{n} = 2), " for n in range(60)) + "p(X).",
        "p(X) :- q(X, _). q(X, Y) :- q(f(X, X), Y).",
        "p(G) :- p(call(G)), call(G).",
    ],
    ids=["a long list", "many branches", "a term that doubles", "a closure that grows"],
)
def test_hostile_programs_get_an_answer_within_the_budget(text):
    assert judge(text, "p(?)", MODEST).verdict is not Verdict.TERMINATES


def test_what_falls_only_after_the_first_calls_is_not_said_to_fall_on_each():
    found = judge("gcd(A, 0, A) :- !. gcd(A, B, G) :- R is A mod B, gcd(B, R, G).", "gcd(+,+,-)")
    assert found.verdict is Verdict.TERMINATES and "each call" not in found.reason
