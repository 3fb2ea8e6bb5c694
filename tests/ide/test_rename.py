import os

import pytest

from plint.ide.renaming.files import changes_for_moves
from plint.ide.renaming.names import rename
from plint.ide.spans import Refused


def renamed(scene, name, with_doubts=None):
    plan = rename(*scene.cursor, name, scene.paths)
    assert bool(plan.doubts) == (with_doubts is not None), [scene.shown(span) for span in plan.doubts]
    changes = plan.changes(bool(with_doubts))
    return {os.path.basename(path): scene.changed(found, path) for path, found in changes.items()}


EXPANDING = "term_expansion(colour(C), Name) :- atom_concat(is_, C, Name).\n"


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
        (
            {"m.pl": "‸p(1, 2).\n:- use_module(u).", "u.pl": ":- module(u, []).\nq(X) :- last([a], X)."},
            "last",
            "exists",
        ),
        (":- module(m, []).\n‸attr_unify_hook(_, _).", "hook", "calls attr_unify_hook/2 by its name"),
        ("‸portray(_).", "show", "by its name"),
        (":- module(m, []).\n:- multifile prolog:message//1.\nprolog:‸message(a) --> [].", "text", "system|not part"),
        (":- use_module(library(record)).\n:- record point(x).\np(P, X) :- ‸point_x(P, X).", "x", "makes|stands for"),
        (EXPANDING + "colour(red).\np :- ‸is_red.", "is_crimson", "Expansion makes"),
        ({"a.dl": ".comp C { .decl ‸r(x: number)\n.input r }\n.init a = C\n.init b = C"}, "s", "another file"),
        ({"a.dl": ".comp C { .decl r(x: number)\n.input r }\n.init ‸a = C"}, "b", "named after it"),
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


@pytest.mark.parametrize(
    "files",
    [
        {
            "inner.pl": ":- module(inner, [OLD/1]).\n‸OLD(1).\n",
            "facade.pl": ":- module(facade, [OLD/1]).\n:- use_module(inner).\n",
            "user.pl": ":- module(far, []).\n:- use_module(facade).\np :- OLD(_), facade:OLD(_).\n",
        },
        {
            "animals.pl": ":- module(animals, [OLD/2]).\n:- multifile OLD/2.\n‸OLD(dog, woof).\n",
            "farm.pl": ":- module(farm, []).\n:- use_module(animals).\nanimals:OLD(cow, moo).\n",
        },
        {
            "load.pl": ":- use_module(part).\n‸OLD(1).\n",
            "part.pl": ":- module(part, []).\np :- OLD(_), user:OLD(_).\n",
        },
        {
            "web.pl": ":- module(web, []).\n:- use_module(library(http/http_dispatch)).\n"
            ":- http_handler(root(old), OLD, []).\n‸OLD(_Request).\n"
        },
        {"page.pl": ":- use_module(library(http/html_write)).\np --> html(p(\\OLD(1))).\n‸OLD(_) --> [].\n"},
        {
            "a.pl": "‸OLD.\n",
            "a.plt": ":- begin_tests(a, [setup(OLD)]).\ntest(t, [condition(OLD)]) :- true.\n:- end_tests(a).\n",
        },
        {
            "util.pl": ":- module(util, [or_die/2]).\n:- meta_predicate or_die(:, ?).\n"
            "or_die(G, E) :- (G -> true ; throw(E)).\n‸OLD(0).\n",
            "api.pl": ":- module(api, []).\n:- use_module(util).\np :- or_die((nl ; or_die(util:OLD(1), a)), b).\n",
        },
    ],
    ids=["facade", "multifile", "user", "handler", "html", "test options", "module-sensitive argument"],
)
def test_a_rename_follows_the_projects_names(scene, files):
    expected = {name: text.replace("‸", "").replace("OLD", "new") for name, text in files.items()}
    assert renamed(scene({name: text.replace("OLD", "old") for name, text in files.items()}), "new") == expected


def test_a_name_that_is_data_and_may_be_called_is_left_to_the_user(scene):
    text = "‸old(1).\nstep(MAYBE).\nrun :- step(Name), call(Name, _), write(old), G = MAYBE(2), G, old(1, 2) = _.\n"
    made = scene(text.replace("MAYBE", "old"))
    assert [made.shown(span) for span in rename(*made.cursor, "new").doubts] == ["main.pl:2:old", "main.pl:3:old"]
    for with_doubts, name in [(True, "new"), (False, "old")]:
        assert renamed(made, "new", with_doubts) == {"main.pl": text.replace("‸old", "new").replace("MAYBE", name)}


def test_a_call_that_expansion_makes_is_never_left_behind(scene):
    made = scene("term_expansion(rule(X), (p(X) :- old(X))).\nrule(1).\n‸old(1).\n")
    with pytest.raises(Refused, match=r"line 2 of main.pl would no longer mean old/1"):
        renamed(made, "new", False)
    assert "old" not in renamed(made, "new", True)["main.pl"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (".input old", '.input new(filename="old.facts")'),
        ('.input old(delimiter=",")', '.input new(filename="old.facts", delimiter=",")'),
        ('.input old(filename="e.txt")', '.input new(filename="e.txt")'),
        ('.input old(IO=sqlite, dbname="d")', '.input new(name="old", IO=sqlite, dbname="d")'),
        (".input a, old, b", '.input a\n.input new(filename="old.facts")\n.input b'),
        (".input a, old(headers=true)", '.input a(headers=true)\n.input new(filename="old.facts", headers=true)'),
    ],
)
def test_an_input_relation_keeps_its_file(scene, before, after):
    made = scene({"a.dl": f".decl a, b, ‸old(x: number)\n{before}\n"})
    assert renamed(made, "new") == {"a.dl": f".decl a, b, new(x: number)\n{after}\n"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("lib/shapes.pl", "lib/forms.pl", {"main.pl": ["lib/forms", "'lib/forms.pl'", "own(forms)"]}),
        (
            "lib/shapes.pl",
            "My Shapes.pl",
            {"main.pl": ["'My Shapes'", "'My Shapes.pl'", "'My Shapes'"], "shapes.pl": ["lib/units"]},
        ),
        ("lib/units.pl", "units.pl", {"shapes.pl": ["'../units'"]}),
        ("parts", "pieces", {"a.dl": ['"pieces/b.dl"']}),
        ("main.pl", "start.pl", {}),
    ],
)
def test_moving_a_file_updates_the_loads(scene, old, new, expected):
    made = scene(
        {
            "main.pl": "user:file_search_path(own, lib).\n:- use_module(lib/shapes).\n"
            ":- ensure_loaded('lib/shapes.pl').\n:- use_module(own(shapes)).\n:- use_module(library(lists)).\n",
            "lib/shapes.pl": ":- module(shapes, []).\n:- use_module(units).\n",
            "lib/units.pl": ":- module(units, []).\n",
            "a.dl": '#include "parts/b.dl"\n',
            "parts/b.dl": '#include "c.dl"\n',
            "parts/c.dl": ".decl c(x: number)\n",
        }
    )
    changes = changes_for_moves(made.workspace, {str(made.root / old): str(made.root / new)}, made.paths)
    assert {os.path.basename(path): [change.text for change in each] for path, each in changes.items()} == expected
