"""One mistake gives one problem: at the place to change, with its cause and a repair."""

import pytest

from plint.grammar.diagnosis.misreadings import misreading
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.syntax_problems import syntax_problems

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
    ("p(3rd).", "3rd", "needs quotes", "p('3rd')."),
    ("p(X) :- X <= 3.", "<=", "`=<`", "p(X) :- X =< 3."),
    ("p(X) :- X => 3.", "=>", "`>=`", "p(X) :- X >= 3."),
    ("p(X) :- X != 3.", "!=", "`\\=`", "p(X) :- X \\= 3."),
    ("p :- a && b.", "&&", "`,`", "p :- a, b."),
    ("p :- a || b.", "||", "`;`", "p :- a ; b."),
    ("p :- not q.", "not", "`\\+`", "p :- \\+ q."),
    ("p(X) <- q(X).", "<-", "`:-`", "p(X) :- q(X)."),
    ("p(X) :- X=-1.", "=-", "one atom", "p(X) :- X= -1."),
    ("p(X) :- X<-1.", "<-", "one atom", "p(X) :- X< -1."),
    ("p(X) :- 1 < X < 3.", "<", "chained", "p(X) :- 1 < X, X < 3."),
    ("p(X) :- X = \\+ a.", "\\+", "clash", "p(X) :- X = (\\+ a)."),
    ("p(X) :- X = table, q(X).", "table", "is an operator", "p(X) :- X = (table), q(X)."),
    ("// it's wrong. Really", "//", "`%`", "% it's wrong. Really"),
    ("# note", "#", "`%`", "% note"),
    ("p :- a, // note\n  b.", "//", "`%`", "p :- a, % note\n  b."),
    ("This is a comment", "This is a", "not a clause", "% This is a comment"),
    ("/* see lib/*.pl */", "/*", "nest", "/* see lib/ *.pl */"),
    ("p(X) :- X is 4 // 2", "2", "period is missing", "p(X) :- X is 4 // 2."),
    ("p :- a, !", "!", "period is missing", "p :- a, !."),
    ("p(X) :- q(X) \\+ r(X).", ")", "comma", "p(X) :- q(X), \\+ r(X)."),
    ("p(a or(b)).", "a", "comma", "p(a, or(b))."),
    ("p([a b c]).", "a", "comma", "p([a, b, c])."),
    ("p(X)\n  q(X),\n  r(X).", ")", "`:-` is missing", "p(X) :-\n  q(X),\n  r(X)."),
    ("p(X), :- q(X).", ",", "between the head", "p(X) :- q(X)."),
    ("p :-.\n  q.", ".", "middle of a clause", "p :-\n  q."),
    ("p :- q.,\n  r.", ".", "middle of a clause", "p :- q,\n  r."),
    ("p[a, b].", "[", "go between", "p(a, b)."),
    ("p(X) :- write X, nl.", "write", "go between", "p(X) :- write(X), nl."),
    (":- use_module library(lists).", "use_module", "go between", ":- use_module(library(lists))."),
    ("my parent(a).", "my parent", "space", "my_parent(a)."),
    ("tom likes jam.", "likes", "not an operator", "likes(tom, jam)."),
    ("p :- write(Hello, world!).", "Hello, world!", "quotes", "p :- write('Hello, world!')."),
    ("p(tom@example.org).", "tom@example.org", "quotes", "p('tom@example.org')."),
    ("p(o'brien).", "'", "apostrophe", "p('o\\'brien')."),
    ("p :- write(hi'), nl.", "'", "never opened", "p :- write('hi'), nl."),
    ('p("say "hi" now").', '"', "ends the quoted", 'p("say \\"hi\\" now").'),
    ("p(X, H|T]).", "]", "`[` is missing", "p(X, [H|T])."),
    ("p([H|T, X).", "[", "`]` is missing", "p([H|T], X)."),
    ("p(X) :- write X).", ")", "`(` is missing", "p(X) :- write(X)."),
    ("p([A|B|T]).", "|", "follow `|`", "p([A,B|T])."),
    ("p([H||T]).", "||", "`|`", "p([H|T])."),
    ("p(X) :- X > = 1.", "> =", "`>=`", "p(X) :- X >= 1."),
    ("p(X) :- X IS 1.", "IS", "`is`", "p(X) :- X is 1."),
    ("p(X) :- X is not 1.", "is not", "`\\=`", "p(X) :- X \\= 1."),
    ("p(X) <= q(X).", "<=", "`:-`", "p(X) :- q(X)."),
    ("p(X) :- X is 2(3 + 4).", "(", "`*`", "p(X) :- X is 2*(3 + 4)."),
    ("p(X) :- X is .5.", ".5", "digit", "p(X) :- X is 0.5."),
    ("p(X) :- if X > 1 then a else b.", "if", "no `if`", "p(X) :- ( X > 1 -> a ; b )."),
    ("p（a，b）。", "（", "full-width", "p(a,b)."),
    ("p(X)?", "?", "query", "?- p(X)."),
    ("Question 1", "Question 1", "not a clause", "% Question 1"),
    ("-- a note", "--", "not a clause", "% -- a note"),
    ("s --> \\+{a}.", "a", "dict", "s --> \\+ {a}."),
    ("p(X) :- X++.", "++.", "never changes", None),
    ("p(X) :- X is 1 +.", "+.", "missing between", None),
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


def repaired(text, problems_of):
    parsed = Document("t", Dialect.SWI).read(text)
    [(clause, problem)] = problems_of(parsed)
    start, repair = parsed.offsets[clause], problem.repair
    return repair and text[: start + repair.start] + repair.text + text[start + repair.end :]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("p(a. b).", "p(a, b)."),
        ("p :-\n  ( a\n  -> b.\n  ; c\n  ).", "p :-\n  ( a\n  -> b\n  ; c\n  )."),
        ("p :-\n  a.\n  ; b.", "p :-\n  a\n  ; b."),
        ("p :-\n  a,.\n  b.", "p :-\n  a,\n  b."),
        ("p(X) :- X is 5. * 2.", "p(X) :- X is 5 * 2."),
        ("p(X) :- X is 5 % 2.\nq.", "p(X) :- X is 5 mod 2.\nq."),
        ("p(X) :-\n  X is 5 % 2,\n  q.", "p(X) :-\n  X is 5 mod 2,\n  q."),
        ("p(50%).\nq.", "p('50%').\nq."),
        ("p(X) :- X is 5 % five\nq.", "p(X) :- X is 5. % five\nq."),
        ("p(a). // done.", "p(a). % done."),
        ("domains\n  n = symbol\npredicates\n  p(n)\nclauses\n  p(a).", None),
    ],
)
def test_a_mistake_that_reaches_past_its_clause_is_one_problem(text, meant):
    assert repaired(text, syntax_problems) == meant


def test_neighbouring_mistakes_stay_apart():
    parsed = Document("t", Dialect.SWI).read("  p(a.\n  q(b.\nr(c)).")
    assert [clause.text for clause, _ in syntax_problems(parsed)] == ["p(a.", "q(b.", "r(c))."]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("p(X) : q(X), r.", "p(X) :- q(X), r."),
        ("p(X) : - q(X).", "p(X) :- q(X)."),
        ("p ;- q.", "p :- q."),
        ("s -> np, vp.", "s --> np, vp."),
        ("p(a),\np(b).", "p(a).\np(b)."),
        ("p(a).p(b).", "p(a). p(b)."),
    ],
)
def test_a_typo_that_makes_the_head_a_control_construct(text, meant):
    assert repaired(text, lambda parsed: [(clause, misreading(clause)) for clause in parsed.clauses]) == meant


def test_ordinary_heads_are_no_misreading():
    text = "m:p(X) :- q(X).\nm:p.\nM.get() := 1.\na, [b] --> c.\nwrite(x),\n  nl.\n1 - 2."
    assert [misreading(clause) for clause in Document("t", Dialect.SWI).read(text).clauses] == [None] * 6


def broken(text):
    return [clause.text for clause in Document("t", Dialect.SWI).read(text).clauses if clause.problem]


def test_a_quote_may_span_lines_if_its_clause_then_reads():
    assert broken("a('x).\nb(y').\nc.") == []
    assert broken("a('x).\nb(1).\nc(' y).\nd.") == ["a('x).", "c(' y)."]


def test_a_comma_where_the_period_belongs():
    assert broken("p(X) :- q(X),\nr(X) :- s(X).") == ["p(X) :- q(X),"]


def test_each_of_many_missing_periods_is_its_own_problem():
    assert len(broken("p(1)\n" * 3000)) == 3000


def test_the_limit_on_operators_is_named():
    text = "".join(f":- op(700, xfx, o{number}).\n" for number in range(1100)) + "a o1 b. a o1099 b."
    *_, early, late = Document("t", Dialect.SWI).read(text).clauses
    assert early.term and "first 1,000 operators" in late.problem.message


def test_an_unclosed_comment_is_one_problem():
    assert broken("p.\n/* note\nq.\nr.") == ["/* note\nq.\nr."]


@pytest.mark.parametrize(("number", "plain"), [("1_000", "1000"), ("1e5", "1.0e5"), ("1r3", None), ("1.0Inf", None)])
def test_numbers_that_standard_prolog_lacks(number, plain):
    standard, other = Document("t", Dialect.GNU).read(f"p(0xfe, 0'_, 1.5e-3, 007). p({number}).").clauses
    assert standard.term and "SWI-Prolog only" in other.problem.message
    assert (other.problem.repair and other.problem.repair.text) == plain


def test_comments_do_not_nest_in_standard_prolog():
    assert [clause.problem for clause in Document("t", Dialect.GNU).read("/* lib/*.pl */ p.").clauses] == [None]
