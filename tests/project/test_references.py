"""Where a predicate is named in a project, and the calls between its modules."""

import os

import pytest

from plint.analysis.program.call_graph import Definition, all_clauses, callers, component, definition
from plint.analysis.program.references import definitions, references, symbol_of
from plint.project.names import Key

FILES = {
    "load.pl": ":- use_module(facade).\n:- use_module([through_user, renamed, cow, pages, made]).\n",
    "zoo.pl": ":- module(zoo, [sound/2]).\n:- multifile sound/2.\nsound(dog, woof).\n",
    "facade.pl": ":- module(facade, [sound/2]).\n:- use_module(zoo).\n",
    "through_user.pl": ":- module(through_user, []).\nrun :- sound(_, _).\n",
    "renamed.pl": ":- module(renamed, []).\n:- use_module(facade, [sound/2 as noise]).\nrun :- noise(_, _).\n",
    "cow.pl": ":- module(cow, []).\nzoo:sound(cow, moo).\n",
    "pages.pl": ":- module(pages, []).\n:- use_module(library(http/http_dispatch)).\n:- use_module(zoo).\n"
    ":- http_handler(root(a), sound(dog), []).\n",
    "made.pl": ":- module(made, []).\nterm_expansion(ask(G), (run :- call(G, _, _))).\nask(sound).\n",
    "other/unrelated.pl": ":- module(unrelated, []).\nsound(bell, ding).\nrun :- sound(_, _).\n",
}
SOUND = Key("zoo", "sound", 2)


@pytest.fixture
def zoo(project):
    return project(FILES).program("zoo.pl")


def described(found):
    return sorted((os.path.basename(each.place.path), each.role.name, each.spelt) for _, each in found)


def test_references_follow_every_way_to_a_predicate(zoo):
    found = list(references(zoo, symbol_of(zoo, zoo.resolve(*SOUND))))
    assert described(found) == [
        ("cow.pl", "HEAD", True),
        ("facade.pl", "EXPORT", True),
        ("made.pl", "CALL", True),
        ("pages.pl", "CALL", True),
        ("renamed.pl", "CALL", False),
        ("renamed.pl", "IMPORT", True),
        ("through_user.pl", "CALL", True),
        ("zoo.pl", "DECLARATION", True),
        ("zoo.pl", "EXPORT", True),
        ("zoo.pl", "HEAD", True),
    ]
    assert {each.place.clause.text[each.place.start : each.place.end] for _, each in found if each.spelt} == {"sound"}


def test_a_multifile_predicate_has_clauses_in_other_files(zoo):
    assert described(definitions(zoo, symbol_of(zoo, zoo.resolve(*SOUND)))) == [
        ("cow.pl", "HEAD", True),
        ("zoo.pl", "HEAD", True),
    ]
    assert [each.args[0].name for _, each in all_clauses(Definition(zoo, zoo.predicate(SOUND)))] == ["dog", "cow"]


def test_callers_in_other_modules(zoo):
    found = callers(Definition(zoo, zoo.predicate(SOUND)))
    assert sorted(program.module for program, _, _ in found) == ["renamed", "through_user"]


def test_a_component_may_span_modules_and_opens_only_what_it_reaches(project):
    made = project(
        {
            "even.pl": ":- module(even, [even/1]).\n:- use_module([odd, far]).\n"
            "even(0).\neven(s(N)) :- odd(N), leaf.\nleaf.\n",
            "odd.pl": ":- module(odd, [odd/1]).\n:- use_module(even).\nodd(s(N)) :- even(N).\n",
            "far.pl": ":- module(far, [far/0]).\nfar.\n",
        }
    )
    even = made.program("even.pl")
    to_odd, to_leaf = (definition(even, call) for call in even.predicate(Key("even", "even", 1)).calls)
    found = component(to_odd)
    assert found.recursive and [each.program.module for each in found.definitions] == ["even", "odd"]
    assert not component(to_leaf).recursive
    assert (made.path("far.pl"), None) not in made.workspace._programs


def test_a_term_that_goal_expansion_turns_into_a_goal_is_a_call(project):
    text = ":- module(app, []).\ngoal_expansion(later(G), freeze(_, G)).\nrun :- later(app:wake(1)).\nwake(_).\n"
    program = project({"app.pl": text}).program("app.pl")
    found = references(program, symbol_of(program, program.resolve("app", "wake", 1)))
    assert described(found) == [("app.pl", "CALL", True), ("app.pl", "HEAD", True)]
