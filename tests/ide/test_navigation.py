import pytest

from harness.tools import swi_home
from plint.ide import navigation
from plint.ide.colouring import colours
from plint.ide.hover import hover_at
from plint.ide.outline import outline

SHAPES = """:- module(shapes, [area/2]).

%!  area(+Shape, -Area) is det.
%
%   In <b>square</b> units.

area(square(S), A) :- A is S * S.
area(dot, 0).
"""


@pytest.mark.parametrize(
    ("files", "parts"),
    [
        (
            {"shapes.pl": SHAPES, "main.pl": ":- use_module(shapes).\np(A) :- ‸area(dot, A)."},
            ["area(+Shape, -Area) is det", r"In \<b\>square\</b\> units.", "`shapes.pl:7`", "2 clauses", "exported"],
        ),
        (
            "% Counts.\n‸len([], 0).\nlen([_|T], N) :- len(T, M), N is M + 1.",
            ["Counts.", "Ends if argument 1 is a list."],
        ),
        ("‸double(X, Y) :- Y is 2 * X.", ["double(X, Y)"]),
        (":- dynamic seen/1.\np :- ‸seen(_).", ["seen/1", "dynamic"]),
        ("p(N) :- ‸atom_length(abc, N).", ["atom_length(+Atom, -Length)", "Built in"]),
        ("p(X) :- ‸member(X, [a]).", ["member(?", "library(lists)"]),
        ("q(1).\n%? ‸q(X).", ["q/1", "1 clause"]),
        ("p :- ‸nowhere.", ["nowhere/0", "not defined"]),
        (
            {"a.dl": "r(1).\nq(X) :- r(X), not s(X).\n‸p(X) :- r(X), not q(X).\np(X) :- p(X)."},
            ["Stratum 2", "ecursive"],
        ),
        ({"a.dl": "r(1).\n‸p(X) :- r(X), not p(X)."}, ["No stratum"]),
        (
            {"a.dl": "// Roads.\n.decl edge(from: symbol, to: symbol)\n.input edge\n//? ‸edge(x, y)."},
            ["edge(from: symbol, to: symbol)", "Roads.", "Stratum 0"],
        ),
    ],
)
def test_hover_says_what_is_known(scene, files, parts):
    text = hover_at(*scene(files).cursor).text
    assert [part for part in parts if part not in text] == [], text


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {"shapes.pl": SHAPES, "main.pl": ":- use_module(shapes).\np(L) :- maplist(‸area, L, _)."},
            ["shapes.pl:7:area"],
        ),
        (
            {"shapes.pl": SHAPES, "main.pl": ":- use_module(shapes, [area/2 as size]).\np :- ‸size(_, _)."},
            ["shapes.pl:7:area"],
        ),
        ({"shapes.pl": SHAPES, "main.pl": ":- use_module(sha‸pes)."}, ["shapes.pl:1:"]),
        (":- dynamic seen/1.\np :- seen‸(_).", ["main.pl:1:seen"]),
        ("p(X) :-\n    q(‸X).", ["main.pl:1:X"]),
        ("p :- ‸nowhere.", []),
        ({"t.dl": ".decl e(x: number)", "a.dl": '#include "t.dl"\n‸e(1).'}, ["t.dl:1:e"]),
    ],
)
def test_definitions(scene, files, expected):
    scene = scene(files)
    assert [scene.shown(span) for span in navigation.definitions_at(*scene.cursor)] == expected


def test_a_definition_in_an_installed_library(scene):
    home, scene = swi_home(), scene("p(X) :- ‸sum_list([], X).")
    (span,) = navigation.definitions_at(*scene.cursor)
    assert span.path == str(home.resolve() / "library" / "lists.pl")
    assert scene.workspace.text(span.path)[span.start - 1 :].startswith("\nsum_list(")


def test_colours_tell_what_a_grammar_cannot(scene):
    text = ":- dynamic d/0.\np(X, Y, _Z) :- d, nl, nope(X).\n%? p(A, b, c).\n"
    found = colours(scene(text).workspace, scene(text).path, 0, len(text))
    assert [(text[each.start : each.end], each.traits.name) for each in found] == [
        *[
            ("dynamic", "BUILT_IN"),
            ("d", "DYNAMIC"),
            ("p", "DEFINITION"),
            ("X", None),
            ("Y", "SINGLETON"),
            ("_Z", None),
        ],
        *[("d", "DYNAMIC"), ("nl", "BUILT_IN"), ("nope", "UNDEFINED"), ("X", None), ("p", None), ("A", None)],
    ]


def test_an_outline_nests_what_a_component_declares(scene):
    scene = scene({"a.dl": ".type T <: symbol\n.comp C {\n  .decl r(x: T)\n}\n.init c = C\n"})
    found = outline(scene.workspace, scene.path)
    assert [(top.label, [(each.label, each.detail) for each in top.children]) for top in found] == [
        ("T", []),
        ("C", [("r", "x: T")]),
        ("c", []),
    ]
