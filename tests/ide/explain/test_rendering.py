"""The formats, each read by what reads it in earnest: Graphviz and Chromium."""

import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness.tools import ROOT, absent, require
from plint.ide.explain.rendering import render

AWKWARD = ["'</script><img src=x onerror=alert(1)>'", "'a\"b'", "'<!-- {{script}}'", "'&lt;\\\\N\\\\'"]
AWKWARD_PROGRAM = (
    "".join(f"{atom}({atom}).\np(X) :- {atom}(X).\n" for atom in AWKWARD) + "p(X) :- \\+ p(X), '</title>'.\n"
)
COMPANY = """\
manages(ceo, cto).
manages(cto, dev).
manages(cto, ops).
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).
"""
MAP = """\
colour(red). colour(green). colour(blue).
differ(X, Y) :- colour(Y), X \\== Y.
map(A, B, C, D, E, F) :-
    colour(A), differ(A, B), differ(B, C), C \\== A,
    differ(C, D), D \\== B, differ(D, E), E \\== A, differ(E, F), F \\== B, differ(B, F).
"""
STRATA = """\
edge(a, b). edge(b, c).
odd(X, Y) :- edge(X, Y).
odd(X, Z) :- edge(X, Y), even(Y, Z).
even(X, Z) :- edge(X, Y), odd(Y, Z).
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), path(Y, Z).
sink(Y) :- edge(_, Y), not path(Y, _), not odd(Y, Y).
sinks(N) :- aggregate_all(count, sink(_), N).
"""


def drawn_by_graphviz(drawn):
    """The lines of text in the picture."""
    run = subprocess.run([require("dot"), "-Tsvg"], input=render(drawn, "dot").encode(), capture_output=True)
    assert run.returncode == 0 and b"Warning" not in run.stderr, run.stderr
    return [text.text for text in ElementTree.fromstring(run.stdout).iter("{http://www.w3.org/2000/svg}text")]


def test_graphviz_draws_awkward_atoms_as_they_are_written(program):
    subject = program(AWKWARD_PROGRAM)
    tree, graph = drawn_by_graphviz(subject.tree("p(X)")), drawn_by_graphviz(subject.graph())
    for atom in AWKWARD:
        assert f"{atom}(X)" in tree and f"{atom}/1" in graph


@pytest.mark.parametrize("goal", ["above(ceo, dev)", "manages(dev, X)", "above(dev, X)", "X is foo"])
def test_graphviz_accepts_each_kind_of_explanation(program, goal):
    diagram = program(COMPANY).why(goal)
    assert diagram.verdict in drawn_by_graphviz(diagram)


def test_graphviz_draws_strata_and_signs(program):
    assert {"stratum 3", "recursive", "not", "aggregate"} <= set(drawn_by_graphviz(program(STRATA, "main.dl").graph()))


def test_text_never_commands_the_terminal(program):
    assert "\x1b" not in program("p('\x1b[2J') :- p(_), '\x1b'.").why_text("p('\x1b[2J')")


def test_the_pages_in_chromium(program, tmp_path):
    """With PLINT_SCREENSHOTS set to a folder, the screenshots stay there: small.png is docs/images/tree.png."""
    if not (ROOT / "editors/vscode/node_modules/playwright-core").is_dir():
        absent("editors/vscode/node_modules (run `npm ci` there)")
    pages = {
        "small": program(COMPANY, "company.pl").tree("above(ceo, Who)"),
        "large": program(MAP, "map.pl").tree("map(A, B, C, D, E, F)"),
        "wide": program("".join(f"n({number}).\n" for number in range(60))).tree("n(X)"),
        "loop": program(COMPANY, "company.pl").why("above(dev, X)"),
        "graph": program(STRATA, "strata.dl").graph(),
        "empty": program("").graph(),
        "awkward": program(AWKWARD_PROGRAM).tree("p(X), X \\== '</title></script>'"),
        "awkward-graph": program(AWKWARD_PROGRAM).graph(),
    }
    assert len(pages["large"].steps) == 299
    for name, drawn in pages.items():
        (tmp_path / f"{name}.html").write_text(render(drawn, "html"), encoding="utf-8")
    screenshots = Path(os.environ.get("PLINT_SCREENSHOTS", tmp_path)).resolve()
    command = [require("node"), Path(__file__).with_name("pages.mjs"), tmp_path, require("chromium"), screenshots]
    run = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (run.returncode, run.stdout.count("ok ")) == (0, 8), run.stdout + run.stderr
