import pytest

from harness.findings import lint_project

SCHEMA = '.type Node <: symbol\n.decl edge, path(x: Node, y: Node)\n#define ROOT "root"\n#define SHOW(r) .output r\n'
RULES = ".decl top(x: Node)\nSHOW(top)\ntop(x) :- edge(ROOT, x), path(x, _).\n"


@pytest.fixture
def lint(tmp_path):
    def lint(name, files):
        return [(found.rule, found.severity.value) for found in lint_project(tmp_path, files, name)]

    return lint


def test_files_that_a_build_joins_get_one_note(lint):
    assert lint("b/rules.dl", {"a/schema.dl": SCHEMA, "b/rules.dl": RULES}) == [("undeclared-relation", "info")]


def test_a_part_under_a_false_condition_is_still_checked_for_slips(lint):
    main = SCHEMA + '.output path\n#ifdef ARM\n#include "rules.dl"\n#endif\n'
    found = lint("rules.dl", {"main.dl": main, "rules.dl": RULES + "top(x) :- egde(x, _).\ntop(x) :- !top(x).\n"})
    assert sorted(rule for rule, severity in found if severity == "error") == [
        "undeclared-relation",
        "unsafe-variable",
        "unstratified-negation",
    ]


def test_a_program_next_door_excuses_nothing(lint):
    files = {
        "one.dl": SCHEMA + ".output path\n",
        "two.dl": ".decl path(x: symbol)\n.output path\npath(x) :- edge(x, _).\n",
    }
    assert lint("two.dl", files) == [("undeclared-relation", "error")]


def test_the_includer_may_stand_in_another_folder(lint):
    files = {"a/main.dl": SCHEMA + '#include "../b/facts.dl"\n', "b/facts.dl": "// Edges.\nedge(ROOT, 1).\n"}
    assert lint("b/facts.dl", files) == [("type-mismatch", "error")]


def test_a_whole_includer_is_preferred_to_a_fragment(lint):
    files = {
        "a.dl": '#include "part.dl"\n',
        "z.dl": SCHEMA + '#include "part.dl"\n',
        "part.dl": RULES + "edge(1, ROOT).\npath(x, y) :- edge(x, y).\n",
    }
    assert lint("part.dl", files) == [("type-mismatch", "error")]


def test_a_recursive_macro_is_one_finding(lint):
    assert lint("a.dl", {"a.dl": "#define r(x) r(x)\n.decl r(x: number)\n"}) == [("invalid-directive", "warning")]


def test_a_program_that_forgets_an_include_gets_errors(lint):
    main = ".decl top(x: symbol)\n.output top\ntop(x) :- edge(x, _).\n"
    assert lint("main.dl", {"schema.dl": SCHEMA, "main.dl": main}) == [("undeclared-relation", "error")]
