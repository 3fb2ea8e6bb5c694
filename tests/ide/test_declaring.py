"""What maintainers expect: a library's documentation, its options, and actions that export, create and import."""

import pytest

from harness.tools import swi_home
from plint.ide.completion import complete
from plint.ide.declaring import exporting, providing
from plint.ide.hover import hover_at
from plint.ide.index import Index, index_file


def offered(scene):
    index = Index()
    index.files = {path: index_file(scene.workspace, path) for path in scene.paths}
    actions = [*exporting(*scene.cursor), *providing(*scene.cursor, index)]
    return {action.title: scene.changed(action.changes) for action in actions}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("[]", "[p//1]"),
        ("[q/0]", "[q/0, p//1]"),
        ("\n          [ q/0   % Holds\n          ]", "\n          [ q/0,  % Holds\n            p//1\n          ]"),
        ("[\n\tq/0\n]", "[\n\tq/0,\n\tp//1\n]"),
    ],
)
def test_exporting_keeps_the_lists_layout(scene, before, after):
    text = ":- module(m, {}).\nq.\n‸p(_) --> [].\n"
    assert offered(scene(text.format(before))) == {"Export p//1": text.format(after).replace("‸", "")}


@pytest.mark.parametrize("text", [":- module(m, [p/0]).\n‸p.\n", "‸p.\n", "p :- ‸q.\nq.\n", "p :- ‸nl.\n"])
def test_nothing_is_offered_where_nothing_is_missing(scene, text):
    assert offered(scene(text)) == {}


def test_creating_a_predicate_names_its_arguments(scene):
    made = offered(scene("p(Xs) :- ‸tidy(Xs, 3, Xs).\np(a).\n\nq.\n"))["Create tidy/3"]
    assert "p(a).\n\ntidy(_Xs, _Arg2, _Arg3) :-\n    throw(not_implemented(tidy/3)).\n\nq." in made
    assert "word(_W) -->\n    { throw" in offered(scene("s(W) --> ‸word(W).\n"))["Create word//1"]


def test_importing_from_the_project_or_a_library(scene):
    shapes = {"lib/shapes.pl": ":- module(shapes, [area/2, side/1]).\narea(_, 1).\nside(1).\n"}
    made = offered(scene(shapes | {"main.pl": ":- module(main, []).\np :- ‸area(_, _).\n"}))
    assert ":- use_module(lib/shapes, [area/2])." in made["Import area/2 from lib/shapes"]
    made = offered(scene(shapes | {"main.pl": ":- use_module(lib/shapes, [side/1]).\np :- ‸area(_, _).\n"}))
    assert "[side/1, area/2]" in made["Import area/2 from lib/shapes"]
    made = offered(scene(":- use_module(library(lists), [last/2]).\np :- ‸sum_list([], _).\n"))
    assert "[last/2, sum_list/2]" in made["Import sum_list/2 from library(lists)"]


def test_hover_shows_the_installed_librarys_own_text(scene):
    source = (swi_home() / "library" / "lists.pl").read_text(encoding="utf-8")
    first_words = source.partition("%!  selectchk(")[2].partition("%\n%")[2].split()[:2]
    text = hover_at(*scene("p(L) :- ‸selectchk(a, L, _).").cursor).text
    assert "is semidet" in text and " ".join(first_words) in text and "library(lists)" in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(T) :- write_term(T, [quoted(true), max_d‸", {"max_depth"}),
        ("p(T) :- write_term(T, [quoted(‸", {"true", "false"}),
        ("p(S) :- open(f, read, S, [enc‸", {"encoding"}),
        ("p(T) :- write_term([max‸", set()),
    ],
)
def test_options_of_built_ins_complete(scene, text, expected):
    labels = {each.label for each in complete(*scene(text).cursor, Index()).suggestions}
    assert labels - {"T"} == expected
