"""Which files are judged together, and what each sees of the others."""

import os

import pytest

from harness.findings import lint_project, worker
from plint.analysis.program.workspace import Workspace
from plint.engine.protocol import Outcome


@pytest.fixture
def rules(tmp_path):
    def of(files, path, **settings):
        found = lint_project(tmp_path / "project", files, path, **settings)
        return [each.rule if each.severity.value != "info" else f"{each.rule} (info)" for each in found]

    return of


SHAPES = """:- module(shapes, [area/2, op(700, xfx, covers), each/1]).
:- meta_predicate each(0).
area(S, S).
each(G) :- G.
"""


class TestFilesWithNoModule:
    @pytest.mark.parametrize("load", [":- [parts/rules].", ":- consult('parts/rules.pl').", ":- include(parts/rules)."])
    def test_a_loaders_operators_and_imports_reach_its_parts(self, rules, load):
        files = {
            "main.pl": f":- use_module(library(clpfd)).\n:- op(700, xfx, likes).\n{load}\nbase(1).\nrun :- rule(_).\n",
            "parts/rules.pl": "rule(X) :- base(Y), X #= Y + 1, label([X]), print(a likes b).\n",
        }
        assert rules(files, "parts/rules.pl") == rules(files, "main.pl") == []

    def test_a_parts_operators_reach_its_loader_and_later_parts(self, rules):
        files = {
            "main.pl": ":- [ops, kb].\na likes c.\n",
            "ops.pl": ":- op(700, xfx, likes).\n",
            "kb.pl": "p(a likes b).\n",
        }
        assert rules(files, "main.pl") == rules(files, "kb.pl") == []

    def test_a_loader_in_another_folder_is_found_through_the_top_file(self, rules):
        files = {
            "load.pl": ":- [src/app].\n",
            "src/app.pl": ":- ['../lib/text'].\nwidth(3).\n",
            "lib/text.pl": "w(W) :- width(W).\n",
        }
        assert rules(files, "lib/text.pl") == []

    def test_exercises_that_load_nothing_stay_apart(self, rules):
        files = {"one.pl": "cat(tom).\nmain.\n", "two.pl": "main.\npet(X) :- cat(X).\n"}
        assert rules(files, "one.pl") == []
        assert rules(files, "two.pl") == ["undefined-predicate (info)"]

    def test_a_part_may_rely_on_any_of_its_loaders(self, rules):
        files = {"a.pl": ":- [shared].\n", "b.pl": ":- [shared].\nhook.\n", "shared.pl": "run :- hook, nowhere.\n"}
        assert rules(files, "shared.pl") == ["undefined-predicate"]

    def test_files_that_load_each_other(self, rules):
        files = {"a.pl": ":- ensure_loaded(b).\na :- b.\n", "b.pl": ":- ensure_loaded(a).\nb.\nc :- a.\n"}
        assert rules(files, "a.pl") == rules(files, "b.pl") == []

    def test_a_hazard_is_witnessed_with_the_facts_of_another_file(self, tmp_path):
        files = {
            "main.pl": ":- [facts, walk].\n",
            "facts.pl": "e(a, b). e(b, a).\n",
            "walk.pl": "w(X, X).\nw(X, Z) :- e(X, Y), w(Y, Z).\n",
        }
        (finding,) = lint_project(tmp_path, files, "walk.pl")
        assert finding.rule == "cyclic-data" and finding.witness


class TestModules:
    def test_exports_operators_and_meta_arguments_are_imported(self, rules):
        files = {"shapes.pl": SHAPES, "main.pl": ":- use_module(shapes).\nrun :- area(a covers b, _), each(absent).\n"}
        assert rules(files, "main.pl") == ["undefined-predicate"]

    @pytest.mark.parametrize(
        ("imports", "expected"),
        [("[area/2]", 1), ("[area/2 as size]", 1), ("except([area/2])", 2), ("[area/2, area/2 as size]", 0)],
    )
    def test_import_lists(self, rules, imports, expected):
        files = {
            "lib/shapes.pl": SHAPES,
            "main.pl": f":- use_module(lib/shapes, {imports}).\nrun :- area(_, _), size(_, _).\n",
        }
        assert rules(files, "main.pl") == ["undefined-predicate"] * expected

    def test_an_import_of_what_the_module_does_not_have(self, rules):
        files = {"shapes.pl": SHAPES, "main.pl": ":- use_module(shapes, [volume/2]).\nrun :- volume(1, _).\n"}
        assert rules(files, "main.pl") == ["import-not-exported", "undefined-predicate"]

    def test_reexports(self, rules):
        files = {
            "shapes.pl": SHAPES,
            "all.pl": ":- module(all, []).\n:- reexport(shapes).\n:- reexport(library(clpfd)).\n",
            "main.pl": ":- use_module(all).\nrun :- area(X, _), X #= 1.\n",
        }
        assert rules(files, "main.pl") == []

    def test_a_sibling_module_is_offered(self, tmp_path):
        (finding,) = lint_project(tmp_path, {"shapes.pl": SHAPES, "main.pl": "run :- area(1, _).\n"}, "main.pl")
        assert finding.fixes[0].edits[0].text.startswith(":- use_module(shapes).")

    def test_a_test_file_sees_the_private_predicates_of_its_module(self, rules):
        files = {
            "m.pl": ":- module(m, []).\nhidden.\n",
            "m.plt": ":- begin_tests(m).\ntest(a) :- hidden.\n:- end_tests(m).\n",
        }
        assert rules(files, "m.plt") == []

    def test_a_query_runs_across_modules(self, tmp_path):
        lint_project(tmp_path, {"lib/shapes.pl": SHAPES, "main.pl": ":- use_module(lib/shapes).\n"}, "main.pl")
        result = worker().query(Workspace([str(tmp_path)]).sources(str(tmp_path / "main.pl")), "area(2, A)")
        assert (result.outcome, result.answers[0].bindings) == (Outcome.COMPLETE, (("A", "2"),))


class TestSearchPaths:
    def test_an_alias_that_the_top_file_defines(self, rules):
        files = {
            "load.pl": ":- prolog_load_context(directory, D), asserta(user:file_search_path(app, D)).\n"
            "user:file_search_path(geometry, app(lib)).\n",
            "lib/shapes.pl": SHAPES,
            "src/main.pl": ":- use_module(geometry(shapes)).\nrun :- area(_, _), absent.\n",
        }
        assert rules(files, "src/main.pl") == ["undefined-predicate"]

    def test_a_pack(self, rules):
        files = {
            "pack.pl": "name(shapes).\nrequires(a).\nversion('1.0').\nrequires(b).\n",
            "prolog/shapes.pl": SHAPES,
            "test/run.pl": ":- use_module(library(shapes)).\nrun :- area(_, _), absent.\n",
        }
        assert rules(files, "pack.pl") == []
        assert rules(files, "test/run.pl") == ["undefined-predicate"]

    def test_a_missing_file_stands_for_what_it_would_define(self, tmp_path):
        files = {"helpers.pl": "h.\n", "main.pl": ":- [helprs].\nrun :- h.\n"}
        missing, gap = lint_project(tmp_path, files, "main.pl")
        assert (missing.rule, missing.fixes[0].title, gap.rule) == ("missing-file", "write helpers", "partly-checked")

    def test_nothing_outside_the_project_is_read(self, rules, tmp_path):
        (tmp_path / "secret.pl").write_text("secret(42).\n")
        (tmp_path / "project").mkdir()
        os.symlink(tmp_path / "secret.pl", tmp_path / "project/link.pl")
        files = {"main.pl": ":- ['../secret'].\n:- [link].\n"}
        assert rules(files, "main.pl") == ["missing-file (info)", "partly-checked (info)", "missing-file (info)"]
        main = str(tmp_path / "project/main.pl")
        assert list(Workspace([str(tmp_path / "project")]).sources(main).texts) == [main]

    def test_a_configured_library_folder(self, rules, tmp_path):
        (tmp_path / "packs").mkdir()
        (tmp_path / "packs/shapes.pl").write_text(SHAPES)
        files = {"main.pl": ":- use_module(library(shapes)).\nrun :- area(_, _), absent.\n"}
        assert rules(files, "main.pl", library_paths=(str(tmp_path / "packs"),)) == ["undefined-predicate"]


def test_a_souffle_part_is_judged_with_its_includer(rules):
    files = {"main.dl": '.decl a(x: number)\n#include "parts/rules.dl"\n', "parts/rules.dl": "a(1).\nb(2).\n"}
    assert rules(files, "parts/rules.dl") == ["undeclared-relation"]
