"""`plint` and `plint check`: what is found where, how it is shown, and what bad input gets."""

import os
import signal
import subprocess
import sys
from itertools import pairwise

import pytest

from harness.command import PLINT
from plint import __version__
from plint.cli.main import COMMANDS

SINGLETON = "p(X, Y) :- q(X).\nq(1).\n"
FAMILY = """\
manages(ceo, cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and symbolic links")


class TestReport:
    def test_a_finding_shows_its_line_its_witness_and_its_fix(self, plint):
        plint.write("family.pl", FAMILY)
        run = plint("family.pl")
        heading, code, marks, *rest = run.output.splitlines()
        assert heading.startswith("family.pl:4:16: warning[left-recursion]: above/2 ")
        assert code == "  4 │ above(X, Z) :- above(X, Y), manages(Y, Z)."
        assert marks == "    │                ^^^^^^^^^^^"
        assert rest[0].startswith("  try: ?- above(") and rest[1].startswith("  fix: ")
        assert run.status == 1 and run.errors.startswith("1 warning in 1 file")

    def test_marks_stand_under_tabs_wide_characters_and_long_lines(self, plint):
        plint.write("a.pl", "p('日本') :-\tq(Y).\nq(1).\nr(" + "a, " * 200 + "Z, " + "a, " * 200 + "a).\n")
        lines = plint().output.splitlines()
        assert lines[1:3] == ["  1 │ p('日本') :-      q(Y).", "    │ " + " " * 20 + "^"]
        code, marks = next(pair for pair in pairwise(lines) if pair[0].startswith("  3"))
        assert len(code) < 200 and code[marks.index("^")] == "Z"

    def test_a_file_cannot_command_the_terminal(self, plint):
        plint.write("a.pl", "p(X). % \x1b[2J\n")
        assert "\x1b" not in plint().output

    def test_colour(self, plint, monkeypatch):
        plint.write("a.pl", SINGLETON)
        monkeypatch.setenv("FORCE_COLOR", "1")
        assert "\x1b[1;33mwarning" in plint().output
        monkeypatch.setenv("NO_COLOR", "1")
        assert "\x1b" not in plint().output

    def test_a_clean_file(self, plint):
        plint.write("a.pl", "p(1).\n")
        assert plint() == (0, b"", "No findings in 1 file.\n")
        assert plint("--quiet", "--format=json") == (0, b"[]\n", "")

    def test_info_is_hidden_and_never_fails(self, plint):
        plint.write("a.pl", "p(1). % plint: ignore[singleton-variable]\n")
        assert plint.check() == []
        run = plint("--severity", "info", "--format", "json")
        assert (run.status, run.findings) == (0, [("a.pl", 1, "unused-ignore")])

    def test_statistics(self, plint):
        plint.write("a.pl", "p(X, Y).\nq(.\n")
        assert [line.split()[:2] for line in plint("--statistics").output.splitlines()] == [
            ["2", "singleton-variable"],
            ["1", "syntax-error"],
        ]

    def test_exit_zero(self, plint):
        plint.write("a.pl", SINGLETON)
        assert plint("--exit-zero").status == 0


class TestFiles:
    def test_folders_are_searched_and_findings_sorted(self, plint):
        for name in ("b.pl", "a/z.pro", "a/notes.txt", ".git/x.pl"):
            plint.write(name, SINGLETON)
        assert [path for path, _, _ in plint.check()] == [os.path.join("a", "z.pro"), "b.pl"]
        assert len(plint.check("b.pl", "--no-cache", "a/notes.txt", "./b.pl")) == 2

    def test_gitignore_is_respected_unless_the_file_is_named(self, plint):
        plint.write(".git/HEAD", "")
        plint.write(".gitignore", "build/\n*.gen.pl\n!\n")
        plint.write("src/.gitignore", "!keep.gen.pl\n")
        for name in ("build/a.pl", "src/b.gen.pl", "src/keep.gen.pl"):
            plint.write(name, SINGLETON)
        assert [os.path.basename(path) for path, _, _ in plint.check()] == ["keep.gen.pl"]
        assert [os.path.basename(path) for path, _, _ in plint.check("src")] == ["keep.gen.pl"]
        assert len(plint.check("build", "src/b.gen.pl")) == 2

    def test_standard_input_stands_in_for_the_named_file(self, plint):
        plint.write("src/lib.pl", ":- module(lib, [q/1]).\nq(1).\n")
        plint.write("src/a.pl", "clean.\n")
        text = b":- use_module(lib).\np(X, Y) :- q(X).\n"
        run = plint("--format", "json", "--stdin-filename", "src/a.pl", stdin=text)
        assert run.findings == [(os.path.join("src", "a.pl"), 2, "singleton-variable")]
        assert plint("-", stdin=b"p(X).").output.startswith("<stdin>:1:3: warning")

    def test_all_cores_give_the_output_of_one(self, plint):
        for index in range(5):
            plint.write(f"f{index}.pl", SINGLETON + f"% {'x' * 10_000 * (index + 1)}\n")
        alone = plint("--no-cache", "--jobs", "1")
        assert plint.process("--no-cache", "--jobs", "2") == alone
        assert plint.process("--no-cache", "--jobs", "2", PLINT_SPAWN="1") == alone


class TestBadInput:
    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            (["missing.pl"], "missing.pl: no such file or folder"),
            (["famly.pl"], "did you mean family.pl?"),
            (["qeury", "family.pl"], "did you mean `plint query`?"),
            (["--formt", "json"], "unknown option '--formt'; did you mean '--format'?"),
            (["--format", "jsn"], "--format: unknown value 'jsn'; did you mean 'json'?"),
            (["--dialect", "yap"], "choose from swi, gnu, iso, scryer, datalog, souffle"),
            (["--select", "left-recursion,singleton"], "unknown rule 'singleton'; did you mean 'singleton-variable'?"),
            (["--jobs", "many"], "'many' is not a whole number"),
            (["--write-baseline"], "needs --baseline"),
            (["--unsafe-fixes"], "needs --fix or --diff"),
            (["--config", "none.toml"], "none.toml: No such file"),
            (["-", "family.pl"], "standard input cannot be read along with"),
            (["explain", "left-recursio"], "did you mean 'left-recursion'?"),
            (["query"], "required: FILE"),
            (["query", ".", "p"], "is a folder"),
            (["query", "family.pl", "p", "--timeout", "nan"], "is not a number of seconds"),
        ],
    )
    def test_a_wrong_call_is_named_and_exits_2(self, plint, arguments, message):
        plint.write("family.pl", FAMILY)
        run = plint(*arguments)
        assert (run.status, run.output) == (2, "") and message in run.errors

    def test_a_folder_with_no_programs(self, plint):
        run = plint("--format", "json")
        assert (run.status, run.json) == (0, []) and "no Prolog or Datalog files" in run.errors

    def test_what_is_no_program_is_skipped(self, plint):
        plint.write("blob.pl", bytes(range(256)) * 20)
        plint.write("script.pl", "#!/usr/bin/perl\nuse strict;\n")
        plint.write("nul.pl", "% \0\np(X).\n")
        run = plint("--format", "json")
        assert run.findings == [("nul.pl", 2, "singleton-variable")]
        assert "blob.pl: skipped" in run.errors and "binary" in run.errors and "Perl" in run.errors

    def test_a_file_past_the_limit_is_refused(self, plint):
        os.truncate(plint.write("big.pl", ""), 33 << 20)
        assert plint() == (1, b"", "plint: big.pl: error: it has 33 MB, and the limit is 32 MB\n")
        assert "longer than 32 MB" in plint("-", stdin=b" " * (33 << 20)).errors

    def test_a_failure_in_one_rule_spares_the_other_rules_and_is_not_cached(self, plint, monkeypatch):
        plint.write("a.pl", FAMILY + SINGLETON)
        with monkeypatch.context() as patch:
            patch.setattr("plint.analysis.witnesses.runner.Runner.settle", lambda *_: 1 / 0)
            run = plint("--format", "json")
        assert ("a.pl", 5, "singleton-variable") in run.findings
        assert "internal error: the rule left-recursion" in run.errors and "report it" in run.errors
        assert [rule for _, _, rule in plint.check()] == ["left-recursion", "singleton-variable"]

    @pytest.mark.skipif(sys.platform != "linux", reason="the processes must be forked")
    def test_a_process_that_dies_costs_one_file(self, plint):
        for name in "abc":
            plint.write(f"{name}.pl", SINGLETON + f"% {'x' * 70_000}\n")
        script = """
import os, sys
from plint.analysis.lint import Linter
from plint.cli.main import main
lint = Linter.lint
Linter.lint = lambda self, path, *rest: os._exit(9) if path.endswith("b.pl") else lint(self, path, *rest)
sys.exit(main(["--jobs", "2"]))
"""
        run = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", timeout=300)
        assert "b.pl: internal error: the process" in run.stderr and "2 warnings in 2 files" in run.stderr

    def test_a_term_nested_too_deep(self, plint):
        plint.write("a.pl", "p(" * 100_000 + "a" + ")" * 100_000 + ".\n")
        run = plint()
        assert run.status == 1 and "nest" in run.output and len(run.output) < 1000

    @posix
    def test_links_that_lead_nowhere_round_or_out_are_reported_and_the_run_goes_on(self, plint):
        plint.write("a.pl", SINGLETON)
        (plint.path.parent / "secret.pl").write_text("secret(X).")
        for name, target in {"up": ".", "b.pl": "c.pl", "c.pl": "b.pl", "d.pl": "none", "e.pl": "../secret.pl"}.items():
            os.symlink(target, name)
        os.mkfifo("pipe.pl")
        run = plint("--format", "json")
        assert run.findings == [("a.pl", 1, "singleton-variable")]
        assert run.errors.count("cycle") == 3 and "nowhere" in run.errors and "out of the project" in run.errors

    @posix
    def test_an_unreadable_file_fails_the_run_and_spares_the_others(self, plint):
        plint.write("a.pl", SINGLETON)
        os.symlink("b.pl", "b.pl")
        run = plint("--format", "json", "--exit-zero", "b.pl", "a.pl")
        assert (run.status, len(run.json)) == (1, 1) and "plint: b.pl: error: " in run.errors

    def test_a_failure_on_one_file_is_an_internal_error_and_spares_the_others(self, plint, monkeypatch):
        from plint.analysis.lint import Linter

        lint = Linter.lint
        monkeypatch.setattr(
            Linter, "lint", lambda self, path, *rest: lint(self, path, *rest) if "b.pl" in path else 1 / 0
        )
        plint.write("a.pl", SINGLETON)
        plint.write("b.pl", SINGLETON)
        run = plint("--format", "json")
        assert run.findings == [("b.pl", 1, "singleton-variable")]
        assert "a.pl: internal error: ZeroDivisionError" in run.errors and "report it" in run.errors

    @posix
    def test_a_closed_pipe_ends_it_quietly(self, plint):
        plint.write("a.pl", SINGLETON)
        process = subprocess.Popen(PLINT, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)

    @posix
    def test_ctrl_c_ends_it_quietly(self, plint):
        plint.write("a.pl", "count(N) :- N < 10 ** 12, M is N + 1, count(M).\n%? true.\n%? count(0).\n")
        command = [*PLINT, "query", "a.pl", "--max-steps=0", "--timeout=100"]
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            # A shell starts a background job with Ctrl-C ignored, and plint would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        while b"count" not in (line := process.stdout.readline()):
            assert line
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)


class TestSelfDescription:
    def test_version(self, plint):
        assert plint("--version").output == f"plint {__version__}\n"

    @pytest.mark.parametrize("command", COMMANDS)
    def test_help(self, plint, command):
        assert f"\n  {command} " in plint("--help").output
        assert plint(command, "--help").output.startswith(f"usage: plint {command}")

    def test_rules_are_listed_and_explained(self, plint):
        rules = {rule["name"]: rule for rule in plint("rules", "--format", "json").json}
        assert rules["syntax-error"]["severity"] == "error" and not rules["float-equality"]["default"]
        assert len(plint("rules").output.splitlines()) == len(rules)
        assert rules["left-recursion"]["summary"] in plint("explain", "left-recursion").output
