"""`plint query` and `plint test`."""

from xml.etree import ElementTree

FAMILY = """\
manages(ceo, cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :- manages(X, Y), above(Y, Z).
nat(0).
nat(s(N)) :- nat(N).
spin :- spin.
count(N) :- M is N + 1, count(M).
"""


class TestQuery:
    def test_a_goal(self, plint):
        plint.write("a.pl", FAMILY)
        assert plint("query", "a.pl", "?- above(ceo, X).") == (0, b"X = cto ;\nX = dev.\n", "")
        assert plint("query", "a.pl", "above(ceo, X)", "--format", "json", "--limit", "1").json == {
            "query": "above(ceo, X)",
            "answers": [{"X": "cto"}],
            "conditions": [[]],
            "outcome": "more",
            "error": None,
            "caveats": [],
            "output": "",
            "detail": "",
        }

    def test_false_is_no_failure(self, plint):
        assert plint("query", "-", "above(dev, X)", stdin=FAMILY.encode()) == (0, b"false.\n", "")

    def test_inline_queries_tell_their_endings_apart(self, plint):
        goals = ["write(hi)", "nat(X)", "spin", "between(1, 999999, _), fail", "X is foo + 1", "shell(ls)", "above(("]
        plint.write("a.pl", FAMILY + "".join(f"%? {goal}.\n" for goal in goals))
        run = plint("query", "a.pl", "--format", "json", "--max-steps", "50000", "--timeout", "0")
        outcomes = ["complete", "more", "loop", "limit", "error", "unsupported", "error"]
        assert [(each["line"], each["outcome"]) for each in run.json] == list(enumerate(outcomes, 9))
        assert (run.json[0]["answers"], run.json[0]["output"], len(run.json[1]["answers"])) == ([{}], "hi", 10)
        assert "type_error(evaluable" in run.json[4]["error"] and "shell/1" in run.json[5]["error"]
        assert run.status == 1

    def test_a_query_that_eats_memory_is_stopped(self, plint):
        plint.write("a.pl", "%? length(L, 1000000000).\n%? X = 1.\n")
        first, second = plint("query", "a.pl").output.split("\n\n")
        assert "stopped" in first and second == "?- X = 1.\nX = 1.\n"

    def test_a_broken_clause_is_a_caveat(self, plint):
        plint.write("a.pl", "p(1).\np(2 .\n")
        run = plint("query", "a.pl", "p(X)")
        assert run.output == "X = 1.\n" and run.errors.startswith("caveat: ")


class TestPins:
    def test_check_runs_only_pinned_queries(self, plint):
        plint.write("a.pl", "p(1).\n%? X is foo.\n%? p(X).\n%= X = 2.\n")
        (found,) = plint("--format", "json", "--severity", "info").json
        assert (found["rule"], found["severity"], found["start"]) == (
            "query-mismatch",
            "error",
            {"line": 3, "column": 4},
        )
        plint("--fix", "--unsafe-fixes")
        assert "X = 2" in plint.read("a.pl")

    def test_a_failure_shows_the_difference(self, plint):
        plint.write(
            "a.pl", FAMILY + "%? above(ceo, X).\n%= X = cto ; X = cfo.\n%? spin.\n%= loops.\n%? shell(ls).\n%= true.\n"
        )
        run = plint("test")
        assert run.output.startswith(
            "a.pl:9: failed: ?- above(ceo, X).\n  above(ceo, X) gives X = dev, but X = cfo is pinned\n"
            "      X = cto\n    - X = cfo\n    + X = dev\na.pl:13: skipped: ?- shell(ls).\n"
        )
        assert (run.status, run.errors) == (1, "1 passed, 1 failed, 1 skipped in 1 file.\n")
        suite = ElementTree.fromstring(plint("test", "--format", "junit").data)[0]
        assert [[child.tag for child in case] for case in suite] == [["failure"], [], ["skipped"]]

    def test_update_writes_what_is_missing_or_wrong_and_nothing_else(self, plint):
        kept = "%? nat(X).\n%= X=0; ...\n%? What is this\n"
        plint.write("a.pl", FAMILY + "%? above(ceo, X)\n%? between(1, 12, X).\n%= X = 1.\n%? X is a.\n" + kept)
        assert plint("test", "--update").status == 0
        twelve = "".join(f"%= X = {number} ;\n" for number in range(1, 12)) + "%= X = 12.\n"
        assert plint.read("a.pl").removeprefix(FAMILY) == (
            f"%? above(ceo, X)\n%= X = cto ; X = dev.\n%? between(1, 12, X).\n{twelve}"
            f"%? X is a.\n%= error(type_error(evaluable, a/0)).\n{kept}"
        )
        assert plint("test").errors == "4 passed in 1 file.\n"

    def test_datalog_and_tabled_answers_are_sets(self, plint):
        plint.write("a.dl", "e(a, b).\ne(a, c).\n?- e(a, X).\n%= X = c ; X = b.\n")
        plint.write(
            "b.dl", '.decl e(x: symbol, n: number)\ne("a", 1). e("b", 2).\n//? e(x, n)\n//= x = "b", n = 2 ; ...\n'
        )
        plint.write("c.pl", ":- table t/1.\nt(1).\nt(2).\n%? t(X).\n%= X = 2 ; X = 1.\n%? t(X).\n%= X = 1 ; X = 2.\n")
        assert plint("test").errors == "4 passed in 3 files.\n"


def test_plunit_tests_pass_fail_or_are_skipped(plint):
    plint.write("sums.pl", "double(X, Y) :- Y is 2 * X.\n")
    plint.write(
        "sums.plt",
        """
        :- begin_tests(sums).
        test(right, Y == 4) :- double(2, Y).
        test(wrong, Y == 5) :- double(2, Y).
        test(starts_a_process) :- shell(ls).
        test(later, blocked(not_yet)) :- fail.
        :- end_tests(sums).
        """,
    )
    run = plint("test", "--format", "json")
    assert [(case["line"], case["verdict"]) for case in run.json] == [
        (2, "passed"),
        (3, "failed"),
        (4, "skipped"),
        (5, "skipped"),
    ]
    assert run.status == 1


def test_a_stop_by_the_clock_is_a_gap_and_a_stop_by_steps_is_a_finding(plint):
    plint.write("slow.pl", "%? count(900000000).\n%= true.\ncount(0) :- !.\ncount(N) :- M is N - 1, count(M).\n")
    plint.write("plint.toml", "[budgets]\nsteps = 0\nseconds = 0.1\n")
    assert plint.check("--severity", "info", "slow.pl") == [("slow.pl", 1, "partly-checked")]
    assert plint("test", "slow.pl").status == 0
    plint.write("plint.toml", "[budgets]\nsteps = 9000\n")
    assert plint.check("slow.pl") == [("slow.pl", 1, "query-mismatch")]
    assert plint("test", "slow.pl").status == 1
