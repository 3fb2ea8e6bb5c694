"""Calls that are a little off, and places where the command line meets other programs."""

import os
import re
import subprocess
import sys

import pytest

from harness.tools import ROOT
from plint.cli.reports.line_hashes import line_hashes
from plint.project.saving import write_atomically

SINGLETON = "p(Lonely).\n"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX file names and a shell")


@pytest.mark.parametrize("command", [["format"], ["test"], ["check", "--no-cache"], ["check"], ["format", "-"]])
def test_a_mistake_in_a_named_configuration_is_the_users(plint, command):
    plint.write("a.pl", "p.\n")
    plint.write("own.toml", 'dialekt = "swi"')
    run = plint(*command, *["a.pl"] * ("-" not in command), "--config", "own.toml")
    assert run.status == 2 and "dialect" in run.errors and "bug" not in run.errors


def test_ctrl_c_during_the_first_imports_is_quiet(plint):
    interrupting = (
        "import runpy, sys\n"
        "def interrupt(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'plint.cli.errors': raise KeyboardInterrupt\n"
        "sys.addaudithook(interrupt)\n"
        "runpy.run_module('plint', run_name='__main__')"
    )
    run = subprocess.run([sys.executable, "-P", "-c", interrupting], capture_output=True)
    assert (run.returncode, run.stderr) == (130, b"")


def test_patterns_work_where_the_shell_does_not_expand_them(plint):
    for name in ("a.pl", "b.pl", "[b].pl", "d/e/c.pl"):
        plint.write(name, SINGLETON)
    assert [path for path, _, _ in plint.check("?.pl")] == ["a.pl", "b.pl"]
    assert [path for path, _, _ in plint.check("[b].pl")] == ["[b].pl"]
    assert len(plint.check("**/*.pl")) == 4
    assert "no such file" in plint("*.dl").errors


@posix
def test_no_control_character_of_a_file_name_reaches_an_annotation(plint):
    plint.write("a\x1b[31m\x07.pl", SINGLETON)
    output = plint("--format", "github").output
    assert output.startswith("::warning") and not re.search("[\x00-\x09\x0b-\x1f]", output)


def test_sarif_has_what_code_scanning_asks_for(plint):
    plint.write("a.pl", "q.\n" + SINGLETON)
    [run] = plint("--format", "sarif").json["runs"]
    assert 20 < len(run["tool"]["driver"]["rules"][0]["fullDescription"]["text"]) <= 1024
    assert run["results"][0]["partialFingerprints"]["primaryLocationLineHash"] == line_hashes(SINGLETON)[0]


def test_line_hashes_are_those_of_githubs_upload_action():
    assert line_hashes("") == ["c129715d7a2bc9a3:1"]
    assert line_hashes(" a\nb\n  \t\tc\n d")[0] == "271789c17abda88f:1"
    assert line_hashes("a \r\nb\rc\nd") == line_hashes("a\nb\nc\nd")
    assert line_hashes("test\n" * 30)[1].endswith(":2")


def test_the_actions_that_we_use_run_on_node_24():
    first_versions = {"checkout": 5, "setup-python": 6, "setup-node": 5, "upload-artifact": 6}
    for path in (ROOT / "action.yml", ROOT / "docs/ci.md", *(ROOT / ".github/workflows").iterdir()):
        used = re.findall(r"actions/([\w-]+)@v(\d+)", path.read_text("utf-8"))
        assert used and all(int(version) >= first_versions[name] for name, version in used), path


def test_a_fix_reaches_every_hard_link(plint):
    os.link(plint.write("a.pl", "small(X) :- X <= 3.\n"), "other.txt")
    plint("--fix", "a.pl")
    assert plint.read("other.txt") == "small(X) :- X =< 3.\n" and sorted(os.listdir()) == ["a.pl", "other.txt"]


def test_a_hard_linked_file_is_restored_if_writing_fails(plint, monkeypatch):
    os.link(plint.write("a.pl", "old.\n"), "other.txt")
    outcomes = iter([None, OSError("the disk is full"), None])

    def fsync(_):
        if error := next(outcomes):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="full"):
        write_atomically("a.pl", b"a longer text.\n")
    assert plint.read("a.pl") == "old.\n"


@posix
def test_the_script_that_runs_plint_installs_no_tools(tmp_path):
    (tmp_path / "bin").mkdir()
    for name in ("python", "plint"):
        (tmp_path / "bin" / name).write_text('#!/bin/sh\necho "$@"\n')
        (tmp_path / "bin" / name).chmod(0o755)

    def output(script):
        return subprocess.check_output([ROOT / "scripts" / script], env=os.environ | {"VENV": str(tmp_path)}, text=True)

    assert output("plint").split()[-2:] == ["--editable", "."]
    assert "install" not in output("plint")
    assert output("install").split()[-1] == ".[dev]"
