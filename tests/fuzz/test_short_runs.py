"""A few seconds of seeded fuzzing, and the inputs that longer runs have failed on."""

from itertools import islice

import pytest

from fuzz import mutation
from fuzz.catalogue import TARGETS, material


@pytest.mark.parametrize("name", TARGETS)
def test_mutants_of_real_programs(name):
    for text in islice(mutation.mutants(*material(name), seed=name), 150):
        TARGETS[name](text)


FOUND = [
    ("souffle_facts", "\u2028" * 9),
    ("souffle", 'n("\\\n".)'),
    ("scanner", "a{|b||c|}."),
    ("formatter", "p :- a, /*/**//*//*/*/*/*/**/*/*/*/*//**/*//*/*//*/*/*/*= [b], c."),
    ("formatter", "#....."),
    ("formatter", "\nisnl(lse, _).///////////////*->isnull(te, \"/\n/\"). '')\nisnllis"),
    ("formatter", "\n\n\n??????/*?: o](((((((((((is(?t_embrrt(1.% Memrs.\n\n"),
    ("formatter", "’\n.\n&"),
    ("formatter", "\f(t,\n[])."),
    ("souffle_formatter", '//\n\fn(["",""]).  //'),
    ("souffle_formatter", "k():-.once\nk()."),
    ("formatter", " i.\n%'\n'''''\n\n\n%' ''''''''''''''''%"),
    ("souffle_formatter", '  "\\\nt("",y):-n(),x=y.t. "'),
]


@pytest.mark.parametrize(("name", "text"), FOUND)
def test_what_once_failed(name, text):
    TARGETS[name](text)
