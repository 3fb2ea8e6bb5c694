"""`plint test --diagnose` and `--coverage`, and the toplevel's `diagnose`."""

import re
from textwrap import dedent

import pytest

REVERSE = """\
rev([], []).
rev([H|T], R) :- rev(T, S), append([H], S, R).
%? rev([1,2,3], R).
%= R = [3,2,1].
"""
SUM_PINS = "%? sum([1,2,3], S).\n%= S = 6.\n%? sum([4], S).\n%= S = 4.\n%? sum([], S).\n%= S = 0.\n"
SUM = "sum([], 0).\nsum([H|T], S) :- sum(T, R), S is R + H.\n" + SUM_PINS
FACTORIAL = """\
fact(0, 1).
fact(N, F) :- N > 0, M is N - 1, fact(M, G), F is N * G.
%? fact(4, F).
%= F = 24.
%? fact(1, F).
%= F = 1.
"""
SMALL, LARGE = "size(X, small) :- X < 10, !.\n", "size(_, large).\n"
SIZE = f"""{SMALL}{LARGE}\
%? size(3, S).
%= S = small.
%? size(10, S).
%= S = large.
%? size(9, S).
%= S = small.
"""
LAST = (
    "final([X], X).\nfinal([_|T], A) :- final(T, A).\n%? final([a,b,c], X).\n%= X = c.\n%? final([d], X).\n%= X = d.\n"
)
GREETING = """\
greeting(N) --> [hello], who(N).
who(N) --> [N].
%? phrase(greeting(N), [hello, ann]).
%= N = ann.
"""
ANCESTORS = """\
parent(ann, bob).
parent(bob, cy).
above(X, Y) :- parent(X, Y).
above(X, Z) :- parent(X, Y), above(Y, Z).
%? above(ann, Who).
%= Who = bob ; Who = cy.
"""


def failures(plint, *arguments):
    run = plint("test", "--diagnose", "--format", "json", *arguments)
    assert run.status == 1 and "internal error" not in run.errors, run.errors
    return [case for case in run.json if case["verdict"] == "failed"]


def applied(text, repair):
    starts = [0, *(line.end() for line in re.finditer("\n", text))]
    offsets = [
        [starts[edit[side]["line"] - 1] + edit[side]["column"] - 1 for side in ("start", "end")]
        for edit in repair["edits"]
    ]
    for (start, end), edit in sorted(zip(offsets, repair["edits"], strict=True), key=lambda pair: pair[0])[::-1]:
        text = text[:start] + edit["text"] + text[end:]
    return text


def test_the_goal_is_marked_with_its_values_and_the_repair_names_its_tests(plint):
    plint.write("rev.pl", REVERSE)
    (case,) = failures(plint)
    suspect, repair = case["suspects"][0], case["repair"]
    assert (suspect["path"], suspect["start"], suspect["end"]) == (
        "rev.pl",
        {"line": 2, "column": 29},
        {"line": 2, "column": 46},
    )
    assert (
        suspect["message"] == "in rev([1,2,3], R), append([H], S, R) received H = 1, S = [2, 3] and gave R = [1, 2, 3]"
    )
    assert repair["title"] == "change append([H], S, R) to append(S, [H], R): with this, the one test passes"
    assert plint.read("rev.pl") == REVERSE
    output = plint("test", "--diagnose").output
    assert "suspect: rev.pl:2:29:" in output and f"repair: {repair['title']}" in output


@pytest.mark.parametrize(
    ("program", "right", "wrong"),
    [
        pytest.param(SUM, "sum(T, R)", "sum(H, R)", id="variable"),
        pytest.param(SUM, "sum([], 0)", "sum([], 1)", id="constant"),
        pytest.param(SIZE, "X < 10", "X =< 10", id="operator"),
        pytest.param(SUM, "sum(T, R)", "sum(R, T)", id="argument order"),
        pytest.param(SUM, "[H|T]", "[H,T]", id="list syntax"),
        pytest.param(SUM, "sum(T, R), S is R + H", "S is R + H, sum(T, R)", id="goal order, which raises"),
        pytest.param(SIZE, SMALL + LARGE, LARGE + SMALL, id="clause order"),
        pytest.param(SIZE, "10, !.", "10.", id="cut"),
        pytest.param(FACTORIAL, "N > 0, M", "M", id="guard, which loops"),
        pytest.param(FACTORIAL, "M is N - 1, fact", "fact", id="arithmetic goal"),
        pytest.param(SUM, "sum(T, R), S", "S", id="recursive call"),
        pytest.param(SUM, "sum([], 0).\n", "", id="base case"),
        pytest.param(LAST, "final([_|T], A) :- final(T, A).\n", "", id="recursive clause"),
        pytest.param(GREETING, "[hello], who(N)", "who(N), [hello]", id="grammar rule"),
        pytest.param(ANCESTORS, "parent(bob, cy)", "parent(bbo, cy)", id="misspelt atom"),
        pytest.param(SUM, SUM, SUM.replace("[], 0)", "[], 1)").replace("+", "-"), id="two edits"),
    ],
)  # fmt: skip
def test_a_slip_is_undone(plint, program, right, wrong):
    broken = program.replace(right, wrong, 1)
    plint.write("a.pl", broken)
    repair = failures(plint, "--search-time", "120", "--max-steps", "200000")[0]["repair"]
    assert repair and sorted(applied(broken, repair).splitlines()) == sorted(program.splitlines())


def test_layout_comments_and_line_endings_stay(plint):
    text = "sum([], 0).\nsum([H|T], S) :-\n\tS is R + H,  % add\n\tsum(T, R).  % the rest\n" + SUM_PINS
    plint.write("a.pl", text.replace("\n", "\r\n").encode("utf-16"))
    mended = applied(text.replace("\n", "\r\n"), failures(plint)[0]["repair"])
    assert mended.startswith("sum([], 0).\r\nsum([H|T], S) :-\r\n\tsum(T, R),  % the rest\r\n\tS is R + H.  % add\r\n")


def test_a_unit_test_leads_to_the_module_that_is_wrong_and_is_never_edited(plint):
    plint.write("twice.pl", ":- module(twice, [twice/2]).\ntwice(X, Y) :- Y is X + 2.\n")
    tests = ":- begin_tests(t).\nseven(7).\ntest(a, Y == 14) :- seven(X), twice(X, Y).\n:- end_tests(t).\n"
    plint.write("check.pl", ":- use_module(twice).\n" + tests)
    (case,) = failures(plint, "check.pl")
    assert {each["path"] for each in (*case["suspects"], *case["repair"]["edits"])} == {"twice.pl"}
    assert "Y is X * 2" in case["repair"]["title"]


def test_no_repair_breaks_a_test_in_a_file_that_was_not_named(plint):
    plint.write("step.pl", "step(X, Y) :- Y is X + 1.\n")
    plint.write("one.pl", ":- ensure_loaded(step).\n%? step(5, Y).\n%= Y = 4.\n")
    assert failures(plint, "one.pl")[0]["repair"]
    plint.write("other.pl", ":- ensure_loaded(step).\n%? step(5, Y).\n%= Y = 6.\n")
    (case,) = failures(plint, "one.pl", "--search-time", "0.3")
    assert case["repair"] is None and case["suspects"][0]["path"] == "step.pl"
    assert case["note"].startswith("no repair was found among")


def test_independent_mistakes_get_a_repair_each(plint):
    plint.write("a.pl", REVERSE + SUM.replace("R + H", "R - H"))
    titles = {case["line"]: case["repair"]["title"] for case in failures(plint)}
    assert "append(S, [H], R)" in titles[3] and "S is R + H: with this, all 3 tests of this code pass" in titles[7]


def test_two_repairs_that_fit_are_told_apart_by_a_query(plint):
    plint.write("a.pl", "f(X, Y) :- Y is X - 2.\n%? f(2, Y).\n%= Y = 4.\n")
    (case,) = failures(plint)
    assert "X + 2" in case["repair"]["title"] and "X * 2" in case["note"]
    value, ours, theirs = map(
        int, re.search(r"f\((\d+), Y\) would decide.*Y = (\d+).*Y = (\d+)", case["note"]).groups()
    )
    assert (ours, theirs) == (value + 2, value * 2) and ours != theirs


def test_without_a_search_the_clause_that_only_failing_tests_enter_comes_first(plint):
    pins = "%? kind(0, K).\n%= K = zero.\n%? kind(4, K).\n%= K = plus.\n%? kind(-2, K).\n%= K = minus.\n"
    plint.write(
        "a.pl",
        "kind(X, K) :- sign(X, S), word(S, K).\nsign(X, S) :- S is sign(X).\n"
        "word(0, zero).\nword(1, plus).\nword(-1, less).\n" + pins,
    )
    (case,) = failures(plint, "--search-time", "0")
    assert case["suspects"][0]["start"]["line"] == 5 and case["repair"] is None


def test_a_change_that_exhausts_the_worker_costs_only_itself(plint):
    plint.write("a.pl", "big(X, Y) :- Z is 9 ** 9, W is X ** 2, Y is W - Z mod 2.\n%? big(3, Y).\n%= Y = 10.\n")
    assert failures(plint, "--search-time", "120")[0]["repair"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("path(X, Z) :- path(X, Y), edge(Y, Z), edge(Z, _).", "is missing"),
        ("path(X, Z) :- path(X, Y), edge(Y, _), edge(_, Z).", "is not pinned"),
    ],
)
def test_a_datalog_pin_gets_suspects(plint, rule, words):
    facts = "edge(a, b). edge(b, c). edge(d, e).\npath(X, Y) :- edge(X, Y).\n"
    plint.write("a.dl", f"{facts}{rule}\n%? path(a, To).\n%= To = b ; To = c.\n")
    (case,) = failures(plint)
    assert case["suspects"][0]["start"]["line"] == 3 and words in case["suspects"][0]["message"]


@pytest.mark.parametrize(
    ("program", "test", "words"),
    [
        ("len([], 0).\nlen([_|T], N) :- N is M + 1, len(T, M).", "test(a, N == 2) :- len([a,b], N).", "did not return"),
        (
            "even(0).\neven(N) :- M is N - 2, even(M).",
            "test(a, fail) :- even(3).\ntest(b, nondet) :- even(4).",
            "received N = -",
        ),
    ],
)
def test_a_unit_test_that_raises_or_loops_fails_and_is_repaired(plint, program, test, words):
    plint.write("a.pl", f"{program}\n:- begin_tests(t).\n{test}\n:- end_tests(t).\n")
    (case,) = failures(plint, "--max-steps", "200000", "--search-time", "120")
    assert case["repair"] and words in case["suspects"][0]["message"]


def test_a_cyclic_goal_does_not_upset_the_explanation(plint):
    plint.write("a.pl", "top(R) :- L = [a|L], step(L, 1, R).\nstep([_|_], 1, no).\n%? top(R).\n%= R = yes.\n")
    (case,) = failures(plint, "--search-time", "0")
    assert {each["start"]["line"] for each in case["suspects"]} == {1, 2}


def test_the_fields_are_only_there_when_asked_for(plint):
    plint.write("rev.pl", REVERSE)
    assert "suspects" not in plint("test", "--format", "json").json[0]
    assert plint("test", "--search-time", "soon").status == plint("test", "--diagnose", "--engine", "swipl").status == 2


class TestCoverage:
    PROGRAM = """
        size(X, small) :- X < 0.
        size(X, large) :- X >= 0.
        unused(1).
        %? size(3, S).
        %= S = large.
        :- begin_tests(t).
        test(a) :- size(4, large).
        :- end_tests(t).
    """

    def test_as_text(self, plint):
        plint.write("a.pl", self.PROGRAM)
        assert plint("test", "--coverage").output == dedent("""\
            a.pl:1: entered 1 time, never succeeded: clause 1 of size/2
            a.pl:3: never entered: clause 1 of unused/1
            Of 3 clauses, 2 (66%) were entered and 1 (33%) succeeded.
        """)

    def test_as_lcov_beside_json(self, plint):
        plint.write("a.pl", self.PROGRAM)
        assert len(plint("test", "--coverage", "--lcov", "lcov.info", "--format", "json").json) == 2
        records = plint.read("lcov.info").splitlines()
        assert {"SF:a.pl", "DA:1,1", "DA:2,2", "DA:3,0", "BRDA:1,0,0,0", "BRDA:2,1,0,2", "FNDA:3,size/2", "LH:2"} <= {
            *records
        }
        assert records[-1] == "end_of_record"
        refused = plint("test", "--lcov", "nowhere/lcov.info")
        assert refused.status == 2 and "nowhere/lcov.info cannot be written" in refused.errors

    def test_the_tests_of_several_files_add_up(self, plint):
        plint.write("p.pl", "p(1).\np(2).\n")
        for value in (1, 2):
            plint.write(f"t{value}.pl", f":- ensure_loaded(p).\n%? p({value}).\n%= true.\n")
        assert plint("test", "--coverage").output == "Of 2 clauses, 2 (100%) were entered and 2 (100%) succeeded.\n"


class TestAsking:
    def session(self, plint, text, *lines):
        plint.write("a.pl", text)
        return plint("repl", "a.pl", stdin="".join(f"{line}\n" for line in lines).encode()).output

    def test_a_wrong_answer_is_traced_to_its_clause_and_the_replies_become_pins(self, plint):
        program = "rev([], []).\nrev([H|T], R) :- rev(T, S), append([H], S, R)."
        output = self.session(plint, program, "diagnose rev([1,2,3], R).", "n", "y", "n", "y")
        assert re.findall(r"Is (.*) right\? \[", output) == ["rev([3], [3])", "rev([2, 3], [2, 3])"]
        assert "Clause 2 of rev/2 is wrong." in output and "It concludes rev([2, 3], [2, 3]) from" in output
        assert plint.read("a.pl").startswith(program + "\n\n%? ")
        assert [case["verdict"] for case in plint("test", "--format", "json").json] == ["failed", "passed", "failed"]
        assert "append(S, [H], R)" in failures(plint)[0]["repair"]["title"]

    def test_a_missing_answer_is_traced_to_the_predicate_that_lacks_it(self, plint):
        program = "top(L, N) :- size(L, N).\nsize([_|T], N) :- size(T, M), N is M + 1.\n"
        output = self.session(plint, program, "top([a], N).", "diagnose.", "y", "y", "y", "n")
        assert re.search(r"No clause gives size\(\[\], \w+\)\. One is missing", output)
        assert plint.read("a.pl") == program

    def test_a_wrong_negation_leads_to_the_answer_that_is_missing(self, plint):
        output = self.session(plint, "free(X) :- \\+ taken(X).\ntaken(a).\n", "diagnose free(b).", "n", "y", "n")
        assert "No clause gives taken(b)." in output

    def test_the_end_of_input_stops_it(self, plint):
        assert "Stopped." in self.session(plint, "p(1).\n", "\ufeffdiagnose p(X).")
