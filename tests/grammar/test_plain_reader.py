"""The fast reader in C either gives up, or gives exactly what the general reader does."""

import sys
from dataclasses import astuple, replace
from random import Random

import pytest

from harness.tools import swi_home
from plint.grammar.dialects import PROLOG, Dialect
from plint.grammar.operators import Operator
from plint.grammar.reader import _plain_clause, read_any_stretch, read_term
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Compound, operands, subterms, variables
from plint.grammar.tokens import stretch_spans

OPERANDS = ["a", "X", "_", "1", "1234567890123", "0'a", "2.5", "0x1F", "'a b'", "'it''s'", '"s\\n"', "`c`", "[]", "{}"]
OPERANDS += ["é", "'\\z'", "'+'", "','", "- 1", "-1", "-", "\\+", "dynamic", "*", "both", "!", "1.0Inf", "1 000"]
OPERANDS += ["'two\nlines'", "'open\n", '"a\n"b']
OPERATORS = [":-", ",", "|", ";", "=", "-", "^", "->", "is", "both", "after", "'='", "\\+", "/* c */ +", "% c\n*"]
BRACKETS = ["({})", "f({})", "'g h'({})", "-({})", "- ({})", "[{}]", "[a,{}|T]", "[a|{}]", "{{{}}}", "- {}", "\\+{}"]
BRACKETS += [":- {}", "both {}", "dynamic {}", "{} after", "[]({})", "t{{k:{}}}", "f()", "[{},]", "({}", "{})"]
OWN_OPERATORS = [Operator(700, "xfx", "both"), Operator(300, "fy", "both"), Operator(200, "xf", "after")]


def described(clause):
    def fields(node):
        if type(node) is not Compound:
            return repr(astuple(node))
        return node.start, node.end, node.name, len(node.args), node.name_start, node.name_end, node.notation

    nodes = [(type(node), fields(node), clause.parentheses.get(node)) for node in subterms(clause.term)]
    assert [*clause.variables] == variables(clause.term)
    return clause.text, nodes, clause.comments, clause.operators


def is_read_alike(text, settings):
    """False if the fast reader gave up."""
    if clause := _plain_clause("", text, settings):
        [(offset, general)] = read_any_stretch("", text, settings).clauses
        assert (offset, general.problem) == (0, None), text
        assert described(clause) == described(general), text
    return clause is not None


@pytest.mark.parametrize("dialect", sorted(PROLOG, key=str))
def test_a_goal_without_a_period_is_read_as_it_is_with_one(dialect):
    random, settings = Random(1), ReadSettings.of(dialect)
    texts = [f"f({random_term(random, 3)})" for _ in range(2000)] + ["f(a) % (b)", "X = 0')", "/* c */ f(a)"]
    pairs = [(read_term(text, settings), read_term(text + " ", settings)) for text in texts]
    assert sum(fast.term is not None for fast, _ in pairs) > 300
    for fast, general in pairs:
        assert (fast.term is None) == (general.term is None), fast.text
        assert fast.term is None or described(fast)[1] == described(general)[1], fast.text


def random_term(random, depth):
    choice = random.random() if depth else 0
    if choice < 0.3:
        return random.choice(OPERANDS)
    if choice < 0.65:
        return random.choice(BRACKETS).format(random_term(random, depth - 1))
    gap = random.choice(["", " ", " "])
    return gap.join([random_term(random, depth - 1), random.choice(OPERATORS), random_term(random, depth - 1)])


@pytest.mark.parametrize("dialect", sorted(PROLOG, key=str))
def test_random_clauses(dialect):
    random, settings = Random(0), ReadSettings.of(dialect)
    settings = replace(settings, operators=settings.operators.extended(OWN_OPERATORS))
    assert (
        sum(is_read_alike(random.choice(["", "p :- "]) + random_term(random, 3) + " .", settings) for _ in range(8000))
        > 1000
    )


def test_nearly_all_real_clauses_take_the_fast_way():
    settings = ReadSettings.of(Dialect.SWI)
    texts = [path.read_text("latin-1") for path in sorted((swi_home() / "library").glob("*.pl"))[::8]]
    clauses = [text[start:end] for text in texts for start, end in stretch_spans(text) if text[start] not in "%/"]
    assert sum(is_read_alike(clause, settings) for clause in clauses) > 0.9 * len(clauses)


def test_a_long_or_deep_term_needs_no_stack():
    settings = ReadSettings.of(Dialect.SWI)
    clause = _plain_clause("", f"p([{','.join(['X'] * 200_000)}]) :- {','.join(['a'] * 200_000)}.", settings)
    assert (len(variables(clause.term)), len(operands(clause.term.args[1], ","))) == (200_000, 200_000)
    assert _plain_clause("", "f(" * 5000 + "a" + ")" * 5000 + ".", settings) is None


def test_giving_up_leaks_nothing():
    settings = ReadSettings.of(Dialect.SWI)
    texts = [random_term(Random(seed), 3) + " ." for seed in range(300)]

    def blocks_after(rounds):
        for text in texts * rounds:
            _plain_clause("", text, settings)
        return sys.getallocatedblocks()

    before = blocks_after(1)
    assert blocks_after(50) - before < 40
