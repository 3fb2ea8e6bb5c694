import pytest

from plint.ide.completion import complete
from plint.ide.index import Index, index_file
from plint.ide.signatures import signatures_at

FAMILY = (
    "%!  parent(?Parent, ?Child) is nondet.\n%   Who begat whom.\nparent(tom, bob).\n"
    "partner(One, Other) :- parent(One, Other).\n"
)
SOUFFLE = ".type Node <: symbol\n.decl edge(from: Node, to: Node)\n.comp G { .decl inner(x: number) }\n.init g = G\n"


def suggestions(scene):
    index = Index()
    index.files = {path: index_file(scene.workspace, path) for path in scene.paths}
    return complete(*scene.cursor, index).suggestions


def inserted(suggestion):
    return suggestion.text + (f"({', '.join(suggestion.arguments)})" if suggestion.arguments else "")


@pytest.mark.parametrize(
    ("files", "first"),
    [
        (FAMILY + "kin(X) :- pare‸", "parent(Parent, Child)"),
        (FAMILY + "kin(X) :- partn‸\nother(1).", "partner(One, Other)"),
        (FAMILY + "%? pare‸", "parent(Parent, Child)"),
        (FAMILY + "%? parent(X, Y),\n%    partn‸", "partner(One, Other)"),
        (FAMILY + "kin(L) :- maplist(pare‸", "parent"),
        (FAMILY + "kin(L) :- findall(X, pare‸", "parent(Parent, Child)"),
        (FAMILY + "kin(L) :- pare‸(a, b).", "parent"),
        (FAMILY + ":- dynamic pare‸", "parent/2"),
        (":- module(m, [pare‸]).\n" + FAMILY, "parent/2"),
        (FAMILY + "kin(X) :- parent(to‸", "tom"),
        ("p(Total) :- q(To‸", "Total"),
        ("p(Re‸) :- q(Result).", "Result"),
        ("p(X) :- atom_len‸", "atom_length(Atom, Length)"),
        ("p(X) :- X is sqr‸", "sqrt(X)"),
        ("p(X) :- lists:sum_l‸", "sum_list(Numbers, Sum)"),
        ("noun(N) --> [N].\nsentence --> nou‸", "noun(N)"),
        (":- use_module(library(dcg/bas‸", "basics"),
        (":- use_module(library(clpf‸", "clpfd"),
        ({"a.dl": "Parent(x, y) <- Mother(x, y)\nAnc(x, y) <- Par‸"}, "Parent(x, y)"),
        ({"a.dl": SOUFFLE + "edge(x, y) :- ed‸"}, "edge(from, to)"),
        ({"a.dl": SOUFFLE + "//? g.in‸"}, "g.inner(x)"),
        ({"a.dl": SOUFFLE + ".decl r(x: No‸"}, "Node"),
        ({"a.dl": SOUFFLE + ".output ed‸"}, "edge"),
        ({"a.dl": SOUFFLE + ".out‸"}, ".output"),
        ({"a.dl": SOUFFLE + "edge(source, y) :- edge(sou‸"}, "source"),
    ],
)
def test_the_first_suggestion_fits_the_place(scene, files, first):
    assert inserted(suggestions(scene(files))[0]) == first


@pytest.mark.parametrize("text", ["% the pare‸", "p :- write('pare‸", "/* pare‸ */", "p(1‸"])
def test_nothing_is_suggested_in_prose_quotes_and_numbers(scene, text):
    assert not suggestions(scene(FAMILY + text))


def test_a_dialect_is_offered_only_what_it_has(scene):
    assert "string_concat/3" not in [each.label for each in suggestions(scene("% plint: dialect=iso\np :- string_c‸"))]


@pytest.mark.parametrize(
    ("files", "label", "directive"),
    [
        ("p(Xs) :- all_disti‸", "all_distinct/1", ":- use_module(library(clpfd)).\n"),
        (
            {"lib/shapes.pl": ":- module(shapes, [area/2]).\narea(_, 0).", "main.pl": "p :- are‸"},
            "area/2",
            ":- use_module(lib/shapes).\n",
        ),
        (":- use_module(library(clpfd)).\np(Xs) :- all_disti‸", "all_distinct/1", None),
        ("p(Xs) :- sum_lis‸", "sum_list/2", None),
    ],
)
def test_what_is_not_imported_brings_its_import(scene, files, label, directive):
    scene = scene(files)
    (found,) = [each for each in suggestions(scene) if each.label == label]
    assert scene.changed(list(found.imports)).startswith(directive) if directive else not found.imports


@pytest.mark.parametrize(
    ("files", "label", "argument"),
    [
        (FAMILY + "kin(X) :- parent(f(a, b), ‸", "parent(?Parent, ?Child)", 1),
        (FAMILY + "kin(X) :- parent([a, b‸", "parent(?Parent, ?Child)", 0),
        (FAMILY + "kin(X) :- parent(f(a, ‸", "parent(?Parent, ?Child)", 0),
        (FAMILY + "%? partner(tom, ‸", "partner(One, Other)", 1),
        ("p :- format(out, ',', ‸", "format(+Output, +Format, +Arguments)", 2),
        ("noun(N) --> [N].\ns --> noun(‸", "noun(N)//", 0),
        ({"a.dl": SOUFFLE + "edge(x, y) :- edge(x, ‸"}, "edge(from: Node, to: Node)", 1),
    ],
)
def test_the_signature_is_that_of_the_call_around_the_cursor(scene, files, label, argument):
    found = signatures_at(*scene(files).cursor)
    assert (found.signatures[found.active].label, found.argument) == (label, argument)
