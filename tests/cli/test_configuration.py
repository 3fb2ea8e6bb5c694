"""Settings and suppression comments, as they show in findings."""

import json
import os
import tomllib

import jsonschema
import pytest

from harness.tools import ROOT
from plint.analysis.program.workspace import Workspace
from plint.analysis.rules.registry import rule_names
from plint.grammar.dialects import Dialect
from plint.project.configuration import Configurations, Overrides

TWO_RULES = "p(X) :- missing.\n"
BOTH = ["singleton-variable", "undefined-predicate"]


def rules(plint, *arguments):
    return [rule for _, _, rule in plint.check(*arguments)]


@pytest.mark.parametrize(
    ("settings", "arguments", "expected"),
    [
        ("", [], BOTH),
        ('select = ["singleton-variable"]', [], BOTH[:1]),
        ('select = ["singleton-variable"]', ["--select", "undefined-predicate"], BOTH[1:]),
        ('select = ["singleton-variable"]', ["--extend-select", "undefined-predicate"], BOTH),
        ('ignore = ["singleton-variable"]', [], BOTH[1:]),
        ('ignore = ["singleton-variable"]', ["--ignore", "undefined-predicate"], []),
        ('ignore = ["singleton-variable"]', ["--select", "singleton-variable"], BOTH[:1]),
        ('severity = { singleton-variable = "info" }', [], BOTH[1:]),
        ('severity = { singleton-variable = "error" }', ["--severity", "error"], BOTH[:1]),
        ('per-file-ignores = { "src/" = ["singleton-variable"], "b.pl" = ["all"] }', [], BOTH[1:]),
        ('known-predicates = ["missing/0"]', [], BOTH[:1]),
        ('known-predicates = ["missing/1"]', [], BOTH),
        ('known-predicates = ["user:missing/*"]', [], BOTH[:1]),
        ('exclude = ["src"]', [], []),
        ('exclude = ["src"]', ["src"], BOTH),
        ('exclude = ["src"]', ["src/a.pl"], BOTH),
        ('exclude = ["src"]', ["src/a.pl", "--force-exclude"], []),
    ],
)
def test_selection(plint, settings, arguments, expected):
    plint.write("plint.toml", settings)
    plint.write("src/a.pl", TWO_RULES)
    assert rules(plint, *arguments) == expected


def test_an_opt_in_rule_runs_only_when_selected(plint):
    plint.write("a.pl", "p(X, Y) :- X * 0.1 =:= Y + 0.2.\n")
    assert rules(plint) == []
    assert rules(plint, "--extend-select", "float-equality", "--severity", "info") == ["float-equality"]


def test_the_nearest_file_governs(plint):
    plint.write("pyproject.toml", '[tool.plint]\nignore = ["singleton-variable"]')
    plint.write("a/pyproject.toml", "[tool.other]\nplint = 1")
    plint.write("b/plint.toml", 'ignore = ["undefined-predicate"]'.encode("utf-16"))
    plint.write("a/x.pl", TWO_RULES)
    plint.write("b/x.pl", TWO_RULES)
    assert rules(plint) == BOTH[::-1]
    assert rules(plint, "--config", "b/plint.toml") == BOTH[:1] * 2


def test_a_comment_beats_the_flag_which_beats_a_pattern_which_beats_the_setting(plint):
    plint.write("plint.toml", 'dialect = "gnu"\n[dialects]\n"iso/" = "iso"\n"*.rules" = "datalog"')

    def dialect(path, text="", flag=None):
        workspace = Workspace([os.getcwd()], Configurations(rule_names(), Overrides(flag)).for_path)
        workspace.set_text(os.path.abspath(path), text)
        return workspace.dialect(os.path.abspath(path)).value

    assert [dialect(path) for path in ("a.pl", "iso/a.pl", "a.dl", "a.rules")] == ["gnu", "iso", "datalog", "datalog"]
    assert dialect("iso/a.pl", flag=Dialect.SWI) == "swi"
    assert dialect("iso/a.pl", "% plint: dialect=datalog\n", Dialect.SWI) == "datalog"
    plint.write("a.rules", "p(X, X) :- q(a).\nq(a).\n")
    plint.write("iso/README.md", "Not a program")
    assert plint.check() == [("a.rules", 1, "unsafe-variable")]


def test_library_paths(plint):
    plint.write("vendor/shapes.pl", ":- module(shapes, [area/1]).\narea(1).\n")
    plint.write("plint.toml", 'library-paths = ["vendor"]')
    plint.write("a.pl", ":- use_module(library(shapes)).\np(X) :- area(X).\nq :- volume(_).\n")
    assert plint.check() == [("a.pl", 3, "undefined-predicate")]


def test_include_paths_and_macros(plint):
    plint.write("inc/edges.dl", ".decl edge(x: KIND)\n.input edge\n")
    plint.write("a.dl", '#include "edges.dl"\n.decl p(x: number)\n.output p\np(x) :- edge(x).\n')
    plint.write("plint.toml", 'include-paths = ["inc"]\nmacros = { KIND = "number" }')
    assert plint.check("a.dl") == []
    plint.write("plint.toml", 'include-paths = ["inc"]\nmacros = { KIND = "symbol" }')
    assert set(rules(plint, "a.dl")) == {"type-mismatch"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("selcet = []", "unknown key 'selcet'; did you mean 'select'?"),
        ("library_paths = []", "did you mean 'library-paths'?"),
        ("[budgets]\nstep = 1", "budgets: unknown key 'step'; did you mean 'steps'?"),
        ('ignore = ["left-recusion"]', "ignore: unknown rule 'left-recusion'; did you mean 'left-recursion'?"),
        ('severity = { left-recusion = "error" }', "did you mean 'left-recursion'?"),
        ('severity = { left-recursion = "warn" }', "did you mean 'warning'?"),
        ('dialect = "sw"', "did you mean 'swi'?"),
        ('ignore = "left-recursion"', "ignore must be a list, not 'left-recursion'"),
        ("[budgets]\nsteps = -1", "budgets.steps must be between 0 and"),
        ("[budgets]\nsteps = true", "must be a whole number, not true"),
        ('known-predicates = ["foo"]', "write 'foo' as name/arity"),
    ],
)
def test_a_wrong_setting_is_named_and_the_schema_rejects_it_too(plint, settings, message):
    plint.write("plint.toml", settings)
    run = plint()
    assert run.status == 2 and "plint.toml: " in run.errors and message in run.errors
    assert not jsonschema.Draft7Validator(plint("schema").json).is_valid(tomllib.loads(settings))


@pytest.mark.parametrize("settings", [b"select = [", b"a = " + b"[" * 100_000, bytes(range(256)), b'exclude = ["!"]'])
def test_a_file_that_does_not_read(plint, settings):
    plint.write("plint.toml", settings)
    run = plint()
    assert run.status == 2 and "plint.toml: " in run.errors and len(run.errors) < 400


def test_the_published_schema_is_current_and_the_documented_settings_are_valid(plint):
    schema = plint("schema").json
    assert json.loads((ROOT / "plint.schema.json").read_text("utf-8")) == schema, (
        "run: plint schema > plint.schema.json"
    )
    example = (ROOT / "docs/configuration.md").read_text("utf-8").split("```toml\n")[1].split("```")[0]
    jsonschema.validate(tomllib.loads(example), schema)
    assert tomllib.loads(example).keys() == schema["properties"].keys()
    plint.write("plint.toml", example)
    assert "entry-points: 'load.pl' is not a file" in plint().errors
    plint.write("load.pl", "")
    assert plint().status == 0


class TestSuppression:
    @pytest.mark.parametrize(
        ("text", "lines"),
        [
            ("a(X). % plint: ignore[singleton-variable]\nb(X).\n", [2]),
            ("a(X). % as agreed % plint: ignore[left-recursion, singleton-variable] with Kim\nb(X).\n", [2]),
            ("a(X). % plint: ignore\nb(X).\n", [2]),
            ("a(X). % plint: ignore[left-recursion]\n", [1]),
            ("a(X) :- % plint: ignore[singleton-variable]\n    a(Y, _).\na(_, _).\n", [2]),
            ("% plint: ignore[singleton-variable]\n% Prose.\n\na(X) :-\n    b(Y).\nb(X).\n", [6]),
            ("a(X).\n/* plint: ignore-file[singleton-variable] */\nb(X).\n", []),
            ("a(X, '% plint: ignore[singleton-variable]').\n", [1]),
            ("a(X).\n:- style_check(-singleton).\nb(X).\n:- style_check(+singleton).\nc(X).\n", [1, 5]),
            ("% Generated by a tool. DO NOT EDIT.\na(X).\nb(.\n", [3]),
            ("% This file was automatically generated\na(X).\n", []),
            ("% Solutions are generated by backtracking.\na(X).\n", [2]),
        ],
    )
    def test_reach(self, plint, text, lines):
        plint.write("a.pl", text)
        assert [line for _, line, _ in plint.check()] == lines

    def test_in_souffle(self, plint):
        plint.write("a.dl", ".decl p(x: number)\np(x) :- q(x). // plint: ignore[undeclared-relation]\np(x) :- r(x).\n")
        assert plint.check() == [("a.dl", 3, "undeclared-relation")]

    def test_an_unused_one_is_reported_and_removed(self, plint):
        plint.write(
            "a.pl",
            "% plint: ignore[left-recursion]\na(1).  % plint: ignore[singleton-variable]\n"
            "b(X). % plint: ignore[left-recursion, singleton-variable]\n"
            "c(1). % plint: ignore[float-equality]\nd(1). % plint: ignore[left-recusion]\n",
        )
        run = plint("--severity", "info", "--fix")
        assert "unknown rule 'left-recusion'; did you mean 'left-recursion'?" in run.output
        assert plint.read("a.pl") == (
            "a(1).\nb(X). % plint: ignore[singleton-variable]\n"
            "c(1). % plint: ignore[float-equality]\nd(1). % plint: ignore[left-recusion]\n"
        )
