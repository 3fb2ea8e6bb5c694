"""Programs in Scryer Prolog's style give the answers that Trealla Prolog gives, and lint clean.

scripts/systems/pin-with-trealla.mjs wrote the pins, apart from those under a `% Trealla differs` comment.
"""

from pathlib import Path

import pytest

import plint
from plint.engine.machine import Machine
from plint.engine.protocol import Outcome, Sources
from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect

PROGRAMS = sorted(Path(__file__).with_name("scryer").glob("*.pl"))


def ask(program, goal):
    return Machine(Sources.of(program, Dialect.SCRYER)).query(goal)


def shown(program, goal):
    return [dict(answer.bindings) for answer in ask(program, goal).answers]


def test_the_programs_keep_their_pins_and_lint_clean():
    assert len(PROGRAMS) >= 50
    assert all(text.count("\n%?- ") == text.count("\n%= ") > 0 for text in map(Path.read_text, PROGRAMS))
    assert [found.message for found in plint.lint(PROGRAMS[0].parent, ignore=["detected-dialect"])] == []


def test_text_is_a_list_of_characters_and_is_shown_as_text():
    assert shown("", 'X = "ab", X = [H|T], Y = [a, 1], Z = ""') == [
        {"X": '"ab"', "H": "a", "T": '"b"', "Y": "[a, 1]", "Z": "[]"}
    ]


@pytest.mark.parametrize("goal", ["append(_, _, [])", "length([], _)", "dif(a, b)", 'format("a", [])', "writeln(a)"])
def test_nothing_is_autoloaded(goal):
    result = ask("", f"catch({goal}, error(existence_error(procedure, _), _), Missing = yes)")
    assert [dict(answer.bindings) for answer in result.answers] == [{"Missing": "yes"}]


def test_a_library_that_the_engine_lacks_is_not_taken_for_swi_prolog_s():
    assert ask(":- use_module(library(files)).", 'directory_files(".", Fs)').outcome is Outcome.UNSUPPORTED


def test_a_qualified_call_reaches_scryer_s_library():
    assert shown(":- use_module(library(lists), []).", "lists:list_max([1, 3], X)") == [{"X": "3"}]


def test_chain_takes_the_relation_first():
    goal = "chain(#<, [1, X, 3])"
    assert shown(":- use_module(library(clpz)).", goal) == [{"X": "2"}]
    assert system_of(Dialect.SCRYER).library("clpz").export("chain", 2).signature is None


def test_reverse_ends_in_both_directions():
    assert shown(":- use_module(library(lists)).", 'reverse(X, "ab")') == [{"X": '"ba"'}]


@pytest.mark.parametrize(
    "name", ["dcgs", "lists", "reif", "clpz", "dif", "format", "lambda", "between", "assoc", "si", "pio", "iso_ext"]
)
def test_every_export_of_a_common_library_exists(name):
    exports = system_of(Dialect.SCRYER).library(name).exports.keys() - {("-->", 2), ("automaton", 8)}
    machine = Machine(Sources.of(f":- use_module(library({name})).", Dialect.SCRYER))
    missing = []
    for functor, arity in exports:
        goal = f"functor(G, '{functor.replace(chr(92), chr(92) * 2)}', {arity}), predicate_property(G, defined)"
        missing += [] if machine.query(goal).answers else [f"{functor}/{arity}"]
    assert missing == []
