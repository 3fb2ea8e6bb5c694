"""The rules on modules and directives, with SWI-Prolog saying which programs load with a complaint."""

import subprocess

import pytest

from harness.findings import after
from harness.tools import require

OTHERS = {
    "a.pl": ":- module(a, [p/1, q/0]).\np(a).\nq.\nhidden(1).\n",
    "b.pl": ":- module(b, [p/1]).\np(b).\n",
    "facade.pl": ":- module(facade, [p/1]).\n:- use_module(a).\n",
    "plain.pl": "one(1).\n",
}
UNIT = ":- begin_tests(u).\n{}\n:- end_tests(u)."
# The directives of a module, the rule that they break, and the start of the first fix's title.
PROGRAMS = [
    (":- use_module(a, [hidden/1]).", "import-not-exported", None),
    (":- use_module(a, [p/2]).", "import-not-exported", None),
    (":- use_module(a, except([r/1])).", "import-not-exported", None),
    (":- use_module(library(lists), [lsat/2]).", "import-not-exported", "write last"),
    (":- use_module(facade, [p/1 as r]).", None, None),
    (":- use_module(a).\n:- use_module(b).", "import-conflict", "leave out"),
    (":- use_module(a, [p/1]).\n:- use_module(b, [p/1]).", "import-conflict", None),
    (":- use_module(a, [p/1]).\np(t).", "import-conflict", None),
    (":- autoload(a, [p/1]).\np(t).", "import-conflict", None),
    (":- use_module(a).\n:- use_module(facade).", None, None),
    (":- use_module(a).\n:- use_module(b, [p/1 as r]).", None, None),
    (":- autoload(a).\n:- use_module(b).", None, None),
    (":- use_module(library(pio)).\n:- use_module(library(pure_input)).", None, None),
    (":- dynamic count.\ncount(0).", "invalid-directive", "write count/1"),
    (":- dynamic count(_).", "invalid-directive", "write count/1"),
    (":- dynamic(x/1, y/2).", "invalid-directive", None),
    (":- dynamic x/1, (y//2 as incremental), [user:z/0].", None, None),
    (":- meta_predicate each(goal).\neach(_).", "invalid-directive", None),
    (":- meta_predicate each(0, ?, //, :, -).\neach(_, _, _, _, _).", None, None),
    (":- op(1300, xfx, of).", "invalid-directive", None),
    (":- op(200, xxf, of).", "invalid-directive", None),
    (":- endif.", "invalid-directive", None),
    (":- if(true).\n:- else.\n:- endif.", None, None),
    (":- use_module(plain).", "invalid-directive", "write ensure_loaded"),
    (":- initialization(true, later).", "invalid-directive", None),
    (UNIT.format("test(a, [nondett]) :- true."), "invalid-directive", "write nondet"),
    (UNIT.format("test(a, [fail, throws(x)]) :- true."), "invalid-directive", None),
    (UNIT.format("test(a, X > 1) :- X = 2."), "invalid-directive", None),
    (UNIT.format("test(a)."), "invalid-directive", None),
    (UNIT.format("test(a, [nondet, X == 1, setup(true)]) :- X = 1."), None, None),
    (":- begin_tests(u).\n:- end_tests(v).", "invalid-directive", "write u"),
]


def swipl_complains(folder, text):
    (folder / "t.pl").write_text(text)
    run = subprocess.run(["swipl", "-g", "true", "-t", "halt", "t.pl"], cwd=folder, capture_output=True, timeout=60)
    return bool(run.stderr)


@pytest.mark.parametrize(("body", "rule", "fix"), PROGRAMS, ids=[each[0] for each in PROGRAMS])
def test_a_finding_exactly_where_the_system_complains(project, body, rule, fix):
    text = f":- module(t, []).\n{body}\n"
    made = project({"t.pl": text, **OTHERS})
    found = [each for each in made.findings("t.pl") if each.severity.value != "info"]
    assert [each.rule for each in found] == [rule] * bool(rule)
    require("swipl")
    assert swipl_complains(made.folder, text) == bool(rule)
    if fix:
        assert found[0].fixes[0].title.startswith(fix)
        assert not swipl_complains(made.folder, after(text, found[0].fixes[0]))


def test_a_header_that_comes_late(project):
    assert project({"t.pl": ":- use_module(library(lists)).\n:- module(t, []).\n"}).warnings() == [
        "a module header must be the first term of its file"
    ]
    assert project({"t.pl": ":- encoding(utf8).\n:- module(t, []).\n"}).warnings() == []


class TestMissingMetaPredicate:
    AGAIN = ":- module(again, [each/2]).\neach(Goal, List) :- maplist(Goal, List).\nshared(_).\n"

    def findings(self, project, call, again=AGAIN):
        client = f":- module(client, []).\n:- use_module(again).\nown(_).\nrun :- {call}.\n"
        return project({"again.pl": again, "client.pl": client}).findings("again.pl")

    def test_the_fix_declares_it(self, project):
        (finding,) = self.findings(project, "each(own, [a])")
        fixed = after(self.AGAIN, finding.fixes[0])
        assert ":- meta_predicate each(1, ?).\neach(" in fixed and self.findings(project, "each(own, [a])", fixed) == []

    @pytest.mark.parametrize("call", ["each(print, [a])", "each(client:own, [a])", "each(shared, [a])"])
    def test_a_goal_that_it_can_see(self, project, call):
        assert self.findings(project, call) == []


def test_implicit_imports(project):
    files = {
        "load.pl": ":- use_module(a).\n:- use_module(t).\n",
        "t.pl": ":- module(t, []).\n:- autoload(library(lists), [sum_list/2]).\n"
        "run :- q, last([], _), sum_list([], _).\n",
    }
    assert project(files | OTHERS, select=("implicit-import",)).warnings("t.pl") == [
        "q/0 is not imported: module t only inherits it from user",
        "last/2 of library(lists) is not imported",
    ]
