"""The writer's text reads back as the same term, is SWI-Prolog's own text, and ends on any term."""

import math
import random
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from harness.tools import require
from plint.grammar.dialects import Dialect
from plint.grammar.operators import Operator, default_operators
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import to_term
from plint.grammar.terms import CONS, NIL, String, make_list, new_var
from plint.grammar.writer import TooLong, WriteOptions, integer_text, write_term, writeq

ADDED = [
    Operator(200, "xf", "++"),
    Operator(300, "yf", "post"),
    Operator(200, "fy", "pre"),
    Operator(700, "xfx", "a b"),
]
OPERATORS = default_operators(Dialect.SWI).extended(ADDED)
NAMES = [*sorted(OPERATORS.names - {"."}), "a", "B", "[]", "{}", "!", "", "é", "→", CONS, "$VAR", "/*"]
VARIABLES = {new_var(): name for name in ("X", "Y", "_Z")}

leaves = st.one_of(
    st.sampled_from([*NAMES, ".", NIL, *VARIABLES, Fraction(-1, 3), 0, 1, -1]),
    st.text(max_size=3),
    st.text(max_size=3).map(String),
    st.integers(),
    st.floats(),
)
terms = st.recursive(
    leaves,
    lambda parts: st.builds(
        lambda name, arguments: [name, *arguments], st.sampled_from(NAMES), st.lists(parts, max_size=3)
    ),
    max_leaves=8,
)


def structure(term):
    if type(term) is list:
        return [structure(part) for part in term]
    return repr(term)


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(terms, st.booleans(), st.booleans())
@example("\U0002ebf0", False, False)  # A letter since Unicode 15.1.
def test_text_reads_back_as_the_same_term(term, spaced, ignore_ops):
    options = WriteOptions(quoted=True, operators=OPERATORS, names=VARIABLES, spaced=spaced, ignore_ops=ignore_ops)
    text = write_term(term, options)
    clause = read_term(f"({text})", replace(ReadSettings.of(Dialect.SWI), operators=OPERATORS))
    assert clause.problem is None, text
    assert structure(to_term(clause.term, {name: variable for variable, name in VARIABLES.items()})) == structure(
        term
    ), text


def random_term(chooser, depth):
    if depth == 0 or chooser.random() < 0.2:
        return chooser.choice([chooser.choice(NAMES), "a", NIL, 1, -1, 0, 2.5, -1e20, String("s\n"), Fraction(1, 3)])
    name = chooser.choice([chooser.choice(NAMES), "-", ",", CONS, "\\+", "{}", "mod", "f"])
    return [name, *(random_term(chooser, depth - 1) for _ in range(chooser.choice([1, 2, 2])))]


@pytest.mark.parametrize(
    ("listed", "options"),
    [
        ("quoted(true)", WriteOptions(quoted=True)),
        ("numbervars(true)", WriteOptions(numbervars=True)),
        ("quoted(true), spacing(next_argument), max_depth(3)", WriteOptions(quoted=True, spaced=True, max_depth=3)),
    ],
)
def test_text_is_swipls(listed, options, tmp_path):
    chooser = random.Random(1)
    samples = [random_term(chooser, 3) for _ in range(3000)]
    declarations = "".join(f":- {writeq(['op', *operator])}.\n" for operator in ADDED)
    facts = "".join(write_term(["t", term], WriteOptions(quoted=True, ignore_ops=True)) + ".\n" for term in samples)
    (tmp_path / "terms.pl").write_text(f":- encoding(utf8).\n{declarations}{facts}", encoding="utf-8")
    main = f"set_stream(user_output, encoding(utf8)), forall(t(T), (write_term(T, [{listed}]), put_char('\\0\\')))"
    run = subprocess.run([require("swipl"), "-g", main, "-t", "halt", tmp_path / "terms.pl"], capture_output=True)
    ours = [write_term(term, replace(options, operators=OPERATORS)) for term in samples]
    pairs = zip(ours, run.stdout.decode().split("\0")[:-1], strict=True)
    assert [pair for pair in pairs if pair[0] != pair[1]] == []


def test_cycles_become_equations():
    term = ["f", "a"]
    term.append(term)
    assert writeq(["g", term, term]) == "@(g(S_1,S_1),[S_1=f(a,S_1)])"
    assert write_term(term, WriteOptions(max_depth=3)) == "f(a,f(a,f(...,...)))"


def test_depth_and_length_are_no_obstacle():
    deep = "z"
    for _ in range(100_000):
        deep = ["s", deep]
    assert writeq(deep) == "s(" * 100_000 + "z" + ")" * 100_000
    assert writeq(make_list([0] * 200_000)) == "[" + "0," * 199_999 + "0]"


def test_integers_of_any_size():
    assert integer_text(-(10**50_000) - 7) == "-1" + "0" * 49_999 + "7"
    assert len(writeq(math.factorial(2000))) == 5736


def test_an_exponential_text_is_cut_off():
    term = "a"
    for _ in range(200):
        term = ["f", term, term]
    with pytest.raises(TooLong) as caught:
        write_term(term, WriteOptions(max_length=6))
    assert caught.value.beginning == "f(f(f("
