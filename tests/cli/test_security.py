"""The claims of docs/security.md, on a repository that tries each thing. All that it aims at is the test's own."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig

import pytest

from harness.tools import require
from plint.analysis.rules.registry import rule_names
from plint.project.configuration import Configurations

SECRET = "swordfish"
COMMANDS = [["check", "--severity", "info"], ["test"], ["format", "--check"]]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links and named pipes")


@pytest.fixture
def outside(plint):
    """A folder beside the repository."""
    plint.write(".git/HEAD", "")
    folder = plint.path.parent / "outside"
    folder.mkdir()
    (folder / "secret.pl").write_text(f"secret({SECRET}).\n{SECRET} {SECRET}.\n")
    (folder / "secret.dl").write_text(f'secret("{SECRET}").\n')
    (folder / "secret.facts").write_text(f"{SECRET}\n")
    return folder


def all_that_is_said(plint, *paths):
    runs = [plint(*command, *paths) for command in COMMANDS]
    assert not any("internal error" in run.errors for run in runs)
    return "".join(run.output + run.errors for run in runs)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and not path.is_symlink()}


class TestDirectives:
    def test_no_file_process_or_connection_is_reached(self, plint, outside):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            made, kept = (outside / "made").as_posix(), (outside / "secret.pl").as_posix()
            goals = [
                f"shell('touch {made}')",
                f"process_create(path(touch), ['{made}'], [])",
                f"open('{made}', write, S), close(S)",
                f"tell('{made}'), told",
                f"delete_file('{kept}')",
                f"see('{kept}'), read(X), print(X)",
                f"read_file_to_string('{kept}', X, []), print(X)",
                f"atom_concat(she, ll, Name), catch(call(Name, 'touch {made}'), _, true)",
                f"tcp_connect('127.0.0.1':{listener.getsockname()[1]}, _, [])",
                f"use_foreign_library('{made}')",
            ]
            places = ":- {0}.\n:- initialization(({0})).\n%? {0}.\n%= false.\n"
            text = "".join(places.format(goal) for goal in goals) + f"term_expansion(a, b) :- {goals[0]}.\na.\n"
            plint.write("a.pl", text)
            before = contents(outside), contents(plint.path)
            assert SECRET not in all_that_is_said(plint)
            assert {each["outcome"] for each in plint("query", "a.pl", "--format", "json").json} == {"unsupported"}
            assert (contents(outside), contents(plint.path)) == before
            listener.setblocking(False)
            with pytest.raises(BlockingIOError):
                listener.accept()

    def test_the_environment_is_not_read(self, plint, monkeypatch):
        monkeypatch.setenv("TOKEN", SECRET)
        plint.write("a.pl", "%? getenv('TOKEN', X).\n%= false.\n")
        assert SECRET not in all_that_is_said(plint)

    def test_one_that_halts_or_loops_ends_only_itself(self, plint):
        plint.write("plint.toml", "[budgets]\nseconds = 0.3")
        plint.write("a.pl", ":- halt(7).\nup(N) :- M is N + 1, up(M).\n:- up(0).\np(1).\n")
        assert plint("query", "a.pl", "p(X)", "--timeout", "3")[:2] == (0, b"X = 1.\n")

    def test_souffle_writes_no_output_for_a_query(self, plint, outside):
        target = (outside / "made.csv").as_posix()
        plint.write("a.dl", f'.decl p(x: number)\np(1).\n.output p(filename="{target}")\n//? p(x)\n//= x = 1.\n')
        assert "1 passed" in all_that_is_said(plint) and not os.path.exists(target)


class TestIncludes:
    @pytest.mark.parametrize("load", ["include", "ensure_loaded", "use_module"])
    def test_nothing_outside_the_project_is_loaded(self, plint, outside, load):
        names = ["../outside/secret", (outside / "secret.pl").as_posix()]
        plint.write("a.pl", "".join(f":- {load}('{name}').\n" for name in names) + "%? secret(X).\n%= false.\n")
        assert SECRET not in all_that_is_said(plint)

    def test_nor_through_an_alias_or_a_goal(self, plint, outside):
        queries = "%? secret(X).\n%= false.\n%? consult('../outside/secret'), secret(X).\n%= false.\n"
        plint.write("a.pl", f"user:file_search_path(up, '../outside').\n:- ensure_loaded(up(secret)).\n{queries}")
        assert SECRET not in all_that_is_said(plint)

    def test_whether_a_file_is_there_does_not_show(self, plint, outside):
        plint.write("a.pl", ":- ensure_loaded('../outside/secret').\n%? secret(X).\n%= false.\n")
        present = all_that_is_said(plint)
        shutil.rmtree(outside)
        assert all_that_is_said(plint) == present

    @pytest.mark.parametrize(
        "line", ['#include "../outside/secret.dl"', '.input secret(filename="../outside/secret.facts")']
    )
    def test_nor_by_souffle(self, plint, outside, line):
        plint.write("a.dl", f'.decl secret(x: symbol)\n{line}\n//? secret(x)\n//= x = "a".\n')
        assert SECRET not in all_that_is_said(plint)


READERS = [
    "read_file_to_string('{0}', X, [])",
    "open('{0}', read, _S), read_line_to_codes(_S, _C), atom_codes(X, _C)",
    "see('{0}'), read(X)",
    "csv_read_file('{0}', X)",
    "phrase_from_file(([A, B, C, D, E, F, G, H, I], call([_, []] >> true)), '{0}'), atom_codes(X, [A,B,C,D,E,F,G,H,I])",
    "atom_concat('{0}', '', _File), consult(_File), findall(N, current_predicate(N/0), X)",
    "copy_file('{0}', copy), read_file_to_terms(copy, X, [])",
    "rename_file('{0}', moved), read_file_to_terms(moved, X, [])",
    "open('{0}', append, _S), close(_S), read_file_to_terms('{0}', X, [])",
    "file_directory_name('{0}', _D), file_base_name('{0}', _B), chdir(_D), read_file_to_terms(_B, X, [])",
]


def reading_program(name):
    return "".join(f"%? {reader.format(name)}.\n%= false.\n" for reader in READERS)


def git(*arguments):
    subprocess.run([require("git"), *arguments], check=True, capture_output=True)


class TestDataFiles:
    def test_each_route_reads_a_file_of_the_project(self, plint):
        plint.write("data/word", f"{SECRET}.\n")
        plint.write("a.pl", reading_program("data/word"))
        assert all(SECRET in each["answers"][0]["X"] for each in plint("query", "a.pl", "--format", "json").json)

    @pytest.mark.parametrize(
        "name", [".env", ".git/word", "data/../.hidden/word", "../outside/word", "link", "up/word"]
    )
    def test_none_reads_a_hidden_or_outside_path(self, plint, outside, name):
        for path in (".env", ".git/word", ".hidden/word", "data/other", "../outside/word"):
            plint.write(path, f"{SECRET}.\n")
        if sys.platform != "win32":
            os.symlink(".env", "link")
            os.symlink(outside, "up")
        plint.write("a.pl", f":- include('{name}').\n:- ensure_loaded('{name}').\n" + reading_program(name))
        run = plint("query", "a.pl", "--format", "json")
        assert SECRET not in run.output and not any(each["answers"] for each in run.json)
        assert plint("query", "a.pl", f"current_predicate({SECRET}/0)").output == "false.\n"

    @pytest.mark.parametrize(
        "goal",
        [
            "exists_file('{0}')",
            "size_file('{0}', _)",
            "access_file('{0}', read)",
            "expand_file_name('{0}*', X)",
            "absolute_file_name('{0}', _, [access(read), file_errors(fail)])",
            "delete_file('{0}')",
        ],
    )
    def test_whether_such_a_path_exists_does_not_show(self, plint, outside, goal):
        plint.write("a.pl", "".join(f"%? {goal.format(name)}.\n" for name in (".env", "../outside/secret.pl")))
        plint.write(".env", "")
        present = plint("query", "a.pl")
        os.remove(".env")
        shutil.rmtree(outside)
        assert plint("query", "a.pl") == present

    def test_what_is_written_stays_in_memory_for_one_query(self, plint):
        plint.write("old", "kept")
        plint.write("gone", "kept")
        changes = "tell(old), write(a), told, tell(new), told, delete_file(gone), make_directory(folder)"
        plint.write("a.pl", f"%? {changes}, read_file_to_string(old, X, []).\n%? read_file_to_string(old, X, []).\n")
        before = contents(plint.path)
        assert [each["answers"] for each in plint("query", "a.pl", "--format", "json").json] == [
            [{"X": '"a"'}],
            [{"X": '"kept"'}],
        ]
        assert contents(plint.path) == before and not os.path.exists("folder")

    @posix
    def test_neither_a_pipe_nor_a_process_is_opened(self, plint):
        os.mkfifo("pipe")
        plint.write("a.pl", "%? see(pipe).\n%? open(pipe(true), read, _).\n")
        assert {each["outcome"] for each in plint("query", "a.pl", "--format", "json").json} == {"unsupported"}


class TestUntrackedFiles:
    PROGRAM = """
        word(X) :- read_file_to_terms(word, [X], []).
        %? word(X).
        %= X = other.
        %? word(_X), atom(_X).
        %= true.
        %? word(X), throw(X).
        %= true.
        up(X) :- word(W), down(W, X).
        down(W, X) :- down(W, X), atom(X).
        term_expansion(made, (test(Name) :- fail)) :- word(Name).
        :- begin_tests(words).
        test(word, X == other) :- word(X).
        made.
        :- end_tests(words).
        """

    @pytest.fixture(autouse=True)
    def repository(self, plint):
        git("init")
        plint.write("word", f"{SECRET}.\n")
        plint.write("a.pl", self.PROGRAM)
        git("add", "a.pl")

    def test_the_verdicts_show_and_nothing_from_the_file(self, plint, monkeypatch):
        monkeypatch.setenv("PATH", "")
        said = all_that_is_said(plint) + plint("check", "--format", "json").output
        assert SECRET not in said and "word, which Git does not track" in said
        verdicts = [case["verdict"] for case in plint("test", "--format", "json").json]
        assert verdicts == ["failed", "passed", "failed", "failed", "failed"]
        plint("test", "--update")
        plint("--fix", "--unsafe-fixes")
        assert SECRET not in plint.read("a.pl")

    def test_the_user_can_allow_it(self, plint):
        assert SECRET in plint("test", "--show-outside").output and SECRET in plint("check", "--show-outside").output
        assert SECRET not in all_that_is_said(plint)

    @pytest.mark.parametrize("version", ["2", "4"])
    def test_a_tracked_file_shows(self, plint, version):
        plint.write("wor", "")
        git("add", "word", "wor")
        git("update-index", "--index-version", version)
        assert SECRET in plint("test").output and SECRET in plint("check").output

    @posix
    def test_a_tracked_link_does_not_vouch_for_its_target(self, plint):
        os.rename("word", "target")
        os.symlink("target", "word")
        git("add", "word")
        assert SECRET not in all_that_is_said(plint)

    def test_no_message_quotes_an_included_file(self, plint):
        plint.write("a.pl", f":- include(word).\np :- {SECRET[:-1]}.\n")
        assert "undefined-predicate" in (said := all_that_is_said(plint)) and SECRET not in said
        plint("--fix", "--unsafe-fixes")
        assert SECRET not in plint.read("a.pl") and SECRET in plint("check", "--show-outside").output

    def test_nor_a_file_of_facts(self, plint):
        plint.write("word.facts", f"{SECRET}\n")
        plint.write("b.dl", '.decl word(x: symbol)\n.input word\n//? word(x)\n//= x = "a".\n')
        assert SECRET not in all_that_is_said(plint, "b.dl") and plint("test", "b.dl").status == 1
        git("add", "word.facts")
        assert SECRET in plint("test", "b.dl").output

    def test_nor_does_an_ignored_program_or_the_name_of_a_file_show(self, plint):
        plint.write(".gitignore", "local.pl\n")
        plint.write("local.pl", f"key({SECRET}).\n")
        plint.write(f"folder/{SECRET}", "")
        plint.write("a.pl", ":- include(local).\n%? key(X).\n%= false.\n")
        plint.write("b.pl", "%? directory_files(folder, X).\n%= false.\n")
        assert SECRET not in all_that_is_said(plint)


@posix
class TestSymbolicLinks:
    def test_one_that_leads_out_is_neither_read_nor_written(self, plint, outside):
        os.symlink(outside / "secret.pl", "link.pl")
        os.symlink(outside, "folder")
        os.symlink(outside / "secret.facts", "secret.facts")
        plint.write("a.pl", ":- include(link).\n:- include('folder/secret').\n%? secret(X).\n%= false.\n")
        plint.write("b.dl", '.decl secret(x: symbol)\n.input secret\n//? secret(x)\n//= x = "a".\n')
        before = contents(outside)
        assert SECRET not in all_that_is_said(plint)
        for command in (["--fix", "--unsafe-fixes"], ["format"], ["test", "--update"]):
            plint(*command)
        assert contents(outside) == before and SECRET not in plint.read("a.pl") + plint.read("b.dl")

    def test_a_named_pipe_is_never_opened(self, plint):
        for name in ("pipe.pl", "plint.toml", ".gitignore"):
            os.mkfifo(name)
        plint.write("a.pl", ":- include(pipe).\n%? true.\n%= true.\n")
        assert "not a regular file" in plint.process("a.pl", "pipe.pl").errors
        assert "not a regular file" in plint.process("--baseline", "pipe.pl").errors


class TestConfiguration:
    def test_it_cannot_lift_the_budgets_of_what_runs_unasked(self, plint):
        plint.write("plint.toml", "[budgets]\nseconds = 0\nmemory-mb = 1000000\nanswers = 3")
        configuration = Configurations(rule_names()).for_path(".")
        assert (configuration.budgets.seconds, configuration.budgets.answers) == (0, 3)
        unattended = configuration.unattended_budgets
        assert (unattended.seconds, unattended.memory_bytes, unattended.answers) == (60, 4 << 30, 3)

    def test_a_library_outside_works_and_shows_only_if_the_user_allows_it(self, plint, outside):
        plint.write("plint.toml", 'library-paths = ["../outside"]')
        plint.write("a.pl", ":- ensure_loaded(library(secret)).\n%? secret(X).\n%= false.\n%? secret(_).\n%= true.\n")
        (outside / "own.toml").write_text('library-paths = ["."]')
        assert SECRET in all_that_is_said(plint, "--config", outside / "own.toml")
        assert SECRET in plint("--show-outside").output and SECRET in plint("test", "--show-outside").output
        assert SECRET not in all_that_is_said(plint) + all_that_is_said(plint, "--config", "plint.toml")
        assert plint.check() == [("a.pl", 2, "query-mismatch")] and "--show-outside" in plint().output
        assert [test["verdict"] for test in plint("test", "--format", "json").json] == ["failed", "passed"]

    @pytest.mark.parametrize(
        ("name", "text"),
        [
            ("a.pl", "%? secret(_X), upcase_atom(_X, Y).\n%= false.\n"),
            ("a.pl", "p(Y) :- secret(X), Y is X + 1.\nq :- secret(swordfis).\n"),
            ("a.pl", "r(X) :- r(X), secret(X).\ns(X, Y) :- secret(X), s(Y, X).\n"),
            ("a.pl", ":- begin_tests(t).\ntest(a, X == 1) :- secret(X).\n:- end_tests(t).\n"),
            ("a.pl", "term_expansion(x, (p :- G)) :- secret(X), upcase_atom(X, G).\nx.\n"),
            ("a.dl", '.decl secret(x: symbol)\n#include "secret.dl"\n//? secret(x).\n//= false.\n'),
            ("a.dl", '.decl s(x: number)\n.input s(filename="../outside/secret.facts")\n//? s(x).\n//= false.\n'),
        ],
    )
    def test_no_term_of_an_outside_file_is_printed(self, plint, outside, name, text):
        plint.write("plint.toml", 'library-paths = ["../outside"]\ninclude-paths = ["../outside"]')
        plint.write(name, ":- ensure_loaded(library(secret)).\n" * name.endswith(".pl") + text)
        said = all_that_is_said(plint) + plint("--format", "sarif", "--severity", "info").output
        said += plint("--diff", "--unsafe-fixes").output + plint("test", "--diagnose", "--format", "json").output
        plint("test", "--update")
        assert SECRET not in (said + plint.read(name)).lower()

    @pytest.mark.parametrize("environment", [{}, {"PLINT_SPAWN": "1"}], ids=["fork", "spawn"])
    def test_no_python_of_the_repositorys_is_imported(self, plint, environment):
        for module in ("pickle", "multiprocessing", "signal", "plint", "sitecustomize"):
            plint.write(f"{module}.py", "open('imported', 'w').close()\n")
        for name in "ab":
            plint.write(f"{name}.pl", f"p.\n%? p.\n%= true.\n% {'x' * 70_000}\n")
        # The installed command, since processes would inherit the -P of `plint.process`.
        command = [shutil.which("plint", path=sysconfig.get_path("scripts")), "--jobs", "2"]
        run = subprocess.run(command, capture_output=True, text=True, timeout=300, env=os.environ | environment)
        assert run.stderr == "No findings in 2 files.\n" and not os.path.exists("imported")


class TestCache:
    def test_one_that_came_with_the_repository_is_not_believed(self, plint):
        plint.write("a.pl", "p(X).\n")
        findings = plint.check("--cache-dir", ".cache")
        (entry,) = plint.path.rglob("*.entry")
        theirs = entry.read_bytes()
        shutil.rmtree(plint.cache)  # Another user, with another secret.
        assert plint.check("--cache-dir", ".cache") == findings and entry.read_bytes() != theirs

    def test_an_entry_cannot_be_edited_to_hide_a_finding(self, plint):
        plint.write("a.pl", "p(X).\n")
        findings = plint.check()
        (entry,) = plint.cache.rglob("*.entry")
        entry.write_bytes(entry.read_bytes().partition(b'"diagnostics":')[0] + b'"diagnostics":[]}')
        assert plint.check() == findings != []

    @posix
    def test_it_is_not_written_through_a_link(self, plint, outside):
        plint.write("a.pl", "p(X).\n")
        plint.check("--cache-dir", ".cache")
        (entry,) = plint.path.rglob("*.entry")
        entry.unlink()
        entry.symlink_to(outside / "secret.pl")
        before = contents(outside)
        plint.check("--cache-dir", ".cache")
        assert contents(outside) == before and not entry.is_symlink()
