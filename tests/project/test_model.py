"""Names as SWI-Prolog resolves them in a whole project: aliases, `user`, other modules, and what expansion makes."""

import tomllib
from pathlib import Path

import pytest

from harness.findings import worker
from harness.tools import require
from plint.engine.protocol import Outcome

CASES = tomllib.loads(Path(__file__).with_name("projects.toml").read_text(encoding="utf-8"))["case"]
UTIL = ":- module(util, [twice/2]).\ntwice(X, Y) :- Y is 2 * X.\nhidden(1).\n"
ABSENT = ["absent/0 is not defined"]


def module(name, body, exports="run/0"):
    return f":- module({name}, [{exports}]).\n{body}\n"


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_case(project, case):
    made = project({"case.pl": case["text"], **case.get("files", {})})
    found = [each for name in made.names for each in made.findings(name)]
    # Without its installed source, what a library lacks is only info.
    counted = [each for each in found if each.severity.value != "info" or "final/2" in each.message]
    assert [each.rule for each in counted] == case["finds"]


# The second util.pl keeps a guess by name from standing in for the alias.
BEHIND_AN_ALIAS = {
    "x/y/util.pl": UTIL,
    "z/util.pl": module("util", "", ""),
    "app/app.pl": module("app", ":- use_module(core(util)).\nrun :- twice(1, _), absent."),
}


class TestAliases:
    @pytest.mark.parametrize(
        "loader",
        [
            "user:file_search_path(core, 'x/y').",
            "user:file_search_path(top, x).\nuser:file_search_path(core, top(y)).",
            ":- prolog_load_context(directory, D), atom_concat(D, '/x/y', C), asserta(user:file_search_path(core, C)).",
            "add(A, R) :- source_location(F, _), file_directory_name(F, D), directory_file_path(D, R, P),\n"
            "    assertz(user:file_search_path(A, P)).\n:- add(core, 'x/y').",
            "user:file_search_path(core, D) :- atomic_list_concat([x, y], /, D).",
            ":- initialization(paths, now).\npaths :- atom_concat(x, '/y', D), assertz(file_search_path(core, D)).",
        ],
    )
    def test_however_it_is_made(self, project, loader):
        assert project({"load.pl": loader + "\n", **BEHIND_AN_ALIAS}).warnings("app/app.pl") == ABSENT

    def test_one_file_builds_on_the_alias_of_another(self, project):
        files = {
            "a.pl": ":- file_search_path(top, T), atom_concat(T, '/y', C), assertz(file_search_path(core, C)).\n",
            "b.pl": ":- prolog_load_context(directory, D), atom_concat(D, '/x', T),\n"
            "assertz(file_search_path(top, T)).\n",
        }
        assert project(files | BEHIND_AN_ALIAS).warnings("app/app.pl") == ABSENT

    def test_in_a_folder_beside_the_file(self, project):
        loader = (
            ":- prolog_load_context(directory, D), atom_concat(D, '/../x/y', C), assertz(file_search_path(core, C)).\n"
        )
        assert project({"config/paths.pl": loader, **BEHIND_AN_ALIAS}).warnings("app/app.pl") == ABSENT

    def test_from_the_settings(self, project, tmp_path):
        assert project(BEHIND_AN_ALIAS).warnings("app/app.pl") == []
        aliases = (("core", (str(tmp_path / "project/x/y"),)),)
        assert project(BEHIND_AN_ALIAS, aliases=aliases).warnings("app/app.pl") == ABSENT

    @pytest.mark.parametrize("goal", ["loop", "throw(oops)", "shell(ls)", "halt"])
    def test_a_directive_that_goes_wrong_leaves_the_others_alone(self, project, goal):
        loader = f"loop :- loop.\n:- {goal}, assertz(file_search_path(other, _)).\n"
        loader += ":- atom_concat(x, '/y', D), assertz(file_search_path(core, D)).\n"
        assert project({"load.pl": loader, **BEHIND_AN_ALIAS}).warnings("app/app.pl") == ABSENT

    def test_one_that_leads_nowhere_is_one_finding(self, project):
        made = project(
            {f"m{n}.pl": module(f"m{n}", ":- use_module(core(a)).\n:- use_module(core(b)).\nrun.") for n in range(3)}
        )
        rules = [each.rule for name in made.names for each in made.findings(name)]
        assert sorted(rules) == ["missing-file", *["partly-checked"] * 3]
        assert "[aliases]" in made.gaps("m2.pl")[0]

    def test_a_misspelt_file_behind_it(self, project):
        files = {"load.pl": "file_search_path(core, lib).\n:- use_module(core(utill)).\n", "lib/util.pl": UTIL}
        assert project(files).warnings() == ["there is no file core(utill); did you mean util?"]


class TestUser:
    APP = module("app", "run :- twice(1, _), greet, absent.")

    def test_a_module_inherits_what_its_entry_defines_and_imports(self, project):
        files = {"load.pl": ":- use_module(lib/util).\n:- use_module(lib/app).\ngreet.\n", "lib/util.pl": UTIL}
        assert project(files | {"lib/app.pl": self.APP}).warnings() == ABSENT

    def test_the_entry_may_be_in_another_folder(self, project):
        files = {"bin/go.pl": ":- use_module('../lib/util').\n:- ['../lib/app'].\ngreet.\n", "lib/util.pl": UTIL}
        assert project(files | {"lib/app.pl": self.APP}).warnings() == ABSENT

    def test_a_file_that_does_not_load_it_gives_it_nothing(self, project):
        files = {"load.pl": ":- use_module(lib/util).\ngreet.\n", "lib/util.pl": UTIL, "lib/app.pl": self.APP}
        assert len(project(files).warnings()) == 3

    def test_unless_it_is_named_as_the_entry(self, project, tmp_path):
        files = {"load.pl": ":- use_module(lib/util).\ngreet.\n", "lib/util.pl": UTIL, "lib/app.pl": self.APP}
        assert project(files, entry_points=(str(tmp_path / "project/load.pl"),)).warnings() == ABSENT

    def test_the_exports_of_a_module_that_is_the_entry(self, project):
        files = {"top.pl": module("top", ":- use_module(app).\ngreet.\ntwice(_, _).", "greet/0, twice/2")}
        assert project(files | {"app.pl": self.APP}).warnings() == ABSENT

    def test_what_any_module_puts_there(self, project):
        other = module("other", "user:greet.\nrun :- assertz(user:twice(1, 2)).")
        assert project({"lib/other.pl": other, "app.pl": self.APP}).warnings() == ABSENT

    @pytest.mark.parametrize(("order", "errors"), [("ops, data", 0), ("data, ops", 1)])
    def test_operators_count_from_when_they_are_loaded(self, project, order, errors):
        files = {"ops.pl": module("ops", "", "op(200, xfx, ^^)"), "data.pl": module("data", "t(a^^b).", "")}
        assert len(project({"load.pl": f":- use_module([{order}]).\n", **files}).warnings()) == errors

    def test_operators_of_an_entry_in_another_folder_are_a_gap_until_it_is_named(self, project, tmp_path):
        files = {"bin/go.pl": ":- op(200, xfx, ^^).\n:- ['../data'].\n", "data.pl": module("data", "t(a^^b).", "")}
        made = project(files)
        assert made.warnings() == [] and "entry-points" in made.gaps("data.pl")[0]
        assert project(files, entry_points=(str(tmp_path / "project/bin/go.pl"),)).findings("data.pl") == []

    def test_a_query_is_read_with_them(self, project):
        files = {"load.pl": ":- op(200, xfx, ^^).\n:- use_module(data).\n", "data.pl": module("data", "t(a^^b).", "")}
        made = project(files)
        result = worker().query(made.workspace.sources(made.path("data.pl")), "t(X^^_)")
        assert (result.outcome, result.caveats, result.answers[0].bindings) == (Outcome.COMPLETE, (), (("X", "a"),))

    def test_autoloading_that_the_entry_turns_off(self, project):
        files = {"load.pl": ":- set_prolog_flag(autoload, false).\n:- use_module(app).\n"}
        app = module("app", ":- autoload(library(lists), [sum_list/2]).\nrun :- sum_list([], _), last([a], _).")
        assert project(files | {"app.pl": app}).warnings() == ["last/2 is not defined, since autoloading is off"]


class TestOtherModules:
    def test_a_base_module(self, project):
        app = module("app", ":- use_module(util, []).\n:- set_module(base(util)).\nrun :- hidden(_), absent.")
        assert project({"util.pl": UTIL, "app.pl": app}).warnings() == ABSENT

    def test_a_qualified_call_sees_private_and_imported_predicates(self, project):
        files = {"util.pl": UTIL, "mid.pl": module("mid", ":- use_module(util).\nrun.")}
        app = ":- use_module(mid).\ngo :- util:hidden(_), mid:twice(1, _), util:last([a], _), util:hiden(_).\n"
        assert project(files | {"app.pl": app}).warnings() == ["util:hiden/1 is not defined; did you mean hidden?"]

    def test_clauses_that_another_file_adds(self, project):
        files = {
            "zoo.pl": module("zoo", "run :- sound(_, _), absent."),
            "cow.pl": module("cow", "zoo:sound(cow, moo).", ""),
        }
        assert project(files).warnings() == ABSENT

    def test_an_argument_that_is_declared_with_a_colon_and_called(self, project):
        body = ":- meta_predicate must(:), solve(:).\nmust(G) :- ( call(G) -> true ; throw(no) ).\n"
        body += "solve(_:rule) :- !.\nsolve(G) :- G.\nrun :- must(missing), solve(rule)."
        files = {"util.pl": module("util", body, "must/1, solve/1"), "app.pl": ":- use_module(util).\n"}
        files["app.pl"] += "go :- must((true, absent)), solve(rule).\n"
        assert project(files).warnings() == ["missing/0 is not defined", *ABSENT]

    def test_modules_that_reexport_each_other(self, project):
        files = {"a.pl": module("a", ":- reexport(b).\na.", "a/0"), "b.pl": module("b", ":- reexport(a).\nb.", "b/0")}
        app = ":- use_module(a).\n:- use_module(b).\ngo :- a, b, absent.\n"
        assert project(files | {"app.pl": app}).warnings() == ABSENT

    def test_a_near_name_is_the_projects_own_first(self, project):
        files = {
            "util.pl": module("util", "helper(1).", "helper/1"),
            "app.pl": ":- use_module(util).\ngo :- helpr(_).\n",
        }
        assert project(files).warnings() == ["helpr/1 is not defined; did you mean helper?"]


class TestExpansion:
    HOOK = "user:term_expansion(table_of(Name), [Fact]) :- Fact =.. [Name, 1]."

    def test_a_hook_of_another_module_defines_predicates(self, project):
        app = module("app", ":- use_module(macros).\ntable_of(row).\nrun :- row(_), absent.")
        made = project({"macros.pl": module("macros", self.HOOK, ""), "app.pl": app})
        assert (made.warnings(), made.gaps("app.pl")) == (ABSENT, [])

    def test_so_does_one_that_was_loaded_earlier(self, project):
        files = {"load.pl": f"{self.HOOK}\n:- use_module(app).\n"}
        assert project(files | {"app.pl": module("app", "table_of(row).\nrun :- row(_), absent.")}).warnings() == ABSENT

    def test_a_plug_in_has_the_hooks_of_the_program_that_it_builds_on(self, project):
        files = {
            "top.pl": module("top", "user:file_search_path(lib, lib).\n:- use_module([lib(macros), lib(util)]).", ""),
            "lib/macros.pl": module("macros", self.HOOK, ""),
            "lib/util.pl": UTIL,
            "plug/app.pl": module("app", ":- use_module(lib(util)).\ntable_of(row).\nrun :- row(_), absent."),
        }
        assert project(files).warnings() == ABSENT

    def test_a_hook_that_collects_until_the_end_of_the_file(self, project):
        text = """:- dynamic seen/1.
term_expansion(colour(C), []) :- assertz(seen(C)).
term_expansion(end_of_file, Facts) :- findall(F, (retract(seen(C)), F =.. [C, yes]), Facts).
colour(red).
run :- red(_), absent.
"""
        assert project({"app.pl": text}).warnings() == ABSENT

    def test_a_hook_that_takes_any_term_and_changes_none(self, project):
        made = project({"app.pl": "term_expansion(T, _) :- nonvar(T), fail.\na(1).\nb.\na(2).\nrun :- absent.\n"})
        assert [each.rule for each in made.findings("app.pl")] == ["discontiguous-clauses", "undefined-predicate"]

    @pytest.mark.parametrize("trouble", ["loop", "throw(oops)", "shell(ls)"])
    def test_one_that_cannot_be_run_is_a_gap_that_hides_only_its_own_names(self, project, trouble):
        text = f"term_expansion(table_of(N), F) :- {trouble}, F =.. [N, 1].\nloop :- loop.\ntable_of(row).\n"
        made = project({"app.pl": text + "run :- row(_), absent.\n"}, select=("undefined-predicate", "partly-checked"))
        assert made.warnings() == ABSENT and "row/1 may or may not be defined" in made.gaps("app.pl")[0]

    def test_a_hook_that_runs_away_is_given_up_after_a_few_terms(self, project):
        text = "term_expansion(t(N), done(N)) :- ( N < 20 -> between(1, inf, _), fail ; true ).\n"
        made = project({"app.pl": text + "".join(f"t({n}).\n" for n in range(21))})
        assert len(made.program("app.pl").inventory.unexpanded) == 21 and made.gaps("app.pl")

    def test_after_a_hook_has_lost_its_state_nothing_is_said_of_later_terms(self, project):
        text = """:- dynamic open_block/0.
term_expansion(T, Made) :- ( T == begin -> shell(ls), assertz(open_block), Made = [] ; open_block, Made = in(T) ).
begin.
circle(a).
circle(a).
"""
        made = project({"app.pl": text})
        assert made.warnings() == [] and made.gaps("app.pl")

    def test_an_undefined_call_in_a_hook_hides_nothing(self, project):
        text = "term_expansion(table_of(F), Facts) :- absent, read_file_to_terms(F, Facts, []).\ntable_of(rows).\n"
        made = project({"app.pl": text})
        assert (made.warnings(), made.gaps("app.pl")) == (ABSENT, [])

    def test_a_predicate_that_only_the_sandbox_lacks_is_still_a_gap(self, project):
        text = module("app", "term_expansion(table_of(N), F) :- ready, F =.. [N, 1].\ntable_of(row).\nrun :- row(_).")
        made = project({"app.pl": text, "load.pl": "ready.\n:- use_module(app).\n"})
        assert made.warnings() == [] and made.gaps("app.pl")

    def test_the_goals_of_a_rule_that_could_not_be_expanded_are_checked(self, project):
        text = """term_expansion((rule(N) :- B0), (rule(N) :- B)) :- shell(ls), ( B0 = keyword -> B = true ; B = B0 ).
longer(_, _).
rule(a) :- keyword.
rule(b) :- longer(1), absent.
"""
        assert project({"app.pl": text}).warnings() == ABSENT

    def test_a_hook_runs_a_library_that_the_engine_lacks_from_its_installed_source(self, project):
        require("swipl")
        text = ":- use_module(library(rewrite_term)).\nterm_expansion(T, C) :- rew_term_expansion(T, C).\n"
        made = project({"app.pl": text + "pair(A) ::= \\absent(A).\nrun :- pair(_, _).\n"})
        assert (made.warnings(), made.gaps("app.pl")) == (["absent/2 is not defined"], [])

    def test_a_hook_may_give_nested_lists(self, project):
        assert (
            project({"app.pl": "term_expansion(t, [[a, b], [c]]).\nt.\nrun :- a, b, c, absent.\n"}).warnings() == ABSENT
        )

    def test_a_hook_may_assert_in_the_module_that_is_being_loaded(self, project):
        hook = "user:term_expansion(model(N), []) :- prolog_load_context(module, M), assertz(M:named(N))."
        app = module("app", ":- use_module(macros).\nmodel(a).\nrun :- named(_), absent.")
        assert project({"macros.pl": module("macros", hook, ""), "app.pl": app}).warnings() == ABSENT

    @pytest.mark.parametrize("head", ["match(by(Name), X), Made) :-", "G, Made) :- G =.. [match, by(Name), X],"])
    def test_a_closure_that_a_hook_takes_apart_is_not_called(self, project, head):
        text = ":- meta_predicate match(1, ?).\nmatch(G, X) :- call(G, X).\nsmall(1).\n"
        text += f"goal_expansion({head} Made =.. [Name, X].\n"
        assert project({"app.pl": text + "run :- match(by(small), 1), absent.\n"}).warnings() == ABSENT

    def test_goals(self, project):
        text = (
            "goal_expansion(twice(G), (G, G)).\ngoal_expansion(odd(1), true).\nrun :- twice(absent), odd(1), odd(2).\n"
        )
        assert project({"app.pl": text}).warnings() == [*ABSENT, "odd/1 is not defined"]

    def test_an_edit_elsewhere_runs_nothing(self, project, monkeypatch):
        text = self.HOOK + "\ntable_of(row).\ntable_of(column).\nrun :- row(_), column(_).\n"
        made, runs, query = project({"app.pl": text}), [], worker().query_aside
        monkeypatch.setattr(
            worker(), "query_aside", lambda sources, *rest: runs.append(sources) or query(sources, *rest)
        )
        for version in (text, text + "more.\n", text.replace("table_of(row)", "table_of(rows)")):
            made.workspace.set_text(made.path("app.pl"), version)
            warnings = made.warnings()
        assert len(runs) == 2 and "column" not in runs[1].texts[made.path("app.pl")]
        assert warnings == ["row/1 is not defined; did you mean rows?"]


@pytest.mark.parametrize(
    "text",
    [
        ":- use_module(library(http/html_write)).\npage --> html(div([class(a)], [p(\\absent)])).",
        ":- use_module(library(http/html_write)).\n:- html_meta box(html, ?, ?).\n"
        "box(C) --> html(C).\np --> box(\\absent).",
        ":- begin_tests(t, [setup(absent)]).\n:- end_tests(t).",
        ":- begin_tests(t).\ntest(a, [cleanup(absent)]) :- true.\n:- end_tests(t).",
        "run :- thread_create(true, _, [at_exit(absent)]).",
        "run :- format('~w and ~@', [a, absent]).",
        "run :- concurrent(2, [true, absent], []).",
        "run(P) :- sgml_parse(P, [call(begin, absent)]).",
        ":- on_signal(int, _, absent).",
        ":- table path(_, lattice(absent/3)).\npath(a, b).",
        ":- use_module(library(chr)).\n:- chr_constraint c/1.\nname @ c(X) ==> absent(X) | true.",
        "M.double() := Y :- absent(M.x, Y).",
    ],
)
def test_a_goal_that_a_library_takes_as_data(project, text):
    (warning,) = project({"app.pl": text + "\n"}).warnings()
    assert warning.startswith("absent/")


@pytest.mark.parametrize(
    ("ball", "is_handled"),
    [
        ("_", True),
        ("error(_, _)", True),
        ("error(existence_error(procedure, _), _)", True),
        ("error(existence_error(file, _), _)", False),
        ("error(type_error(_, _), _)", False),
        ("oops", False),
    ],
)
@pytest.mark.parametrize(
    "text",
    ["run :- catch(absent, {}, true).", ":- begin_tests(t).\ntest(a, [throws({})]) :- absent.\n:- end_tests(t)."],
)
def test_an_undefined_call_is_excused_only_if_its_own_error_is_handled(project, text, ball, is_handled):
    assert project({"app.pl": text.format(ball) + "\n"}).warnings() == ([] if is_handled else ABSENT)


@pytest.mark.parametrize(("formal", "warnings"), [("existence_error(procedure, _)", []), ("type_error(_, _)", ABSENT)])
def test_so_it_is_with_the_error_option_of_a_test(project, formal, warnings):
    text = f":- begin_tests(t).\ntest(a, error({formal})) :- absent.\n:- end_tests(t).\n"
    assert project({"app.pl": text}).warnings() == warnings


class TestGaps:
    UNKNOWN = ":- use_module(library(no_such_pack)).\nparent(a, b).\n"

    def test_an_unknown_import_hides_unknown_names_and_says_so(self, project):
        made = project({"app.pl": self.UNKNOWN + "run :- from_the_pack(1).\n"})
        (gap,) = made.gaps("app.pl")
        assert made.warnings() == [] and "from_the_pack/1" in gap and "library-paths" in gap

    @pytest.mark.parametrize("call", ["parnet(_, _)", "parent(_)", "wrteln(a)", "util:thrice(1, _)"])
    def test_it_does_not_hide_a_slip(self, project, call):
        files = {"util.pl": UTIL, "app.pl": f":- use_module(util).\n{self.UNKNOWN}run :- {call}.\n"}
        assert len(project(files).warnings()) == 1

    def test_a_name_that_is_written_again_and_again_is_no_slip(self, project):
        assert project({"app.pl": self.UNKNOWN + "run :- patent(a, X), patent(X, Y), patent(Y, _).\n"}).warnings() == []

    @pytest.mark.parametrize(
        ("condition", "checked"),
        [
            ("getenv('DEBUG', _)", "first second"),
            ("enabled", "first second"),
            ("catch(statistics(process_cputime, _), _, fail)", "first second"),
            ("chosen", "first second"),
            ("on_windows", "second"),
            ("\\+ on_windows", "first"),
            ("(on_windows ; enabled)", "first second"),
            ("current_predicate(sub_string/5)", "first"),
            ("current_predicate(of_a_later_version/1)", "second"),
            ("exists_source(library(no_such_pack))", "second"),
            ("(current_prolog_flag(version, V), V > 90100)", ""),
            ("of_another_system", ""),
        ],
    )
    def test_a_branch_is_checked_unless_it_is_for_another_system(self, project, condition, checked):
        text = "enabled :- exists_file(settings).\non_windows :- current_prolog_flag(windows, true).\n"
        text += ":- if(enabled).\nchosen.\n:- else.\nchosen :- fail.\n:- endif.\n"
        text += f":- if({condition}).\nrun :- first.\n:- else.\nrun :- second.\n:- endif.\n"
        assert [each.split("/")[0] for each in project({"app.pl": text}).warnings()] == checked.split()

    def test_a_stand_in_is_not_loaded_once_its_predicate_is_imported(self, project):
        text = ":- use_module(library(lists)).\n:- if(\\+ current_predicate(last/2)).\nlast(_, _).\n:- endif.\n"
        assert project({"app.pl": text}).program("app.pl").resolve("user", "last", 2).key.module == "lists"

    def test_with_a_list_it_hides_only_those_names(self, project):
        made = project({"app.pl": ":- use_module(library(no_such_pack), [p/0]).\nrun :- p, absent.\n"})
        assert (made.warnings(), made.gaps("app.pl")) == (ABSENT, [])

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            (":- use_foreign_library(foreign(native)).\nrun :- from_c.", "foreign code"),
            (":- if(current_prolog_flag(windows, true)).\nrun :- from_c.\n:- endif.", ":- if"),
        ],
    )
    def test_other_causes(self, project, text, cause):
        (gap,) = project({"app.pl": text + "\n"}).gaps("app.pl")
        assert cause in gap and "known-predicates" in gap
        assert project({"app.pl": text + "\n"}, known_predicates=frozenset({("from_c", 0)})).gaps("app.pl") == []

    def test_an_alias_without_folders_closes_it(self, project):
        settings = {"aliases": (("host", ()),), "known_predicates": frozenset({("option", 1)})}
        made = project({"app.pl": ":- use_module(host(config)).\nrun :- option(_), absent.\n"}, **settings)
        assert [each.message for each in made.findings("app.pl")] == ABSENT

    def test_a_module_that_asserts_any_term_defines_only_names_that_are_spelt(self, project):
        app = module("app", "keep(X) :- assertz(X).\nrun :- keep(noted(1)), noted(_), absent.")
        assert project({"app.pl": app}).warnings() == ABSENT

    def test_one_that_the_entry_imports_into_user(self, project):
        made = project(
            {"load.pl": self.UNKNOWN + ":- use_module(app).\n", "app.pl": module("app", "run :- from_the_pack.")}
        )
        assert made.warnings() == [] and "load.pl imports it into user" in made.gaps("app.pl")[0]
