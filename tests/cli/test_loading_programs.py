"""Loads that SWI-Prolog refuses, and what plint cannot know: the answer is SWI-Prolog's, and a caveat says why."""

import pytest


def ask(plint, goal):
    result = plint("query", "a.pl", goal, "--format", "json").json
    return [answer.get("X") for answer in result["answers"]], " ".join(result["caveats"])


def test_a_clause_for_a_predicate_that_is_imported_by_name_is_refused(plint):
    plint.write("m.pl", ":- module(m, [p/1]).\np(imported).\n")
    plint.write("a.pl", ":- use_module(m, [p/1]).\n:- use_module(library(lists), [last/2]).\np(own).\nlast(_, own).\n")
    assert ask(plint, "p(X)") == (["imported"], "a.pl:3: p/1 is imported by name, so Prolog refuses this clause")
    assert ask(plint, "last([a], X)")[0] == ["a"]


@pytest.mark.parametrize("load", ["use_module", "reexport", "autoload"])
def test_a_plain_file_is_no_module(plint, load):
    plint.write("b.pl", "p(1).\n")
    plint.write("a.pl", f":- {load}(b).\n")
    answers, caveat = ask(plint, "p(X)")
    assert answers == [] and "starts with `:- module`" in caveat


@pytest.mark.parametrize(("name", "answers"), [("b", []), ("'b.pro'", ["1"])])
def test_only_the_extensions_of_swipl_are_added(plint, name, answers):
    plint.write("b.pro", "p(1).\n")
    plint.write("a.pl", f":- ensure_loaded({name}).\n")
    assert ask(plint, "p(X)")[0] == answers


@pytest.mark.parametrize(("imports", "found"), [("", False), (":- use_module(library(lists)).", True)])
def test_the_clauses_of_a_library_show_only_once_it_is_loaded(plint, imports, found):
    plint.write("a.pl", imports + "\n")
    answers, caveat = ask(plint, "clause(append(_, _, _), X)")
    assert bool(answers) == found and "append/3" in caveat


def test_a_condition_that_cannot_be_decided_is_a_caveat_on_every_answer(plint):
    plint.write("a.pl", ":- if(current_prolog_flag(arch, 'x86_64-linux')).\np(1).\n:- else.\np(2).\n:- endif.\n")
    assert "the flag arch" in ask(plint, "p(X)")[1]


def test_a_project_with_foreign_parts_runs_the_tests_that_do_not_need_them(plint):
    plint.write("native.pl", ":- module(native, [fast/1]).\n:- use_foreign_library(foreign(native)).\n")
    plint.write("remote.pl", ":- module(remote, [fetch/0]).\n:- use_module(library(absent)).\nfetch.\n")
    tests = ["1 < 2", "1 > 2", "fast(_)", "catch(fast(_), _, true)", "'$native':faster(_)", "fetch"]
    plint.write(
        "a.pl",
        ":- module(a, []).\n:- use_module(native).\n:- use_module(remote).\n:- begin_tests(a).\n"
        + "".join(f"test({number}) :- {body}.\n" for number, body in enumerate(tests))
        + ":- end_tests(a).\n",
    )
    cases = plint("test", "a.pl", "--format", "json").json
    assert [case["verdict"] for case in cases] == ["passed", "failed", "skipped", "skipped", "skipped", "skipped"]
    assert "use_foreign_library" in cases[2]["reason"] and "library(absent)" in cases[5]["reason"]


def test_modules_that_are_loaded_once_for_all_keep_their_own_tests_and_folders(plint, monkeypatch):
    monkeypatch.setattr("plint.engine.plunit._LARGE_PROGRAM", 0)
    for name, other in (("a", "b"), ("b", "a")):
        plint.write(f"{name}/word", f"{name}.")
        plint.write(
            f"{name}/{name}.pl",
            f":- module({name}, []).\n:- use_module('../{other}/{other}').\n:- begin_tests({name}).\n"
            f"test(own, X == [{name}]) :- read_file_to_terms(word, X, []).\n:- end_tests({name}).\n",
        )
    cases = plint("test", "--format", "json", "--jobs", "1").json
    assert [(case["name"], case["verdict"]) for case in cases] == [("a:own", "passed"), ("b:own", "passed")]
