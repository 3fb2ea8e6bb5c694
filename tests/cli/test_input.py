"""Standard input and data files, as `query`, `test` and `check` give them to a program."""

import re
import shutil
import subprocess

import pytest

from harness.tools import ROOT, require

LINES = """
lines(Lines) :-
    read_line_to_string(user_input, Line),
    ( Line == end_of_file -> Lines = [] ; Lines = [Line|Rest], lines(Rest) ).
"""


def answers(run):
    return [[*answer.values()] for each in run.json for answer in each["answers"]]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_lines_under_a_query_are_its_input(plint, newline):
    text = LINES + "%? lines(X).\n%< one\n%<\n%<   two % three\n%<<< no input\n\n%? lines(X).\n%= X = [].\n%< late\n"
    plint.write("a.pl", text.replace("\n", newline).encode())
    assert answers(plint("query", "a.pl", "--format", "json")) == [['["one", "", "  two % three"]'], ['["late"]']]


def test_a_pin_goes_below_the_input(plint):
    plint.write("a.pl", "%? read(X),\n%  read(Y).\n%< a.\n")
    plint("test", "--update")
    assert plint.read("a.pl") == "%? read(X),\n%  read(Y).\n%< a.\n%= X = a, Y = end_of_file.\n"
    assert plint("test").status == plint("check").status == 0


def test_input_comes_from_a_file_or_from_a_pipe(plint):
    plint.write("a.pl", LINES + "%? lines(X).\n%? lines(X).\n%< own\n")
    plint.write("moves", "\ufeffone\r\ntwo".encode())
    assert answers(plint("query", "a.pl", "--input", "moves", "--format", "json")) == [['["one", "two"]'], ['["own"]']]
    assert plint("query", "a.pl", "get_single_char(X)", "--input", "-", stdin=b" yes\n").output == "X = 121.\n"
    assert "cannot read absent" in plint("query", "a.pl", "--input", "absent").errors
    assert plint("query", "-", "true", "--input", "-").status == 2


def test_a_query_that_reads_without_input_says_how_to_give_it(plint):
    plint.write("a.pl", "")
    output = plint("query", "a.pl", "catch(read(X), _, true)").output
    assert output.startswith("unsupported: ") and "%<" in output and "--input" in output


def test_a_data_file_is_found_beside_the_program_or_above_it(plint):
    plint.write("day1/input.txt", "a.")
    plint.write("day1/a.pl", "%? see('input.txt'), read(X).\n%? see('day1/input.txt'), read(X).\n")
    assert answers(plint("query", "day1/a.pl", "--format", "json")) == [["a"], ["a"]]


def test_a_write_is_said_to_stay_in_memory(plint):
    plint.write("a.pl", "")
    assert "out.txt stayed in memory" in plint("query", "a.pl", "tell('out.txt'), told").errors


@pytest.mark.parametrize(
    "reading", ["word(X) :- see(word), read(X), seen.", ":- see(word), read(X), assertz(word(X))."]
)
def test_a_changed_data_file_refreshes_the_cache(plint, reading):
    plint.write("word", "a.")
    plint.write("a.pl", f":- dynamic word/1.\n{reading}\n%? word(X).\n%= X = a.\n")
    for arguments in (["init"], ["add", "."]):
        subprocess.run([require("git"), *arguments], check=True, capture_output=True)
    assert plint.check() == [] and list(plint.cache.rglob("*.entry"))
    plint.write("word", "b.")
    assert plint.check() == [("a.pl", 3, "query-mismatch")]


def test_a_loop_is_proven_after_a_file_is_read(plint):
    plint.write("word", "a.")
    plint.write("a.pl", "go :- see(word), read(X), seen, spin(X).\nspin(X) :- spin(X), atom(X).\nspin(b).\n%? go.\n")
    assert "loops" in plint("query", "a.pl").output


@pytest.mark.parametrize("name", ["adventure.pl", "maze/maze.pl"])
def test_the_examples_hold_and_agree_with_swipl(plint, name):
    require("swipl")
    shutil.copytree(ROOT / "examples", plint.path, dirs_exist_ok=True)
    for engine in ("plint", "swipl"):
        assert re.fullmatch(r"3 passed in 1 file\.\n", plint("test", name, "--engine", engine).errors)
    ours, theirs = (plint("query", name, "--format", "json", "--engine", each).json for each in ("plint", "swipl"))
    assert [each["output"] for each in ours] == [each["output"] for each in theirs]


@pytest.mark.parametrize("command", ["tree", "why"])
def test_explanations_take_input_too(plint, command):
    plint.write("a.pl", "p(X) :- read(Y), q(Y, X).\nq(a, found).\n")
    assert "found" in plint(command, "a.pl", "p(X)", "--input", "-", stdin=b"a.\n").output
