"""The claims of docs/security.md, on a repository that tries each thing. All that it aims at is the test's own."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig

import pytest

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

    def test_it_can_name_a_library_outside_unless_another_is_given(self, plint, outside):
        plint.write("plint.toml", 'library-paths = ["../outside"]')
        plint.write("a.pl", ":- ensure_loaded(library(secret)).\n%? secret(X).\n%= false.\n")
        (outside / "trusted.toml").write_text("")
        assert SECRET in all_that_is_said(plint)
        assert SECRET not in all_that_is_said(plint, "--config", outside / "trusted.toml")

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
