"""The table of built-ins is well formed, and SWI-Prolog bears out what it claims."""

import pytest

from harness import signature_checks
from plint.engine.systems import system_of
from plint.engine.systems.notation import read_entry
from plint.engine.systems.signatures import Kind
from plint.engine.systems.table import all_signatures, of_kind, signature
from plint.grammar.dialects import Dialect


def provided(module, entry):
    swi, key = system_of(Dialect.SWI), (entry.name, entry.arity)
    if module == "system":
        return swi.builtin(*key) or system_of(Dialect.GNU).builtin(*key)
    return swi.library_of_module(module).export(*key)


def test_every_entry_is_of_a_predicate_that_exists():
    assert [(module, entry.name) for module, entry in all_signatures() if not provided(module, entry)] == []


def test_every_entry_has_a_mode_and_a_sentence():
    faulty = [entry.name for _, entry in all_signatures() if not entry.modes or not entry.summary.endswith(".")]
    assert faulty == []


def test_every_goal_argument_says_how_it_is_called():
    undescribed = [
        (entry.name, entry.arity)
        for module, entry in all_signatures()
        for position, specifier in enumerate(provided(module, entry).meta or ())
        if specifier not in "?:" and position not in [goal.position for goal in entry.calls]
    ]
    assert undescribed == []


@pytest.mark.parametrize("kind", Kind)
@pytest.mark.parametrize("module", ["system", "clpfd"])
def test_a_family_is_found_without_parsing(module, kind):
    parsed = {(entry.name, entry.arity) for home, entry in all_signatures() if (home, entry.kind) == (module, kind)}
    assert of_kind(kind, module) == parsed


def test_other_systems_share_the_entries():
    assert system_of(Dialect.GNU).builtin("append", 3).signature == signature("append", 3, "lists")
    assert system_of(Dialect.SCRYER).library("lists").export("length", 2).signature == signature("length", 2)
    assert system_of(Dialect.SCRYER).library("between").export("numlist", 3).signature is None


def test_swipl_contradicts_no_claim():
    assert signature_checks.contradictions(calls_per_entry=4, seed=1)[0] == []


@pytest.mark.parametrize(
    ("entry", "claim"),
    [
        ("member/2 ?X ?L\n .\n semidet ? ?", "too many answers"),
        ("member/2 ?X ?L\n .\n nondet ? +list", "succeeds outside its modes"),
        ("member/2 ?X ?L\n .\n nondet ? ?", "does not end"),
        ("last/2 ?L ?X\n .\n det +list ?", "fails"),
        ("last/2 ?L ?X\n .\n semidet +list -atom", "outside atom"),
        ("last/2 ?L ?X\n .\n semidet +list ?\n flow L < X", "flow"),
        ("reverse/2 ?L ?R\n .\n det +list ?\n size len(R) < len(L)", "size relation"),
        ("sum_list/2 ?L ?S\n .\n det +list ?", "raises"),
    ],
)
def test_a_false_claim_is_caught(monkeypatch, entry, claim):
    monkeypatch.setattr(signature_checks, "all_signatures", lambda: [("lists", read_entry(entry, None))])
    assert claim in " ".join(signature_checks.contradictions(calls_per_entry=30, seed=1)[0])
