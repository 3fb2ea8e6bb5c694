"""The commands tree, why, graph and repl, as far as the command line adds to them."""

import os
import subprocess

import pytest

from harness.command import PLINT
from harness.terminal import Terminal

STAFF = "manages(ceo, cto).\nmanages(cto, dev).\nmanages(cto, ops).\n"


@pytest.fixture(autouse=True)
def staff(plint):
    plint.write("staff.pl", STAFF)


def test_the_name_of_the_output_chooses_its_format(plint):
    run = plint("graph", "staff.pl", "-o", "staff.dot")
    assert (run.status, run.output, run.errors) == (0, "", "1 predicate in 1 stratum.\n")
    assert plint.read("staff.dot").startswith("digraph")


def test_the_output_never_replaces_the_program(plint):
    assert plint("graph", "staff.pl", "-o", "./staff.pl").status == 2
    assert plint.read("staff.pl") == STAFF


def test_a_false_goal_is_no_fault_and_a_broken_one_is(plint):
    assert plint("why", "-", "?- p(2).", stdin=b"p(1).").status == 0
    run = plint("tree", "staff.pl", "manages(ceo")
    assert run.status == 1 and "never closed" in run.errors
    assert plint("why", "staff.pl", " . ").status == 2


def test_utf_16_and_crlf_give_the_same_slice(plint):
    text = "q.\np :-\n    p,\n    q.\n"
    plint.write("loop.pl", text)
    clean = plint("why", "loop.pl", "p").output
    plint.write("loop.pl", text.replace("\n", "\r\n").encode("utf-16"))
    assert plint("why", "loop.pl", "p").output == clean and "false /* q */" in clean


def test_colours_strike_out_what_comments_do_without(plint, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "\x1b[2;9m, q\x1b[0m" in plint("why", "-", "p", stdin=b"q. p :- p, q.").output


def test_what_is_not_a_formula_is_an_error_with_its_line(plint):
    run = plint("translate", "-", "--to", "clauses", stdin=b"p.\nexists(p).")
    assert (run.status, run.errors) == (1, "plint: error: line 2: exists is written exists(Variable, Formula)\n")


def test_why_has_the_caveats_of_the_run(plint):
    run = plint("why", "-", "p(X)", stdin=b":- det(p/1).\np(1).\np(2).\n")
    assert "p/1 is declared deterministic but leaves a choice point" in run.output + run.errors


def test_queries_from_a_pipe(plint):
    script = b"% two\nmanages(cto\n, X),\nwrite(X)\nmanages(_, Y).\nmanages(dev, X).\nwhy.\nhalt.\nmanages(a, b).\n"
    blocks = plint("repl", "staff.pl", "--limit", "2", stdin=script).output.split("\n\n")
    assert blocks[:3] == [
        "?- manages(cto , X), write(X)\ndev\nX = dev ;\nops\nX = ops.",
        "?- manages(_, Y).\nY = cto ;\nY = dev ; ...",
        "?- manages(dev, X).\nfalse.",
    ]
    assert "nearest" in blocks[3] and blocks[-1] == "?- halt.\n"


def test_reloading_out_of_habit_is_no_fault(plint):
    script = b"make.\n[staff].\nconsult('staff.pl').\n[other].\n"
    endings = [block.splitlines()[-1] for block in plint("repl", "staff.pl", stdin=script).output.strip().split("\n\n")]
    assert [ending.partition(":")[0] for ending in endings] == ["true.", "true.", "true.", "error"]


def test_a_conversation_in_a_terminal(plint, tmp_path):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "XDG_STATE_HOME": str(tmp_path)}
    command = [*PLINT, "repl", "staff.pl", "--timeout", "100"]
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    try:
        terminal = Terminal(ours)
        terminal.ask("manag\t", "es(")
        terminal.type("Boss, X)\r", "X = cto ")
        terminal.type(";", "X = dev ")
        terminal.type("\r", "; ...")
        terminal.ask("why.\r", "This is the proof of its first answer.")
        terminal.ask("tree.\r", "A finite success tree: 3 answers.")
        plint.write("staff.pl", STAFF + "manages(dev, intern).\n")
        terminal.ask("\x1b[A" * 3 + "\r", "staff.pl was read again")
        terminal.type("", "X = cto ")
        terminal.type("a", "X = intern.")
        terminal.ask("halt.\r", "halt.")
        assert process.wait(120) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)
    assert "+manages(Boss, X)" in (tmp_path / "plint" / "history").read_text()
