"""`--fix`, `--diff` and `plint format`: what they change, and all that they keep."""

import codecs
import os
import stat
import subprocess
import sys

import pytest

from harness.tools import require

# Two findings with a fix, something to lay out, and a finding that stays.
PROGRAM = """\
% Café staff.
manages('Zoë', cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :-
    above(X, Y),
    manages(Y, Z).
drink('thé').
cup(small).
drink(coffee).
greet(X):-write('¡hola '),write(X),nowhere(X).
"""
SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: text.replace("\n    ", "\n\t").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
}
FIX_ALL = ["--fix", "--unsafe-fixes"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs permissions and symbolic links")


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_however_a_file_is_saved_it_has_the_same_findings_and_stays_so_saved(plint, saved):
    clean, other = plint.write("clean/a.pl", PROGRAM), plint.write("other/a.pl", saved(PROGRAM))
    findings = [(each["start"]["line"], each["rule"], each["message"]) for each in plint("--format", "json").json]
    assert findings[:3] == findings[3:] and len(findings) == 6
    for command in (FIX_ALL, ["format"]):
        before = clean.read_bytes()
        plint(*command)
        assert clean.read_bytes() != before and other.read_bytes() == saved(clean.read_bytes().decode())


class TestFix:
    def test_only_safe_fixes_are_applied_unasked(self, plint):
        plint.write("a.pl", "p(X).\nq(1). % plint: ignore[left-recursion]\n")
        run = plint("--fix", "--severity", "info", "--format", "json")
        assert run.findings == [("a.pl", 1, "singleton-variable")] and plint.read("a.pl") == "p(X).\nq(1).\n"
        assert run.status == 1 and "1 fix applied" in run.errors

    def test_a_fixed_program_answers(self, plint):
        plint.write("a.pl", PROGRAM)
        plint(*FIX_ALL)
        assert plint("query", "a.pl", "above('Zoë', X)").output == "X = cto ;\nX = dev.\n"

    def test_it_goes_on_until_none_is_left(self, plint):
        plint.write("a.pl", "a(1).\nb(1).\na(2).\nb(2).\na(3).\nb(3).\n")
        assert plint(*FIX_ALL).status == 0
        assert plint("query", "a.pl", "findall(_X, a(_X), L)").output == "L = [1, 2, 3].\n"

    @pytest.mark.parametrize("saved", ["crlf", "bom", "latin-1", "no final newline"])
    def test_a_difference_changes_nothing_and_git_applies_it(self, plint, saved):
        path = plint.write("a.pl", SAVED_AS[saved](PROGRAM))
        difference = plint("--diff", "--unsafe-fixes").data
        assert path.read_bytes() == SAVED_AS[saved](PROGRAM)
        subprocess.run([require("git"), "apply", "-p0", "--whitespace=nowarn"], input=difference, check=True)
        fixed = plint(*FIX_ALL, "-", stdin=SAVED_AS[saved](PROGRAM)).data
        assert path.read_bytes() == fixed != SAVED_AS[saved](PROGRAM)

    @posix
    def test_permissions_and_links_are_kept(self, plint):
        path = plint.write("real/a.pl", PROGRAM)
        path.chmod(0o750)
        os.symlink("real/a.pl", "link.pl")
        plint(*FIX_ALL, "link.pl")
        assert os.path.islink("link.pl") and plint.read("real/a.pl") != PROGRAM
        assert stat.S_IMODE(path.stat().st_mode) == 0o750 and os.listdir("real") == ["a.pl"]

    @posix
    def test_a_read_only_file_is_left_and_reported(self, plint):
        plint.write("a.pl", PROGRAM).chmod(0o444)
        run = plint(*FIX_ALL, "--exit-zero")
        assert run.status == 1 and "read-only" in run.errors and plint.read("a.pl") == PROGRAM

    def test_ctrl_c_while_writing_leaves_the_old_file_and_nothing_else(self, plint, monkeypatch):
        def interrupt(_):
            raise KeyboardInterrupt

        plint.write("a.pl", PROGRAM)
        monkeypatch.setattr(os, "fsync", interrupt)
        assert plint(*FIX_ALL) == (130, b"", "")
        assert plint.read("a.pl") == PROGRAM and os.listdir() == ["a.pl"]


class TestFormat:
    def test_check_and_diff_only_report(self, plint):
        plint.write("a.pl", "p:-q,r.\n")
        plint.write("b.pl", "p.\n")
        assert plint("format", "--check")[:2] == (1, b"would format a.pl\n")
        assert "+    q,\n" in plint("format", "--diff").output and plint.read("a.pl") == "p:-q,r.\n"
        assert plint("format") == (0, b"", "1 file formatted, 1 already in shape.\n")
        assert plint("format", "--check").status == 0

    def test_standard_input_follows_the_configuration(self, plint):
        plint.write("plint.toml", "[format]\nindent = 2")
        assert plint("format", "-", stdin=b"p:-q,r.\r\n").data == b"p :-\r\n  q,\r\n  r.\r\n"
