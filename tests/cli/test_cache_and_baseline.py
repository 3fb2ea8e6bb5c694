import json
import os
import shutil
import subprocess

import pytest

from harness.command import PLINT
from harness.tools import require
from plint.analysis.lint import Linter

LIBRARY = ":- module(lib, [a/0, b/0]).\na.\nb.\n"
CLIENT = ":- module(client, [p/1]).\n:- use_module(lib).\np(X) :- a, b.\n"


class TestCache:
    @pytest.fixture
    def linted(self, plint, monkeypatch):
        """The names of the files that were really linted."""
        names, lint = [], Linter.lint

        def recording(linter, path, *rest):
            names.append(os.path.basename(path))
            return lint(linter, path, *rest)

        monkeypatch.setattr(Linter, "lint", recording)
        plint.write("lib.pl", LIBRARY)
        plint.write("client.pl", CLIENT)
        plint.write("other/loops.pl", "e(a, b).\np(X, Y) :- e(X, Y).\np(X, Z) :- p(X, Y), e(Y, Z).\ne(b, c).\n")
        return names

    def test_a_second_run_lints_nothing_and_says_the_same(self, plint, linted):
        first = plint("--format", "json")
        assert any(found["witness"] for found in first.json) and len(linted) == 3
        assert plint("--format", "json") == first and len(linted) == 3

    @pytest.mark.parametrize(
        "change",
        [
            lambda plint: plint.write("lib.pl", LIBRARY.replace(", b/0", "     ")),
            lambda plint: os.remove("lib.pl"),
            lambda plint: plint.write("client.pl", CLIENT.replace("X", "_")),
            lambda plint: plint.write("plint.toml", 'ignore = ["singleton-variable"]'),
        ],
    )
    def test_a_change_is_seen(self, plint, linted, change):
        before = plint.check()
        change(plint)
        assert plint.check() == plint.check("--no-cache") != before

    def test_a_file_that_appears_is_seen(self, plint):
        plint.write("a.pl", ":- ensure_loaded(b).\n")
        plint.write("c.pl", "p :- helper.\n")
        before = plint.check("a.pl", "c.pl")
        plint.write("b.pl", "helper.\n")
        assert plint.check("a.pl", "c.pl") == plint.check("--no-cache", "a.pl", "c.pl") == [] != before

    def test_only_what_depends_on_a_change_is_linted_again(self, plint, linted):
        plint.write("apart.pl", ":- module(apart, []).\n")
        plint.write("client.pl", ":- module(client, []).\n" + CLIENT)
        plint.check()
        plint.write("lib.pl", LIBRARY + "c.\n")
        plint.check()
        assert {"client.pl", "lib.pl"} <= {*linted[4:]} and "apart.pl" not in linted[4:]

    @pytest.mark.parametrize("modules", [2, 40])
    def test_a_change_to_what_user_holds_is_seen(self, plint, modules):
        for number in range(modules):
            plint.write(f"m/m{number}.pl", f":- module(m{number}, []).\n:- use_module(m{(number + 1) % modules}).\n")
        plint.write("m/m1.pl", f":- module(m1, []).\n:- use_module(m{2 % modules}).\nt(a ^^ b).\n")
        before = plint.check("m/m1.pl")
        plint.write("load.pl", ":- use_module(m/m0).\n")
        assert plint.check("m/m1.pl") == before != []
        plint.write("m/m0.pl", ":- module(m0, []).\n:- op(200, xfx, user:(^^)).\n:- use_module(m1).\n")
        assert plint.check("m/m1.pl") == []

    @pytest.mark.parametrize(
        "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"warning", b"info")]
    )
    def test_a_damaged_entry_is_ignored(self, plint, linted, damage):
        first = plint.check()
        for entry in plint.cache.rglob("*.entry"):
            entry.write_bytes(damage(entry.read_bytes()))
        assert plint.check() == first

    def test_nothing_is_written_to_the_project_or_with_no_cache_at_all(self, plint, linted):
        files = set(plint.path.rglob("*"))
        plint.check("--no-cache")
        assert not plint.cache.exists()
        plint.check()
        assert set(plint.path.rglob("*")) == files

    def test_a_cache_that_cannot_be_written_is_no_error(self, plint, linted):
        assert plint("--cache-dir", "lib.pl") == plint("--no-cache")

    def test_runs_at_once_agree(self, plint, linted):
        processes = [subprocess.Popen([*PLINT, "--quiet"], stdout=subprocess.PIPE) for _ in range(2)]
        outputs = {process.communicate()[0].replace(b"\r\n", b"\n") for process in processes}
        assert outputs == {plint().data}


class TestBaseline:
    OLD = "p(X, Y) :- q(X).\nq(1).\n"

    @pytest.fixture
    def new(self, plint):
        plint.write("a.pl", self.OLD)
        assert plint("--baseline", "known.jsonl", "--write-baseline").status == 0
        return lambda: [line for _, line, _ in plint.check("--baseline", "known.jsonl")]

    @pytest.mark.parametrize(
        ("text", "lines"),
        [
            (OLD, []),
            ("% Moved.\nq(1).\n\np(X, Y) :- q(X).\n", []),
            ("p(X,\n  Y) :-\n    q(X),\n    q(2).\nq(_).\n", []),
            ("r(X, Y) :- q(X).\n" + OLD, [1]),
            ("p(1, Y).\n" + OLD, [1]),
            ("p(X, Z) :- q(X).\nq(1).\n", [1]),
        ],
    )
    def test_only_new_findings_are_reported(self, plint, new, text, lines):
        plint.write("a.pl", text)
        assert new() == lines

    def test_it_serves_from_another_folder(self, plint, new, monkeypatch):
        monkeypatch.chdir(plint.path.parent)
        assert plint("project", "--baseline", "project/known.jsonl").status == 0

    def test_writing_for_some_files_keeps_the_others(self, plint, new):
        plint.write("b.pl", "b(X).\n")
        plint("b.pl", "--baseline", "known.jsonl", "--write-baseline")
        assert new() == []

    def test_the_stored_form_holds_still(self, plint, new):
        assert [json.loads(line) for line in plint.read("known.jsonl").splitlines()] == [
            {"format": "plint-baseline", "version": 1},
            {"path": "a.pl", "rule": "singleton-variable", "within": "p", "code": "Y", "line": "3b744ab7"},
        ]

    def test_two_branches_merge(self, plint, new):
        def written_with(name, baseline):
            shutil.copy("known.jsonl", baseline)
            plint.write(name, "z(X).\n")
            plint(name, "--baseline", baseline, "--write-baseline")

        written_with("0.pl", "ours")
        written_with("z.pl", "theirs")
        subprocess.run([require("git"), "merge-file", "ours", "known.jsonl", "theirs"], check=True)
        assert plint.check("--baseline", "ours") == []

    @pytest.mark.parametrize(
        ("content", "message"),
        [
            ("[]", "not a baseline"),
            ('{"format": "plint-baseline", "version": 2}', "version 2; upgrade"),
            ('{"format": "plint-baseline", "version": 1}\n<<<<<<< ours', ":2: a merge conflict"),
        ],
    )
    def test_a_wrong_one_is_named(self, plint, content, message):
        plint.write("known.jsonl", content)
        run = plint("--baseline", "known.jsonl")
        assert run.status == 2 and message in run.errors

    def test_a_missing_one_is_an_error_and_no_other_file_is_overwritten(self, plint, new):
        assert "add --write-baseline" in plint("--baseline", "none").errors
        assert plint("--baseline", "a.pl", "--write-baseline").status == 2 and plint.read("a.pl") == self.OLD
