"""One mistake gives one problem: at the place to change, with its cause and a repair."""

import pytest

from plint.grammar.dialects import Dialect
from plint.grammar.document import Document

# The broken text, the part pointed at, words of the message, and the clause after the repair.
MISTAKES = [
    ("a(1)", ")", "period is missing", "a(1)."),
    ("p(X) :- q(X)", ")", "period is missing", "p(X) :- q(X)."),
    ("p(a)..", "..", "one period", "p(a)."),
    ("p(X) :- X = +.", "+.", "part of the atom", "p(X) :- X = + ."),
    ("p(X) :- q(X)\n  r(X).", ")", "comma", "p(X) :- q(X),\n  r(X)."),
    ("p(X) :-\nq(X)\nr(X).", ")", "comma", "p(X) :-\nq(X),\nr(X)."),
    ("p(new york).", "new", "comma", "p(new, york)."),
    ("p(X) q(X).", ")", "`:-` is missing", "p(X) :- q(X)."),
    ("p :- a, b, .", ",", "missing after", "p :- a, b ."),
    ("p :- a,, b.", ",", "missing before", "p :- a, b."),
    ("p([a, b,]).", ",", "missing after", "p([a, b])."),
    ("p :- a ;; b.", ";", "missing between", "p :- a ; b."),
    ("name(kim, 'Kim).", "'Kim", "not closed", "name(kim, 'Kim')."),
    ('p :- write("hi), nl.', '"hi', "not closed", 'p :- write("hi"), nl.'),
    ("p :- write('a),\n  nl.", "'a", "not closed", "p :- write('a'),\n  nl."),
    ("p('a\").", "'a", "not closed", "p('a')."),
    ("p('it's').", "'", "apostrophe", "p('it\\'s')."),
    ("p('dir\\').", "\\'", "escapes the closing quote", "p('dir\\\\')."),
    ("p('C:\\dir').", "\\d", "not an escape", "p('C:\\\\dir')."),
    ("p(“a b”).", "“", "typographic", 'p("a b").'),
    ("p(‘a’).", "‘", "typographic", "p('a')."),
    ("p(a\u200b).", "\u200b", "zero width space", "p(a)."),
    ("size(box, (3).", "(", "never closed", "size(box, (3))."),
    ("p(X :- q(X).", "(", "never closed", "p(X) :- q(X)."),
    ("g(X, Z) :- p(X, Y, p(Y, Z).", "(", "never closed", "g(X, Z) :- p(X, Y), p(Y, Z)."),
    ("p(L) :- findall(X, m(X), L.", "(", "never closed", "p(L) :- findall(X, m(X), L)."),
    ("p :-\n  q(a,\n  r(b).", "(", "never closed", "p :-\n  q(a),\n  r(b)."),
    ("p([a, b).", "[", "`]` is missing", "p([a, b])."),
    ("p(a)).", ")", "closes nothing", "p(a)."),
    ("p :- q(a].", "]", "closed by", "p :- q(a)."),
    ("p (a).", " ", "no space", "p(a)."),
    ("Likes(a).", "Likes", "variable", "likes(a)."),
    ("p(F) :- F(a).", "F", "variable", "p(F) :- call(F, a)."),
    ("p(3rd).", "3rd", "digit", "p('3rd')."),
    ("p(X) :- X <= 3.", "<=", "`=<`", "p(X) :- X =< 3."),
    ("p(X) :- X => 3.", "=>", "`>=`", "p(X) :- X >= 3."),
    ("p(X) :- X != 3.", "!=", "`\\=`", "p(X) :- X \\= 3."),
    ("p :- a && b.", "&&", "`,`", "p :- a, b."),
    ("p :- a || b.", "||", "`;`", "p :- a ; b."),
    ("p :- not q.", "not", "`\\+`", "p :- \\+ q."),
    ("p(X) <- q(X).", "<-", "`:-`", "p(X) :- q(X)."),
    ("p(X) :- X=-1.", "=-", "one atom", "p(X) :- X= -1."),
    ("p(X) :- 1 < X < 3.", "<", "chained", "p(X) :- 1 < X, X < 3."),
    ("p(X) :- X = \\+ a.", "\\+", "clash", "p(X) :- X = (\\+ a)."),
    ("p(X) :- X = table, q(X).", "table", "is an operator", "p(X) :- X = (table), q(X)."),
    ("// it's wrong. Really", "//", "`%`", "% it's wrong. Really"),
    ("# note", "#", "`%`", "% note"),
    ("p :- a, // note\n  b.", "//", "`%`", "p :- a, % note\n  b."),
    ("This is a comment", "This is a", "not a clause", "% This is a comment"),
    ("/* see lib/*.pl */", "/*", "nest", "/* see lib/ *.pl */"),
    ("p(X) :- X #= 1.", "#=", "not an operator", None),
    ("p([a|b, c]).", ",", "follow `|`", None),
    ("p(X) :- q(X, ", "(", "never closed", None),
]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(("text", "culprit", "words", "repaired"), MISTAKES)
def test_a_mistake_is_named_and_costs_its_clause_alone(text, culprit, words, repaired, newline):
    source = f"before('a').\n{text}\nafter('b').\nlast(X) :- after(X).\n".replace("\n", newline)
    before, broken, *rest = Document("t", Dialect.SWI).read(source).clauses
    assert [clause.text for clause in (before, *rest) if clause.term] == [
        "before('a').",
        "after('b').",
        "last(X) :- after(X).",
    ]
    problem, repair = broken.problem, broken.problem.repair
    assert broken.text[problem.start : problem.end] == culprit
    assert words in problem.message
    after_repair = repair and broken.text[: repair.start] + repair.text + broken.text[repair.end :]
    assert after_repair == (repaired and repaired.replace("\n", newline))


def broken(text):
    return [clause.text for clause in Document("t", Dialect.SWI).read(text).clauses if clause.problem]


def test_a_quote_may_span_lines_if_its_clause_then_reads():
    assert broken("a('x).\nb(y').\nc.") == []
    assert broken("a('x).\nb(1).\nc(' y).\nd.") == ["a('x).", "c(' y)."]


def test_a_comma_where_the_period_belongs():
    assert broken("p(X) :- q(X),\nr(X) :- s(X).") == ["p(X) :- q(X),"]


def test_each_of_many_missing_periods_is_its_own_problem():
    assert len(broken("p(1)\n" * 3000)) == 3000


def test_an_unclosed_comment_is_one_problem():
    assert broken("p.\n/* note\nq.\nr.") == ["/* note\nq.\nr."]


def test_comments_do_not_nest_in_standard_prolog():
    assert [clause.problem for clause in Document("t", Dialect.GNU).read("/* lib/*.pl */ p.").clauses] == [None]
