import os

import pytest

from plint.ide.rename import Renaming
from plint.ide.spans import Refused


def renamed(scene, name):
    renaming = Renaming(*scene.cursor, name)
    changes = {
        path: renaming.changes_in(path) for path in (scene.paths if renaming.reaches_other_files else [scene.path])
    }
    return {os.path.basename(path): scene.changed(found, path) for path, found in changes.items() if found}


@pytest.mark.parametrize(
    ("file", "text", "name"),
    [
        (
            "a.pl",
            """:- module(a, [OLD/2, old/1]).
:- dynamic OLD/2, old/1.
:- table OLD(_, min).
:- meta_predicate OLD(0, ?).
:- predicate_options(OLD/2, 2, [pass_to(old/1, 1)]).
:- html_meta(OLD(html, ?)).
handler(a:OLD(_, _), b:old(_, _)).
%!  OLD(+X, -Y) is det.
‸OLD(X, Y) :- OLD(Y, X), a:OLD(1, 2), \\+ OLD(X, X), write(old), X = old(1, 2).
%!  old(+X) is det.
old(L) :- maplist(OLD, L, _), maplist(OLD(1), L), maplist(old, L), call(OLD, 1, 2).
go :- assertz(OLD(1, 2)), retract((OLD(_, _) :- true)), findall(X, OLD(X, _), _), maplist([A]>>OLD(A, _), []).
%? OLD(1, X),
%    OLD(X, 2).
""",
            "new",
        ),
        (
            "a.pl",
            ":- module(a, [OLD//1]).\n%! OLD(-X)// is det.\nOLD(X) --> [X], ‸OLD(_).\nold(_).\n"
            "p :- phrase(OLD(_), []), OLD(1, [], _).\n",
            "new",
        ),
        ("a.pl", "‸OLD(1).\np :- OLD(_).\n", "'two words'"),
        ("a.pl", "‸OLD(1, 2).\np :- OLD(_, _).\n", "last"),
        ("a.dl", "‸OLD(x) <- Par(x, y) AND NOT OLD(y)\n", "Kin"),
        ("a.dl", "OLD(X) :- q(X), not OLD(X).\n?- ‸OLD(X).\n", "new"),
        ("a.dl", ".decl OLD(x: number)\n.output OLD\nOLD(1).\nOLD(x + 1) :- ‸OLD(x), x < 3.\n//? OLD(old).\n", "new"),
        (
            "a.dl",
            ".comp C { .decl ‸OLD(x: number) OLD(1). }\n.init c = C\n.decl r(x: number)\n"
            "r(x) :- c.OLD(x).\n//? c.OLD(x).\n",
            "new",
        ),
        ("a.dl", ".type OLD <: symbol\n.decl old(x: ‸OLD)\n", "Name"),
    ],
)
def test_a_name_changes_wherever_it_means_the_same_and_nowhere_else(scene, file, text, name):
    old = "Old" if name[0].isupper() else "old"
    assert renamed(scene({file: text.replace("OLD", old)}), name) == {file: text.replace("‸", "").replace("OLD", name)}


def test_other_files_change_only_where_they_mean_this_predicate(scene):
    files = {
        "shapes.pl": ":- module(shapes, [OLD/1]).\n‸OLD(1).\n",
        "all.pl": ":- use_module(shapes).\np :- OLD(_).\n",
        "some.pl": ":- use_module(shapes, [OLD/1]).\np :- OLD(_).\n",
        "alias.pl": ":- use_module(shapes, [OLD/1 as mine]).\np :- mine(_), shapes:OLD(_).\n",
        "except.pl": ":- use_module(shapes, except([OLD/1])).\nold(2).\np :- old(_).\n",
        "again.pl": ":- module(again, []).\n:- reexport(shapes, [OLD/1]).\n",
        "far.pl": ":- use_module(again).\np :- OLD(_).\n",
        "stranger.pl": "old(3).\np :- old(_).\n",
    }
    expected = {name: text.replace("‸", "").replace("OLD", "new") for name, text in files.items() if "OLD" in text}
    assert renamed(scene({name: text.replace("OLD", "old") for name, text in files.items()}), "new") == expected


def test_files_that_one_loader_consults_share_their_names(scene):
    files = {"load.pl": ":- [a, b].\n", "a.pl": "‸old(1).\n", "b.pl": "p :- old(_).\n", "c.pl": "old(2).\n"}
    assert renamed(scene(files), "new") == {"a.pl": "new(1).\n", "b.pl": "p :- new(_).\n"}


@pytest.mark.parametrize(
    ("file", "text", "name", "expected"),
    [
        ("a.pl", "p(X) :- q(‸X, 'X').\np(X) :- r(X).", "Item", "p(Item) :- q(Item, 'X').\np(X) :- r(X)."),
        ("a.pl", "p(_, ‸_).", "Rest", "p(_, Rest)."),
        ("a.pl", "p('X').\n%? p(‸X).\n%= X = 'X'.\n", "Y", "p('X').\n%? p(Y).\n%= Y = 'X'.\n"),
        ("a.dl", "Anc(‸x) <- Par(x, y)\n", "kid", "Anc(kid) <- Par(kid, y)\n"),
        ("a.dl", ".decl p(x: number)\np(x) :- p(‸x).", "n", ".decl p(x: number)\np(n) :- p(n)."),
    ],
)
def test_a_variable_changes_in_its_clause_alone(scene, file, text, name, expected):
    assert renamed(scene({file: text}), name) == {file: expected}


@pytest.mark.parametrize(
    ("files", "name", "reason"),
    [
        ("‸p(1).\nq(2).", "q", "q/1 already exists"),
        ("‸p(1, 2).", "length", "length/2 is built in"),
        ("‸p(1, 2).\nq(X) :- last([a], X).", "last", "last/2 already exists"),
        ({"m.pl": ":- module(m, [p/1]).\n‸p(1).", "u.pl": ":- use_module(m).\nq(2)."}, "q", "q/1 already exists"),
        ("p :- ‸append(_, _, _).", "glue", r"belongs to library\(lists\)"),
        ("‸p(1).", "Big", "lower case"),
        ("‸p(1).", "a, b", "lower case"),
        ("‸p(1).\nq :- p(1) p(2).", "r", "syntax error on line 2"),
        (":- op(700, xfx, likes).\na ‸likes b.", "loves", "operator on line 2"),
        (":- dynamic p/1.\n‸p(1).", "++", "would not read"),
        ("p(‸X, Y) :- q(X, Y).", "Y", "already"),
        ("p(‸X) :- q(X).", "x", "not be read as a variable"),
        ("p(‸X) :- q(X).", "_", "more than once"),
        ("p(a‸b).", "c", "no name"),
        ({"a.dl": ".decl ‸p(x: number)\n.decl q(x: symbol)"}, "q", "relation q already"),
        ({"a.dl": ".decl ‸p(x: number)"}, "count", "does not take"),
        ({"a.dl": "#define ONE p(1)\n.decl ‸p(x: number)\nONE."}, "q", "macro"),
    ],
)
def test_a_rename_that_would_change_the_meaning_is_refused(scene, files, name, reason):
    with pytest.raises(Refused, match=reason):
        renamed(scene(files), name)
