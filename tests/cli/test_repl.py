"""What `plint repl` keeps from one query to the next, what it reads, and its tracer."""

import os
import signal
import subprocess

import pytest

from harness.command import PLINT
from harness.terminal import Terminal

PROGRAM = """
:- dynamic seen/1.
colour(red).
colour(green).
likes(green).
choice(X) :- colour(X), likes(X).
greet :- write('Name? '), read(Name), assertz(seen(Name)), format("Hello, ~w!~n", [Name]).
"""


def transcript(plint, *lines):
    plint.write("a.pl", PROGRAM)
    script = "".join(line + "\n" for line in lines).encode()
    return [block.splitlines()[1:] for block in plint("repl", "a.pl", stdin=script).output.strip().split("\n\n")]


def test_what_is_asserted_lasts_until_reset(plint):
    blocks = transcript(plint, "assertz(seen(a)).", "assertz(seen(b)), oops.", "seen(X).", "reset.", "seen(X).")
    assert blocks[2:] == [["X = a ;", "X = b."], ["true."], ["false."]]


def test_so_do_operators_global_variables_and_files(plint):
    first = "op(700, xfx, ==>), nb_setval(n, 1), b_setval(n, 2), tell(notes), write('a ==> b.'), told."
    blocks = transcript(plint, first, "nb_getval(n, N), read_file_to_terms(notes, [_ ==> X], []).")
    assert blocks[1] == ["N = 1, X = b."]


def test_a_query_runs_once_however_many_answers_are_shown(plint):
    assert transcript(plint, "colour(X), assertz(seen(X)).", "findall(X, seen(X), L).")[1] == ["L = [red, green]."]


def test_a_query_reads_the_lines_after_it(plint):
    blocks = transcript(plint, "greet.", "ann.", "seen(X).", "read(X).")
    assert blocks == [["Name? ann.", "Hello, ann!", "true."], ["X = ann."], ["|: ", "X = end_of_file."]]


def test_explanations_say_that_they_leave_out_what_was_asserted(plint):
    assert "freshly loaded" in transcript(plint, "assertz(seen(a)).", "why seen(a).")[1][0]


def test_trace_shows_the_four_ports_until_notrace(plint):
    blocks = transcript(plint, "trace.", "choice(X).", "notrace.", "choice(X).")
    assert [line.strip() for line in blocks[1]] == [
        "Call: (1) choice(_1)",
        "Call: (2) colour(_1)",
        "Exit: (2) colour(red)",
        "Call: (2) likes(red)",
        "Fail: (2) likes(red)",
        "Redo: (2) colour(red)",
        "Exit: (2) colour(green)",
        "Call: (2) likes(green)",
        "Exit: (2) likes(green)",
        "Exit: (1) choice(green)",
        "X = green.",
    ]
    assert blocks[2:] == [["true."], ["X = green."]]


def test_any_query_can_trace(plint):
    plint.write("a.pl", "double(X, Y) :- Y is 2 * X.\n")
    lines = plint("query", "a.pl", "trace, double(2, Y), notrace, double(Y, Z)").output.splitlines()
    assert [line.strip() for line in lines] == [
        "Call: (1) double(2, _1)",
        "Call: (2) _1 is 2*2",
        "Exit: (2) 4 is 2*2",
        "Exit: (1) double(2, 4)",
        "Y = 4, Z = 8.",
    ]


def test_a_game_in_a_terminal(plint, tmp_path):
    pty = pytest.importorskip("pty")
    plint.write("a.pl", PROGRAM + "count(N) :- N < 10 ** 12, M is N + 1, count(M).\n")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "XDG_STATE_HOME": str(tmp_path)}
    command = [*PLINT, "repl", "a.pl", "--timeout", "100", "--max-steps", "0"]
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    try:
        terminal = Terminal(ours)
        terminal.ask("greet.\r", "Name? ")
        terminal.type("ann.\r", "Hello, ann!")
        terminal.ask("writeln(started), count(0).\r", "started\r")
        process.send_signal(signal.SIGINT)
        terminal.type("", "interrupted")
        terminal.ask("seen(X).\r", "X = ann.")
        terminal.ask("trace, choice(X).\r", "Call: (1) choice(_1) ? ")
        terminal.type("s", "Exit: (1) choice(green) ? ")
        terminal.type("\r", "X = green.")
        terminal.type("", "[trace] ?-")
        terminal.type("halt.\r", "halt.")
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)
